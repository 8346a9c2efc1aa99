// The nodes, the exchanges between them, and their fieldbus ports.

import { h, region } from "../core/dom.js";
import { live, statusOf } from "../core/live.js";
import { line } from "../core/model.js";
import { address } from "../core/route.js";
import { fixed } from "../core/units.js";
import { nodeState } from "../line/card.js";
import { badge, empty, fresh, hint, link, panel, table } from "../widgets/layout.js";

const KINDS = {
  drive: "Drive",
  pls: "Limit switch",
  interface: "Interface module",
  supervisor: "Supervisor",
  plant: "Plant",
};

/** @param {Link[]} links @param {"received" | "lost" | "mismatched"} counter */
const total = (links, counter) => String(links.reduce((sum, each) => sum + each[counter], 0));

/** @param {Link[]} links */
function oldest(links) {
  const ages = links.flatMap((each) => each.age ?? []);
  return ages.length > 0 ? `${fixed(1000 * Math.max(...ages), 0)} ms` : "–";
}

/** @param {LineNode} node */
function nodeCells({ name, design }) {
  const links = () => statusOf(name)?.links ?? [];
  return [
    link(address("devices", name), name),
    KINDS[design.kind],
    nodeState(name),
    fresh(() => `${links().filter((each) => each.ok).length} of ${links().length}`),
    fresh(() => oldest(links())),
    fresh(() => total(links(), "lost")),
    fresh(() => String(statusOf(name)?.overruns ?? "")),
    () => statusOf(name)?.address ?? "",
  ];
}

/** The links by exchange, with those that are lost anywhere first. */
function exchanges() {
  const links = live.status.nodes.flatMap((node) => node.links.map((each) => ({ ...each, consumer: node.name })));
  const isSound = (/** @type {Link[]} */ all) => Number(all.every((each) => each.ok));
  return [...Map.groupBy(links, ({ producer, exchange }) => `${producer}.${exchange}`)].sort(
    ([a, ofA], [b, ofB]) => isSound(ofA) - isSound(ofB) || a.localeCompare(b),
  );
}

function exchangeTable() {
  const rows = exchanges().map(([name, links]) => {
    const lost = links.filter((each) => !each.ok).map((each) => each.consumer);
    return [
      h("b", {}, name),
      h("small", {}, links.map((each) => each.consumer).join(", ")),
      lost.length > 0 ? badge("warning", `Lost at ${lost.join(", ")}`) : fresh("Fresh"),
      fresh(oldest(links)),
      fresh(total(links, "received")),
      fresh(total(links, "lost")),
      fresh(total(links, "mismatched")),
    ];
  });
  return table(["Exchange", "Consumers", "State", ">Age", ">Received", ">Lost", ">Wrong layout"], rows);
}

const ports = () => live.status.nodes.flatMap(({ name, ports: own }) => own.map((port) => ({ node: name, port })));

/** @param {Counters} counters */
const counts = ({ received, sent, refused, malformed, missed }) =>
  [received, sent, refused, malformed, missed].map((count) => fresh(String(count)));

/** A port with its sums, and under it each open connection. @param {{ node: string, port: Port }} served */
function portRows({ node, port }) {
  const notes = [
    port.loss && badge("warning", `Client lost: ${port.loss}`),
    port.losses > 0 && `Losses: ${port.losses}. `,
    port.turned_away > 0 && `Turned away: ${port.turned_away}. `,
    port.last_error && `Last error: ${port.last_error}`,
  ];
  const connections = port.connections.map((each) => [
    "",
    h("small", {}, `↳ ${each.kind}`),
    each.peer,
    fresh(each.in_control ? "In control" : "Connected"),
    fresh(`${fixed(each.silence, 1)} s`),
    ...counts(each.counters),
    h("small", {}, `Open for ${fixed(each.age, 0)} s`),
  ]);
  const access = port.writable ? "Writable" : "Read-only";
  return [
    [h("b", {}, node), port.protocol, port.address, access, "", ...counts(port.totals), h("small", {}, notes)],
    ...connections,
  ];
}

/** @param {ReturnType<typeof ports>} all */
function portTable(all) {
  if (all.length === 0) return empty("No node serves a fieldbus.");
  const counters = [">Received", ">Sent", ">Refused", ">Malformed", ">Missed"];
  return table(["Node", "Protocol", "Address", "State", ">Silent", ...counters, ""], all.flatMap(portRows));
}

export function networkPage() {
  return [
    panel(
      "Nodes",
      hint("An overrun is a cycle that ended late"),
      table(
        ["Node", "Kind", "State", ">Fresh inputs", ">Oldest", ">Frames lost", ">Overruns", "gRPC"],
        line.nodes.map(nodeCells),
      ),
    ),
    panel("Fieldbuses", hint("Each port, and its open connections"), region(h("div"), ports, portTable)),
    panel(
      "Exchanges",
      hint("The oldest age, and the sums, over all consumers"),
      region(h("div"), exchanges, exchangeTable),
    ),
  ];
}
