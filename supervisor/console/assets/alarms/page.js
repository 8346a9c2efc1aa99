// Alarms that need attention, and the events behind them.

import { h, region } from "../core/dom.js";
import { findNode } from "../core/model.js";
import { address } from "../core/route.js";
import { stamp, title } from "../core/units.js";
import { lineCommand } from "../line/commands.js";
import { act, action } from "../widgets/actions.js";
import { badge, empty, facts, hint, link, panel, row, table } from "../widgets/layout.js";
import { alarms, conditions, isUnacknowledged, needsAttention, whereAndWhat } from "./state.js";

/** @typedef {import("./state.js").Alarm} Alarm */

/** @param {Alarm[]} which */
const acknowledge = (which) =>
  act(
    "acknowledge",
    which.map((alarm) => alarm.subject),
  );

/** What is past and acknowledged has no colour. @param {Alarm} alarm */
function severity(alarm) {
  const level = alarm.severity === "warning" ? "warning" : "fault";
  return badge(needsAttention(alarm) ? level : "plain", title(alarm.severity));
}

/** @param {Alarm} alarm */
const captureLink = ({ hasCapture, place }) =>
  hasCapture && findNode(place)?.design.kind === "drive" && link(address("captures", place, "fault"), "Capture");

/** Advice gives the cause in its first sentence, and then what to do. @param {Alarm} alarm */
function advice(alarm) {
  const [cause, ...checks] = alarm.advice.split(/(?<=\.) /);
  /** @type {[string, string][]} */
  const entries = [
    [checks.length > 0 ? "Likely cause" : "Advice", cause],
    ["What to check", checks.join(" ")],
    ["Signal", alarm.severity === "first-out" ? "" : alarm.detail],
  ];
  return facts(entries.filter(([, text]) => text));
}

/** @param {Alarm} alarm */
function card(alarm) {
  const state = [alarm.active ? "Latched" : "Past", alarm.acknowledged ? "acknowledged" : "unacknowledged"].join(", ");
  return h(
    "article",
    { class: `alarm ${alarm.severity}` },
    h(
      "div",
      { class: "stack" },
      row(severity(alarm), h("h3", {}, whereAndWhat(alarm)), h("small", {}, `${stamp(alarm.time)} · ${state}`)),
      advice(alarm),
    ),
    row(captureLink(alarm), !alarm.acknowledged && action("Acknowledge", "operator", () => acknowledge([alarm]))),
  );
}

export function alarmsPage() {
  const waiting = () => alarms().filter(isUnacknowledged);
  const all = action("Acknowledge all", "operator", () => acknowledge(waiting()), {
    unless: () => waiting().length === 0 && "There is nothing to acknowledge.",
  });
  const open = region(
    h("div"),
    () => alarms().filter(needsAttention),
    (list) => list.map(card),
  );
  const lasting = region(h("div"), conditions, (list) =>
    list.map(({ label, text }) => h("article", { class: "alarm warning" }, row(badge("warning", label), text))),
  );
  const none = h(
    "div",
    { hidden: () => alarms().some(needsAttention) || conditions().length > 0 },
    empty("No alarms."),
  );
  const history = region(
    h("div"),
    () => alarms().toSorted((a, b) => b.time - a.time),
    (list) =>
      list.length === 0
        ? empty("Nothing has happened yet.")
        : table(
            ["Time", "Kind", "Where", "Event", "Signal", "Advice", ""],
            list.map((alarm) => [
              h("time", {}, stamp(alarm.time)),
              severity(alarm),
              alarm.place,
              h("b", {}, title(alarm.name)),
              alarm.severity !== "first-out" && alarm.detail,
              h("small", {}, alarm.advice),
              captureLink(alarm),
            ]),
          ),
  );
  return [
    panel("Alarms", [all, lineCommand("reset")], open, lasting, none),
    panel("Events", hint("The last 16 of each node"), history),
  ];
}
