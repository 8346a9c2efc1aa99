// The parts that pages are made of.

import { h } from "../core/dom.js";
import { read } from "../core/live.js";
import { now, unitText } from "../core/units.js";

/** @param {Content} heading @param {Content} tools @param {Content[]} content */
export const panel = (heading, tools, ...content) =>
  h("section", { class: "panel" }, h("header", {}, h("h2", {}, heading), h("div", { class: "row" }, tools)), content);

/** @param {Content[]} content */
export const row = (...content) => h("div", { class: "row" }, content);

/** @param {Content[]} text */
export const hint = (...text) => h("p", { class: "hint" }, text);

/** @param {Content[]} text */
export const empty = (...text) => h("p", { class: "empty" }, text);

/** @param {string} name @param {Content} control */
export const labelled = (name, control) => h("label", { class: "labelled" }, h("span", {}, name), control);

/** Each level has a shape of its own beside its colour. @param {"fault" | "warning" | "forced" | "plain"} level @param {Content[]} text */
export const badge = (level, ...text) => h("span", { class: `badge ${level}` }, text);

/** @param {string} href @param {Content[]} text */
export const link = (href, ...text) => h("a", { href }, text);

/** @param {string} label @param {{ name: string, href: string, current: boolean }[]} entries */
export const tabs = (label, entries) =>
  h(
    "nav",
    { class: "tabs", "aria-label": label },
    entries.map(({ name, href, current }) => h("a", { href, "aria-current": current && "page" }, name)),
  );

/** A heading that starts with `>` is over numbers. @param {string[]} headings @param {Content[][]} rows */
export function table(headings, rows) {
  const kind = (/** @type {number} */ column) => headings[column].startsWith(">") && "number";
  const heading = (/** @type {string} */ text, /** @type {number} */ column) =>
    h("th", { class: kind(column), scope: "col" }, text.replace(/^>/, ""));
  const body = rows.map((cells) =>
    h(
      "tr",
      {},
      cells.map((cell, column) => h("td", { class: kind(column) }, cell)),
    ),
  );
  return h(
    "div",
    { class: "scroll" },
    h("table", {}, h("thead", {}, h("tr", {}, headings.map(heading))), h("tbody", {}, body)),
  );
}

/** Text that comes from the line, and is marked as stale with the link. @param {Content[]} text */
export const fresh = (...text) => h("span", { class: "live" }, text);

/** The present value of a signal, with its unit. @param {Signal} signal @param {number} [decimals] */
export function readout(signal, decimals) {
  const attributes = {
    class: () => (read(signal) === null ? "live unknown" : "live"),
    title: () => read(signal) === null && `${signal.node.name} does not answer`,
    "data-signal": signal.fullName,
  };
  const unit = unitText(signal);
  return h(
    "span",
    { class: "readout" },
    h("span", attributes, () => now(signal, decimals)),
    unit && h("small", {}, ` ${unit}`),
  );
}

/** @param {[string, Content][]} entries */
export const facts = (entries) =>
  h(
    "dl",
    { class: "facts" },
    entries.map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value))),
  );

/** @param {string[]} options @param {string} chosen @param {import("../core/dom.js").Attributes} attributes */
export const select = (options, chosen, attributes = {}) =>
  h(
    "select",
    attributes,
    options.map((option) => h("option", { selected: option === chosen }, option)),
  );
