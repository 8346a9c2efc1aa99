// One node: a drive, a limit switch, an interface module or the supervisor.

import { h } from "../core/dom.js";
import { drives, find, findNode, line } from "../core/model.js";
import { address } from "../core/route.js";
import { title } from "../core/units.js";
import { nodeState } from "../line/page.js";
import { facts, readout, tabs } from "../widgets/layout.js";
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
    vitals: ["speed", "tension", "current", "diameter"],
  },
  pls: { tabs: { cams: camsTab, parameters: parametersTab, forces: forcesTab }, vitals: ["speed"] },
  interface: { tabs: { registers: registersTab, parameters: parametersTab }, vitals: [] },
  other: { tabs: { parameters: parametersTab }, vitals: [] },
};

/** @param {string} [name] @param {string} [wanted] @param {string[]} rest */
export function nodePage(name, wanted = "", ...rest) {
  const node = findNode(name) ?? drives()[0];
  const kind = KINDS[node.design.kind] ?? KINDS.other;
  const tab = Object.hasOwn(kind.tabs, wanted) ? wanted : Object.keys(kind.tabs)[0];
  const isOwn = (/** @type {LineNode} */ { design }) => design.kind !== "supervisor" && design.kind !== "plant";
  const nodes = line.nodes
    .toSorted((a, b) => Number(isOwn(b)) - Number(isOwn(a)))
    .map((other) => ({
      name: other.name,
      href:
        other.design.kind === node.design.kind ? address("devices", other.name, tab) : address("devices", other.name),
      current: other === node,
    }));
  const vitals = kind.vitals.flatMap((key) => find(`${node.name}.${key}`) ?? []);
  return [
    h("div", { class: "picker" }, tabs("Nodes", nodes)),
    h(
      "div",
      { class: "subheader" },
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
        ...vitals.map((each) => /** @type {[string, Content]} */ ([title(each.name), readout(each, 1)])),
      ]),
    ),
    kind.tabs[tab](node, ...rest),
  ];
}
