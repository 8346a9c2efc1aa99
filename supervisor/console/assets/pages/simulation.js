// What can be done to the simulated plant. None of it exists on a real machine.

import { h, region } from "../core/dom.js";
import { read } from "../core/live.js";
import { find, line, signal } from "../core/model.js";
import { bare, measure, now, title, unitText } from "../core/units.js";
import { rollsOf } from "../line/section.js";
import { action, tell } from "../widgets/actions.js";
import { write } from "../widgets/editor.js";
import { badge, empty, fresh, hint, labelled, panel, readout, row, select, table } from "../widgets/layout.js";

/** @param {string} node @param {string} name */
const inPlant = (node, name) => (line.real.includes(node) ? undefined : find(`plant.${node}.${name}`));

/** The sections that run on the simulated plant. */
export const simulated = () => line.machine.sections.filter(({ name }) => !line.real.includes(name));

/** Each fault that can be injected, on each node that it fits. */
const injections = () =>
  line.faults.flatMap((fault) =>
    line.nodes.flatMap(({ name: node }) => {
      const target = inPlant(node, fault.signal);
      return target ? [{ fault, node, target }] : [];
    }),
  );

/** @param {Section} section @param {string} name Of the roll's drive. */
function rollChange({ kind, build }, name) {
  const stand = inPlant(name, "new_roll");
  if (!stand || !build) return null;
  const diameter = h("input", {
    value: bare(stand, kind === "unwind" ? build.full : build.core),
    "aria-label": `New roll on ${name}`,
  });
  // The drive is told first, since it is the one that may refuse.
  const load = async () => {
    if (!(await write([signal(`${name}.entered_diameter`), diameter.value]))) return;
    if (await write([stand, diameter.value])) tell(`${name} has a new roll, and its drive has the diameter.`);
  };
  const unless = () => read(signal(`${name}.runx`)) !== 0 && "Turn the line off first.";
  return row(diameter, h("small", {}, unitText(stand)), action("Load", "engineer", load, { unless }));
}

/** A second spindle has no span of its own. @param {Section} section @param {string} drive */
function rollCells(section, drive) {
  const [broken, tension, diameter] = ["web_break", "tension", "diameter"].map((name) => inPlant(drive, name));
  const web = region(
    h("span"),
    () => broken && now(broken),
    (state) => (state === "1" ? badge("fault", "Broken") : state === "0" && fresh("Whole")),
  );
  const change = (
    /** @type {Signal} */ bit,
    /** @type {string} */ label,
    /** @type {number} */ value,
    /** @type {string} */ needless,
  ) => action(label, "engineer", () => write([bit, String(value)]), { unless: () => read(bit) === value && needless });
  return [
    h("b", {}, drive),
    broken && tension && readout(tension, 1),
    diameter && readout(diameter, 1),
    web,
    broken &&
      row(change(broken, "Break", 1, "It is broken already."), change(broken, "Rethread", 0, "It is not broken.")),
    rollChange(section, drive),
  ];
}

function injector() {
  const all = injections();
  const faults = select([...new Set(all.map(({ fault }) => fault.name))], "");
  const chosen = () => all.filter(({ fault }) => fault.name === faults.value);
  return row(
    labelled("Fault", faults),
    region(
      h("div", { class: "row" }),
      () => faults.value,
      () => {
        const [{ fault, target }] = chosen();
        const nodes = select(
          chosen().map(({ node }) => node),
          "",
        );
        const value = h("input", { value: fault.value === null ? "" : bare(target, fault.value), autocomplete: "off" });
        const inject = () => write([chosen()[nodes.selectedIndex].target, value.value]);
        return [
          labelled("On", nodes),
          target.kind !== "bit" && labelled(target.unit ? `Value, ${unitText(target)}` : "Value", value),
          action("Inject", "engineer", inject, { kind: "primary" }),
          hint(target.about),
        ];
      },
    ),
  );
}

function injected() {
  const all = injections();
  const present = () =>
    [...all.keys()].filter((i) => (read(all[i].target) ?? all[i].target.default) !== all[i].target.default);
  return region(h("div"), present, (positions) => {
    const rows = positions
      .map((i) => all[i])
      .map(({ fault, node, target }) => [
        badge("warning", title(fault.name)),
        node,
        fresh(() => `${target.fullName} = ${measure(target, read(target))}`),
        action("Clear", "engineer", () => write([target, "default"])),
      ]);
    return rows.length === 0 ? empty("No fault is injected.") : table(["Fault", "On", "Signal", ">"], rows);
  });
}

export function simulationPage() {
  const mark = () => h("span", { class: "simulated" }, "Simulation only");
  const rolls = simulated().flatMap((section) => rollsOf(section).map((drive) => rollCells(section, drive)));
  return [
    panel(
      "Web and rolls",
      mark(),
      table(["Section", ">True tension", ">True diameter", "Its span", "", "New roll"], rolls),
      hint("These act on the simulated plant, not on its controllers. After a break: rethread, reset, and run."),
    ),
    panel("Faults", mark(), injector(), injected()),
  ];
}
