// The line at a glance, and all that an operator does with it.

import { fill, h, onWidth, region } from "../core/dom.js";
import { statusOf } from "../core/live.js";
import { find, line, signal } from "../core/model.js";
import { address } from "../core/route.js";
import { now, title } from "../core/units.js";
import { overviewTrend } from "../trends/page.js";
import { editor } from "../widgets/editor.js";
import { badge, fresh, labelled, link, readout } from "../widgets/layout.js";
import { lineCommand, permissives } from "./commands.js";
import { drawing } from "./drawing.js";
import { gauge, zoneOf } from "./zone.js";

/** Sections that would be narrower than this go on in another row. */
const LEAST_WIDTH = 146;

/** @param {string} name */
export function nodeState(name) {
  const state = () => {
    const [status, on] = [statusOf(name), find(`${name}.runx`)];
    return { state: status?.state, fault: status?.fault, isForced: Boolean(status?.forces.length), on: on && now(on) };
  };
  return region(h("span", { class: "node-state" }), state, (known) => {
    if (known.state !== "running") return known.state && badge("warning", title(known.state));
    return [
      known.fault
        ? badge("fault", title(known.fault))
        : fresh(known.on === undefined ? "Healthy" : known.on === "1" ? "On" : "Off"),
      known.isForced && badge("forced", "Forced"),
    ];
  });
}

/** @param {Section} section */
function card(section) {
  const own = (/** @type {string} */ name) => signal(`${section.name}.${name}`);
  const setting = (/** @type {string} */ label, /** @type {string} */ name) => {
    const found = find(`${section.name}.${name}`);
    return found?.role && labelled(label, editor(found));
  };
  const fact = (/** @type {string} */ label, /** @type {Content} */ value) =>
    h("div", { class: "fact" }, h("span", {}, label), value);
  const zone = section.span !== null && zoneOf(section);
  return h(
    "article",
    { class: "section", "aria-label": section.name },
    h("h3", {}, link(address("devices", section.name), section.name)),
    h("div", { class: "fact" }, h("span", {}, title(section.role)), nodeState(section.name)),
    h(
      "div",
      { class: "zone" },
      zone
        ? [
            h(
              "div",
              { class: "tension" },
              readout(zone.tension, 1),
              region(h("span"), zone.verdict, (word) => word && badge("warning", word)),
            ),
            gauge(zone),
            setting("Draw", "draw") ?? setting("Setpoint", "tension_setpoint"),
          ]
        : h("small", {}, "Holds no span."),
    ),
    fact("Speed", readout(own("speed"), 1)),
    fact("Current", readout(own("current"), 1)),
    fact("Diameter", readout(own("diameter"), 1)),
  );
}

/** @param {number} width */
function rows(width) {
  const { sections } = line.machine;
  const rowCount = Math.ceil(sections.length / Math.max(1, Math.floor(width / LEAST_WIDTH)));
  const columns = Math.ceil(sections.length / rowCount);
  return Array.from({ length: rowCount }, (_, row) => {
    const cards = h("div", { class: "sections" }, sections.slice(row * columns, (row + 1) * columns).map(card));
    cards.style.setProperty("--columns", String(columns));
    return [drawing(row * columns, columns, width), cards];
  });
}

export function linePage() {
  const machine = h("div");
  onWidth(machine, (width) => fill(machine, rows(width)));
  const commands = ["tension-on", "thread", "jog", "run", "hold", "off", "reset"].map(lineCommand);
  return [
    h(
      "section",
      { class: "panel desk", "aria-label": "Commands" },
      h("div", { class: "row" }, commands),
      labelled("Speed setpoint", editor(signal("line.speed_setpoint"))),
      permissives(),
    ),
    h("section", { class: "panel machine", "aria-label": "The line" }, machine),
    overviewTrend(),
  ];
}
