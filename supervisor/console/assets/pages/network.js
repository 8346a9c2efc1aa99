// The nodes, and the exchanges between them.

import { h, region } from "../core/dom.js";
import { live, statusOf } from "../core/live.js";
import { line } from "../core/model.js";
import { address } from "../core/route.js";
import { fixed } from "../core/units.js";
import { nodeState } from "../line/page.js";
import { badge, fresh, hint, link, panel, table } from "../widgets/layout.js";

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
    panel(
      "Exchanges",
      hint("The oldest age, and the sums, over all consumers"),
      region(h("div"), exchanges, exchangeTable),
    ),
  ];
}
