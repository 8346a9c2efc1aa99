// A node's signals: search them, change them, and see what differs from the line file.

import { h, region } from "../core/dom.js";
import { read } from "../core/live.js";
import { isLink, isListed, searchFor } from "../core/model.js";
import { measure } from "../core/units.js";
import { button } from "../widgets/actions.js";
import { editor, forcedBadge, signalName } from "../widgets/editor.js";
import { badge, empty, hint, panel, readout, row, select, table } from "../widgets/layout.js";

const PAGE = 50;

/** @param {Signal} signal */
const isKept = ({ access }) => access === "live" || access === "stopped";

/** @type {Record<string, (signal: Signal) => boolean>} */
const KINDS = {
  Settings: (signal) => Boolean(signal.role) && !isLink(signal),
  Links: isLink,
  Measurements: (signal) => !signal.role,
  Everything: () => true,
};

/** @param {Signal} signal */
function differs(signal) {
  const value = read(signal);
  return typeof value === "number" && value !== signal.default;
}

/** Calibrations come first, being what is most often wanted. @param {Signal} signal */
const order = ({ number }) => (number ? `${"CXYTZ".indexOf(number[0]) + 1 || 8}${number}` : "9");

/** @param {Signal} signal */
const cells = (signal) => [
  h("small", {}, signal.number ?? ""),
  signalName(signal),
  row(signal.role && !isLink(signal) ? editor(signal) : readout(signal), forcedBadge(signal)),
  signal.role && [
    measure(signal, signal.default),
    " ",
    h("span", { hidden: () => !differs(signal) }, badge("plain", "Changed")),
  ],
  h("small", {}, signal.about, signal.access === "stopped" && " Only while stopped."),
];

/** @param {LineNode} node */
export function parametersTab(node) {
  const listed = node.signals.filter(isListed).sort((a, b) => order(a).localeCompare(order(b)));
  let [found, most] = [listed, PAGE];
  const filter = () => {
    const isWanted = changed.checked ? isKept : search.value.trim() ? KINDS.Everything : KINDS[kind.value];
    [found, most] = [listed.filter(isWanted).filter(searchFor(search.value)), PAGE];
    kind.disabled = changed.checked || search.value.trim() !== "";
  };
  const search = h("input", {
    type: "search",
    placeholder: "Search by name, number or text",
    "aria-label": "Search",
    oninput: filter,
  });
  const kind = select(Object.keys(KINDS), "Settings", { "aria-label": "Kind", onchange: filter });
  const changed = h("input", { type: "checkbox", onchange: filter });
  filter();
  const wanted = () => {
    const all = changed.checked ? found.filter(differs) : found;
    return { slots: all.slice(0, most).map((signal) => signal.id - node.first), count: all.length };
  };
  const list = region(h("div", { class: "parameters stack" }), wanted, ({ slots, count }) => [
    count === 0
      ? empty(changed.checked ? "No such setting differs from its default." : "No signal matches.")
      : table(
          ["Number", "Name", "Value", "Default", "Description"],
          slots.map((slot) => cells(node.signals[slot])),
        ),
    count > slots.length &&
      row(
        button("Show more", () => (most += 2 * PAGE)),
        hint(`${slots.length} of ${count}`),
      ),
  ]);
  return panel(
    `Parameters of ${node.name}`,
    [search, kind, h("label", { class: "row" }, changed, "Differs from default")],
    list,
  );
}
