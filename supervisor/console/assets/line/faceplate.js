// All that is set for a section in daily running, in one dialog.

import { h } from "../core/dom.js";
import { find } from "../core/model.js";
import { dialog } from "../widgets/actions.js";
import { editor } from "../widgets/editor.js";
import { rollsOf } from "./section.js";

/** @param {string} label @param {string} drive @param {string} name */
function setting(label, drive, name) {
  const found = find(`${drive}.${name}`);
  return (
    found?.role &&
    h(
      "div",
      { class: "setting" },
      h("div", {}, h("b", {}, label), h("small", {}, found.about)),
      editor(found, ["No", "Yes"]),
    )
  );
}

/** @param {Section} section */
export function faceplate(section) {
  const { name, build, dancer, spindle } = section;
  const roll = (/** @type {string} */ drive) => [
    h("h3", {}, spindle ? `The roll on ${drive}` : "The roll"),
    setting("New roll", drive, "entered_diameter"),
    setting("Stop at", drive, "stop_diameter"),
    setting("Automatic splice", drive, "auto_change"),
  ];
  dialog(`Settings of ${name}`, () => [
    setting("Mode", name, "mode"),
    setting("Tension", name, "tension_setpoint"),
    setting("Draw", name, "draw"),
    setting("Taper", name, "taper"),
    dancer && setting("Dancer position", name, "dancer_setpoint"),
    setting("Nip open", name, "nip_open"),
    build && rollsOf(section).map(roll),
  ]);
}
