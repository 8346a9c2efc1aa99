// Who changed what.

import { call, explain } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { stamp, title } from "../core/units.js";
import { button } from "../widgets/actions.js";
import { badge, empty, hint, panel, table } from "../widgets/layout.js";

const MOST_SHOWN = 300;

/** @param {AuditEntry} entry */
const cells = (entry) => [
  h("time", {}, stamp(entry.time)),
  [entry.who, entry.role !== entry.who && h("small", {}, ` ${entry.role}`)],
  entry.action,
  h("b", {}, entry.subject),
  entry.old,
  entry.new,
  entry.outcome === "done" ? "Done" : [badge("warning", title(entry.outcome)), h("small", {}, ` ${entry.reason}`)],
  entry.via,
];

export function auditPage() {
  /** Newest first. @type {AuditEntry[]} */
  let entries = [];
  const list = h("div", {}, empty("Reading the log."));
  const show = () => {
    const words = search.value.toLowerCase().split(" ");
    const found = entries.filter((entry) =>
      words.every((word) => Object.values(entry).join(" ").toLowerCase().includes(word)),
    );
    fill(
      list,
      found.length === 0
        ? empty("There are no such entries.")
        : table(
            ["Time", "Who", "Action", "Subject", "From", "To", "Outcome", "Through"],
            found.slice(0, MOST_SHOWN).map(cells),
          ),
      found.length > MOST_SHOWN &&
        hint(`These are the newest ${MOST_SHOWN} of ${found.length}. Search to find older ones.`),
    );
  };
  const load = async () => {
    try {
      entries = (await call("audit", { last: 0 })).reverse();
      show();
    } catch (error) {
      fill(list, empty(explain(error)));
    }
  };
  const search = h("input", { type: "search", placeholder: "Search", "aria-label": "Search", oninput: show });
  load();
  return panel("Audit log", [search, button("Refresh", load)], list);
}
