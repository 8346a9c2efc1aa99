// What is on every page: the line's state, the stops, the worst alarm, and the way to the other pages.

import { alarms, conditions, needsAttention, whereAndWhat } from "./alarms/state.js";
import { keepToken } from "./core/api.js";
import { follow, h, region } from "./core/dom.js";
import { live } from "./core/live.js";
import { line, session, signal } from "./core/model.js";
import { address } from "./core/route.js";
import { chooseUS, clock, isUS } from "./core/units.js";
import { lineCommand, lineState } from "./line/commands.js";
import { simulated } from "./pages/simulation.js";
import { button } from "./widgets/actions.js";
import { badge, readout, row, tabs } from "./widgets/layout.js";

/** @param {string[]} pages @param {string} current @param {() => void} redraw */
export function shell(pages, current, redraw) {
  const name = (/** @type {string} */ page) => page[0].toUpperCase() + page.slice(1);
  document.title = `${line.machine.name}: ${name(current)} - Lineshaft`;
  const top = h(
    "header",
    { class: "top" },
    h(
      "div",
      { class: "bar" },
      h("h1", {}, line.machine.name),
      simulationMark(),
      h("div", { class: "state" }, lineState(), readout(signal("line.speed"), 1)),
      h("div", { class: "stops" }, lineCommand("stop"), lineCommand("quick-stop"), lineCommand("estop")),
    ),
    h(
      "div",
      { class: "menu" },
      tabs(
        "Pages",
        pages.map((page) => ({ name: name(page), href: address(page), current: page === current })),
      ),
      row(unitChoice(redraw), caller()),
    ),
    banner(),
  );
  follow(
    top,
    () => live.connected,
    (connected) => document.body.classList.toggle("stale", !connected),
  );
  return top;
}

function simulationMark() {
  const words = line.real.length > 0 ? "Partly simulated" : "Simulated";
  return simulated().length > 0 && h("span", { class: "simulated" }, words);
}

/** @param {() => void} redraw */
function unitChoice(redraw) {
  const choice = (/** @type {boolean} */ us) =>
    button(us ? "US" : "Metric", () => (chooseUS(us), redraw()), { "aria-pressed": isUS() === us });
  return h("div", { class: "choice", role: "group", "aria-label": "Units" }, choice(false), choice(true));
}

function caller() {
  if (!session.secured) return null;
  const who = session.who === session.role ? session.who : `${session.who} (${session.role})`;
  return [h("span", { class: "who" }, who), button("Sign out", () => (keepToken(null), location.reload()))];
}

/** It keeps its height when there is nothing to say, so that no button moves when an alarm comes. */
function banner() {
  const news = () => {
    if (!live.connected) {
      const since = live.time ? `Values are stale since ${clock(live.time)}, and commands are disabled. ` : "";
      return { level: "lost", label: "No link", text: `${since}Trying to reach the supervisor.`, more: 0 };
    }
    const [open, others] = [alarms().filter(needsAttention), conditions()];
    const more = open.length + others.length - 1;
    const worst = open.find((alarm) => alarm.active) ?? (others.length > 0 ? undefined : open[0]);
    if (worst) {
      const label = !worst.active ? "Unacknowledged" : worst.severity === "first-out" ? "First out" : "Fault";
      return {
        level: worst.active ? "fault" : "warning",
        label,
        text: `${whereAndWhat(worst)}. ${worst.advice}`,
        more,
      };
    }
    const [first] = others;
    return first
      ? { level: "warning", label: first.label, text: first.text, more }
      : { level: "calm", label: "", text: "No alarms", more };
  };
  const element = h("a", { class: () => `banner ${news().level}`, href: address("alarms"), role: "status" });
  return region(element, news, ({ level, label, text, more }) => [
    label && badge(level === "fault" ? "fault" : "warning", label),
    h("span", { class: "text" }, text),
    more > 0 && h("b", {}, `${more} more`),
  ]);
}
