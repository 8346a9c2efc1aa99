// The line at a glance, and all that an operator does with it.

import { fill, h, onWidth } from "../core/dom.js";
import { line, signal } from "../core/model.js";
import { overviewTrend } from "../trends/page.js";
import { confirmed } from "../widgets/actions.js";
import { editor, write } from "../widgets/editor.js";
import { labelled, readout, row } from "../widgets/layout.js";
import { card } from "./card.js";
import { lineCommand, permissives } from "./commands.js";
import { drawing } from "./drawing.js";

/** Sections that would be narrower than this go on in another row. */
const LEAST_WIDTH = 150;

function counter() {
  const length = signal("line.length");
  const question = () => "The count of web will start again from 0.";
  return h(
    "div",
    { class: "row counter" },
    row(
      h("span", {}, "Length"),
      readout(length, 0),
      confirmed("Zero", "operator", question, () => write([length, "0"])),
    ),
    labelled("Stop at", editor(signal("line.stop_length"))),
  );
}

/** @param {number} width */
function rows(width) {
  const { sections } = line.machine;
  const rowCount = Math.ceil(sections.length / Math.max(1, Math.floor(width / LEAST_WIDTH)));
  const columns = Math.ceil(sections.length / rowCount);
  return Array.from({ length: rowCount }, (_, tier) => {
    const cards = h("div", { class: "sections" }, sections.slice(tier * columns, (tier + 1) * columns).map(card));
    cards.style.setProperty("--columns", String(columns));
    return [drawing(tier * columns, columns, width), cards];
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
      counter(),
      labelled("Speed setpoint", editor(signal("line.speed_setpoint"))),
      permissives(),
    ),
    h("section", { class: "panel machine", "aria-label": "The line" }, machine),
    overviewTrend(),
  ];
}
