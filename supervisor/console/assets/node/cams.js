// A limit switch: the dwells of each group's outputs against its live position, and their editing.

import { h, region, svg } from "../core/dom.js";
import { read } from "../core/live.js";
import { line, signal } from "../core/model.js";
import { digits, now, unitOf, unitText } from "../core/units.js";
import { action, button, command, dialog } from "../widgets/actions.js";
import { write } from "../widgets/editor.js";
import { empty, fresh, hint, labelled, panel, readout, row } from "../widgets/layout.js";

const [GROUPS, OUTPUTS, DWELLS] = [8, 32, 8];
const TICKS = 10;

/** @typedef {(name: string) => Signal} Own */

/** @param {number} count */
const upTo = (count) => Array.from({ length: count }, (_, position) => position + 1);

/** @param {Own} own @param {number} output */
function camOf(own, output) {
  const value = (/** @type {string} */ name) => read(own(`output_${output}.${name}`)) ?? 0;
  const mode = now(own(`output_${output}.mode`));
  // These two modes use their first setpoint whatever the count.
  const count = Math.max(value("dwell_count"), mode === "stitch" || mode === "timed" ? 1 : 0);
  return { mode, dwells: upTo(count).map((dwell) => [value(`dwell_${dwell}.on`), value(`dwell_${dwell}.off`)]) };
}

/** @param {ReturnType<typeof camOf>} cam @param {number} scale */
function bars({ mode, dwells }, scale) {
  if (mode === "none" || mode === "motion") return [];
  const percent = (/** @type {number} */ counts) => `${(100 * counts) / scale}%`;
  return dwells.map(([on, end], position) => {
    // A timed pulse has a start, but no end among the positions.
    const off = mode === "timed" ? on + 1 : end;
    // prettier-ignore
    const pieces = off >= on ? [[on, off]] : [[on, scale], [0, off]];
    const kind = mode === "stitch" && position === 0 ? "dwell stitched" : "dwell";
    return pieces.map(([from, to]) =>
      svg("rect", { class: kind, x: percent(from), width: percent(to - from), y: 8, height: 20 }),
    );
  });
}

/** All the dwells of an output go in one write, so that it never runs half of an edit. @param {Own} own @param {number} output @param {number} scale */
function editDwells(own, output, scale) {
  const cam = camOf(own, output);
  const list = h("div", { class: "stack" });
  const addRow = (/** @type {(number | string)[]} */ positions) => {
    const fields = ["On", "Off"].map((edge, i) =>
      labelled(edge, h("input", { value: positions[i], inputmode: "numeric", autocomplete: "off" })),
    );
    const dwell = row(
      fields,
      button("Remove", () => dwell.remove()),
    );
    list.append(dwell);
  };
  cam.dwells.forEach(addRow);
  const save = () => {
    const setting = (/** @type {string} */ name) => own(`output_${output}.${name}`);
    /** @type {[Signal, string][]} */
    const changes = [...list.querySelectorAll("input")].map((input, i) => [
      setting(`dwell_${(i >> 1) + 1}.${i % 2 ? "off" : "on"}`),
      input.value,
    ]);
    if (cam.mode === "none" && changes.length > 0) changes.push([setting("mode"), "standard"]);
    return write([setting("dwell_count"), String(list.children.length)], ...changes);
  };
  dialog(`Dwells of output ${output}`, (close) => [
    list,
    hint(
      `Positions are counts from 0 to ${scale - 1}. A dwell whose off is below its on wraps through zero. A change acts at once.`,
    ),
    row(
      action("Apply", "engineer", async () => (await save()) && close(), { kind: "primary" }),
      button("Add a dwell", () => addRow(["", ""]), { disabled: () => list.children.length >= DWELLS }),
    ),
  ]);
}

/** @param {Own} own @param {number} output @param {number} scale @param {() => string} position */
function track(own, output, scale, position) {
  const cam = () => camOf(own, output);
  const summary = () => {
    const { mode, dwells } = cam();
    const positions =
      mode === "none" || mode === "motion" ? [] : dwells.map(([on, off]) => (mode === "timed" ? on : `${on}–${off}`));
    return [mode !== "standard" && mode, ...positions].filter(Boolean).join(", ");
  };
  const state = own(`output_${output}`);
  return h(
    "div",
    { class: "cam", role: "group", "aria-label": `Output ${output}` },
    h(
      "div",
      {},
      h("b", {}, `Output ${output} `),
      h(
        "span",
        { class: () => (read(state) ? "lamp lit" : "lamp") },
        fresh(() => ["Off", "On"][read(state) ?? 2] ?? "?"),
      ),
      h("small", {}, summary),
    ),
    svg(
      "svg",
      { class: "track" },
      upTo(TICKS - 1).map((tick) =>
        svg("line", { class: "tick", x1: `${(100 * tick) / TICKS}%`, x2: `${(100 * tick) / TICKS}%`, y2: "100%" }),
      ),
      region(svg("g"), cam, (known) => bars(known, scale)),
      svg("line", { class: "position", x1: position, x2: position, y2: "100%" }),
    ),
    h("small", { class: "number" }, readout(own(`output_${output}.pulses`)), " pulses"),
    action("Edit", "engineer", () => editDwells(own, output, scale)),
  );
}

/** @param {LineNode} node @param {{ group: number, scale: number, outputs: number[] }} members */
function groupPanel({ name, design }, { group, scale, outputs }) {
  const own = (/** @type {string} */ key) => signal(`${name}.${key}`);
  const counts = own(`group_${group}.position`);
  const position = () => `${((100 * (read(counts) ?? -scale)) / scale).toFixed(2)}%`;
  const scaleMarks = [0, ...upTo(TICKS)]
    .filter((tick) => tick % 2 === 0)
    .map((tick) => svg("text", { x: `${(100 * tick) / TICKS}%`, y: 14 }, digits((scale * tick) / TICKS)));
  const length = { name: "repeat", unit: "m" };
  return panel(
    `Group ${group}`,
    h("span", {}, "Position ", h("b", { class: "position" }, readout(counts)), ` of ${scale}`),
    h(
      "div",
      {},
      h("div", { class: "cam" }, h("span"), svg("svg", { class: "scale" }, scaleMarks)),
      outputs.map((output) => track(own, output, scale, position)),
    ),
    design.kind === "pls" &&
      hint(
        `One turn is ${digits(design.repeat / unitOf(length)[1])} ${unitText(length)} of web at ${line.machine.sections[design.follows].name}. Dwells are drawn as set, without speed compensation.`,
      ),
  );
}

/** @param {LineNode} node */
export function camsTab(node) {
  const own = (/** @type {string} */ name) => signal(`${node.name}.${name}`);
  const groups = () =>
    upTo(GROUPS)
      .map((group) => {
        const [scale, mask] = ["scale", "outputs"].map((name) => read(own(`group_${group}.${name}`)) ?? 0);
        return { group, scale, outputs: upTo(OUTPUTS).filter((output) => (mask >>> (output - 1)) & 1) };
      })
      .filter(({ outputs }) => outputs.length > 0);
  const reset = action("Reset its fault", "engineer", () => command("reset", node.name));
  return [
    h("div", { hidden: () => !read(own("fault")) }, reset),
    region(h("div", { class: "stack" }), groups, (list) =>
      list.length === 0
        ? empty("No group is known to have outputs.")
        : list.map((members) => groupPanel(node, members)),
    ),
  ];
}
