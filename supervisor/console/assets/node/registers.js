// An interface module's registers, port by port.

import { h, region } from "../core/dom.js";
import { read, statusOf } from "../core/live.js";
import { drives, find } from "../core/model.js";
import { address } from "../core/route.js";
import { measure } from "../core/units.js";
import { action, command } from "../widgets/actions.js";
import { editor, signalName } from "../widgets/editor.js";
import { fresh, link, panel, readout, table } from "../widgets/layout.js";

const PORTS = [1, 2, 3, 4];

/** @param {Signal} register */
const numberOf = ({ label = "" }) => Number(/^REGISTER (\d+)$/.exec(label)?.[1]);

/** @param {Signal} register */
const isData = ({ name }) => /\.(fast|slow)_/.test(name);

/** @param {Signal} register */
function hex(register) {
  const value = read(register);
  return typeof value === "number" ? (value & 0xffff).toString(16).toUpperCase().padStart(4, "0") : "";
}

/** @param {Signal[]} registers @param {LineNode} [drive] */
function registerTable(registers, drive) {
  const mappings = drive?.design.kind === "drive" ? drive.design.mappings : [];
  const cells = (/** @type {Signal} */ register) => {
    const mapping = mappings.find((each) => each.register === numberOf(register));
    const target = mapping && drive?.signals[mapping.slot];
    const counted = () => {
      const word = read(register);
      return mapping && target && typeof word === "number" ? measure(target, ((word << 16) >> 16) * mapping.scale) : "";
    };
    return [
      String(numberOf(register)),
      signalName(register, register.name.replace(/^port_\d\./, "")),
      register.role ? editor(register) : readout(register),
      h(
        "code",
        {},
        fresh(() => hex(register)),
      ),
      target
        ? [register.role ? "Sets " : "Shows ", signalName(target, target.fullName), ": ", fresh(counted)]
        : h("small", {}, register.about),
    ];
  };
  return h(
    "div",
    { class: "registers" },
    table([">Register", "Name", "Value", "Hex", "Meaning"], registers.map(cells)),
  );
}

/** @param {LineNode} node @param {number} port */
function portPanel(node, port) {
  const registers = node.signals.filter((each) => each.name.startsWith(`port_${port}.`) && numberOf(each) >= 0);
  const fault = find(`${node.name}.port_${port}.fault`);
  if (!fault) return null;
  const all = h("input", { type: "checkbox" });
  const isOnPort = (/** @type {LineNode} */ drive) =>
    statusOf(drive.name)?.links.some(({ producer, exchange }) => producer === node.name && exchange === `port_${port}`);
  const list = region(
    h("div"),
    () => ({ name: drives().find(isOnPort)?.name, showsAll: all.checked }),
    ({ name, showsAll }) => {
      const drive = drives().find((each) => each.name === name);
      const mapped = drive?.design.kind === "drive" ? drive.design.mappings.map((each) => each.register) : [];
      return registerTable(
        registers.filter((each) => showsAll || !isData(each) || mapped.includes(numberOf(each))),
        drive,
      );
    },
  );
  const owner = region(
    h("span"),
    () => drives().find(isOnPort)?.name ?? "",
    (name) => name && [": ", link(address("devices", name), name)],
  );
  return panel(
    [`Port ${port}`, owner],
    [h("span", {}, "Fault: ", readout(fault)), h("label", { class: "row" }, all, "Unmapped registers")],
    list,
  );
}

/** @param {LineNode} node */
export function registersTab(node) {
  const own = node.signals.filter((each) => numberOf(each) >= 0 && !/^(port|unused)_/.test(each.name));
  return [
    PORTS.map((port) => portPanel(node, port)),
    panel(
      "Module",
      action("Reset its ports", "engineer", () => command("reset", node.name)),
      registerTable(own),
    ),
  ];
}
