// What goes with the plots: the pens and their readings, zooming by button, and CSV.

import { h } from "../core/dom.js";
import { bare, digits, unitText } from "../core/units.js";
import { button } from "../widgets/actions.js";
import { download } from "../widgets/files.js";
import { fresh, hint, table } from "../widgets/layout.js";
import { swatch } from "./plots.js";

/** @typedef {import("./plots.js").Plots} Plots @typedef {import("./plots.js").Rows} Rows */

/** The positions of the rows in view. @param {Plots} plots @param {Rows} rows */
const inView = ({ view: [from, to] }, { times }) =>
  [...times.keys()].filter((row) => times[row] >= from && times[row] <= to);

/** @param {Plots} plots @param {Rows} rows @param {(signal: Signal) => Content} [tools] */
export function readings(plots, rows, tools) {
  const cells = plots.signals.map((signal, position) => {
    const at = (/** @type {number | undefined} */ time) =>
      time === undefined ? undefined : rows.columns[position][rows.times.findLastIndex((earlier) => earlier <= time)];
    const extreme = (/** @type {(...values: number[]) => number} */ pick) => () => {
      const values = inView(plots, rows)
        .map((row) => rows.columns[position][row])
        .filter((value) => value !== null);
      return values.length > 0 ? bare(signal, pick(...values)) : "";
    };
    const difference = () => {
      const [a, b] = plots.cursors.map(at);
      return typeof a === "number" && typeof b === "number" && !signal.options ? bare(signal, b - a) : "";
    };
    return [
      h("span", { class: "pen", title: signal.about }, swatch(plots.signals, position), signal.fullName),
      fresh(() => bare(signal, at(plots.pointer ?? plots.view[1]))),
      h("small", {}, unitText(signal)),
      extreme(Math.min),
      extreme(Math.max),
      () => bare(signal, at(plots.cursors[0])),
      () => bare(signal, at(plots.cursors[1])),
      difference,
      tools?.(signal),
    ];
  });
  const apart = () => {
    const [a, b] = plots.cursors;
    return b === undefined
      ? "Drag to zoom. Click to place cursor A, and again for B."
      : `B is ${digits(b - a, 3)} s after A.`;
  };
  return h(
    "div",
    { class: "readings" },
    table(["Signal", ">Value", "", ">Least", ">Most", ">A", ">B", ">B − A", ">"], cells),
    hint(apart),
  );
}

/** @param {Plots} plots */
export const zoomButtons = (plots) =>
  h(
    "div",
    { class: "choice", role: "group", "aria-label": "Zoom" },
    button("‹", () => plots.move(1, -0.5), { "aria-label": "Earlier" }),
    button("−", () => plots.move(2), { "aria-label": "Zoom out" }),
    button("+", () => plots.move(0.5), { "aria-label": "Zoom in" }),
    button("›", () => plots.move(1, 0.5), { "aria-label": "Later" }),
  );

/**
 * Saves what is in view as every other CSV of the line is: headed by name, in SI units.
 * Names are identifiers, so none needs quotes or reads as a formula.
 * @param {string} name @param {Plots} plots @param {Rows} rows @param {(time: number) => string} timeText
 */
export function csvButton(name, plots, rows, timeText) {
  return button("Export CSV", () => {
    const cell = (/** @type {number} */ row) => (/** @type {Signal} */ signal, /** @type {number} */ position) => {
      const value = rows.columns[position][row];
      return value === null ? "" : (signal.options?.[value] ?? value);
    };
    const lines = inView(plots, rows).map((row) => [timeText(rows.times[row]), ...plots.signals.map(cell(row))]);
    const header = ["time", ...plots.signals.map((signal) => signal.fullName)];
    download(name, [header, ...lines].map((cells) => `${cells.join(",")}\n`).join(""), "text/csv");
  });
}
