// One node: a drive, a limit switch, an interface module or the supervisor.

import { h } from "../core/dom.js";
import { drives, find, findNode, line } from "../core/model.js";
import { address } from "../core/route.js";
import { title } from "../core/units.js";
import { nodeState } from "../line/card.js";
import { drivesOf } from "../line/section.js";
import { zoneOf } from "../line/zone.js";
import { facts, readout, select, tabs } from "../widgets/layout.js";
import { camsTab } from "./cams.js";
import { diagramTab } from "./diagram.js";
import { forcesTab } from "./forces.js";
import { parametersTab } from "./parameters.js";
import { registersTab } from "./registers.js";
import { tuneTab } from "./tune.js";

/** @typedef {Record<string, (node: LineNode, ...rest: string[]) => Content>} Tabs */

/** The tabs of each kind of node, and the signals that it shows above them. @type {Record<string, { tabs: Tabs, vitals: string[] }>} */
const KINDS = {
  drive: {
    tabs: { parameters: parametersTab, diagram: diagramTab, forces: forcesTab, "self-tune": tuneTab },
    vitals: ["speed", "current", "diameter"],
  },
  pls: { tabs: { cams: camsTab, parameters: parametersTab, forces: forcesTab }, vitals: ["speed"] },
  interface: { tabs: { registers: registersTab, parameters: parametersTab }, vitals: [] },
  other: { tabs: { parameters: parametersTab }, vitals: [] },
};

/** More nodes than this are chosen from a list. */
const MOST_TABS = 12;

/** The drives as the web meets them, then the other devices, and last the supervisor and the plant. */
function inOrder() {
  const names = line.machine.sections.flatMap(drivesOf);
  const rank = (/** @type {LineNode} */ { name, design }) =>
    design.kind === "drive" ? names.indexOf(name) : names.length + Number(!Object.hasOwn(KINDS, design.kind));
  return line.nodes.toSorted((a, b) => rank(a) - rank(b));
}

/** @param {string} [name] @param {string} [wanted] @param {string[]} rest */
export function nodePage(name, wanted = "", ...rest) {
  const node = findNode(name) ?? drives()[0];
  const kind = KINDS[node.design.kind] ?? KINDS.other;
  const tab = Object.hasOwn(kind.tabs, wanted) ? wanted : Object.keys(kind.tabs)[0];
  const tension = line.machine.sections
    .filter((each) => each.name === node.name && each.span !== null)
    .map((each) => zoneOf(each).tension);
  const vitals = kind.vitals.flatMap((key) => find(`${node.name}.${key}`) ?? []);
  const isLong = line.nodes.length > MOST_TABS;
  const hrefOf = (/** @type {LineNode} */ other) =>
    address("devices", other.name, ...(other.design.kind === node.design.kind ? [tab] : []));
  const nodes = inOrder();
  const list = select(
    nodes.map((each) => each.name),
    node.name,
    {
      "aria-label": "Node",
      onchange: (/** @type {{ target: HTMLSelectElement }} */ { target }) =>
        (location.hash = hrefOf(nodes[target.selectedIndex])),
    },
  );
  return [
    !isLong &&
      h(
        "div",
        { class: "picker" },
        tabs(
          "Nodes",
          nodes.map((each) => ({ name: each.name, href: hrefOf(each), current: each === node })),
        ),
      ),
    h(
      "div",
      { class: "subheader" },
      isLong && list,
      tabs(
        "Views",
        Object.keys(kind.tabs).map((each) => ({
          name: title(each),
          href: address("devices", node.name, each),
          current: each === tab,
        })),
      ),
      facts([
        ["State", nodeState(node.name)],
        ...tension.map((each) => /** @type {[string, Content]} */ (["Tension", readout(each, 1)])),
        ...vitals.map((each) => /** @type {[string, Content]} */ ([title(each.name), readout(each, 1)])),
      ]),
    ),
    kind.tabs[tab](node, ...rest),
  ];
}
