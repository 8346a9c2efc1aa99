// A section's card under the drawing: its zone, its main setpoint and its drives.

import { h, region } from "../core/dom.js";
import { statusOf } from "../core/live.js";
import { find, signal } from "../core/model.js";
import { address } from "../core/route.js";
import { now, title } from "../core/units.js";
import { button, command, confirmed } from "../widgets/actions.js";
import { editor } from "../widgets/editor.js";
import { badge, fresh, labelled, link, readout } from "../widgets/layout.js";
import { faceplate } from "./faceplate.js";
import { carrierOf, rollsOf, valueOf } from "./section.js";
import { gauge, modeOf, zoneOf } from "./zone.js";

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

/** @param {Content} label @param {Content} value */
const fact = (label, value) => h("div", { class: "fact" }, h("span", {}, label), value);

/** @param {string} label @param {string} drive @param {string} name */
const measured = (label, drive, name, decimals = 1) => fact(label, readout(signal(`${drive}.${name}`), decimals));

/** @param {string} drive */
const driveLink = (drive) => link(address("devices", drive), drive);

/** @param {Section} section */
function zone(section) {
  const [{ name }, held] = [section, zoneOf(section)];
  const setpoint = (/** @type {boolean} */ byDraw) => {
    const found = find(`${name}.${byDraw ? "draw" : "tension_setpoint"}`);
    return found?.role && labelled(byDraw ? "Draw" : "SP", editor(found));
  };
  // A taper, an open nip or the stall tension takes the target off the setpoint.
  const isOffSetpoint = () => {
    const [target, set] = [valueOf(name, "tension_target"), valueOf(name, "tension_setpoint")];
    return modeOf(section) !== "draw" && target && set ? Math.abs(target / set - 1) > 0.002 : false;
  };
  const isEstimated = () => ["dancer", "torque"].includes(modeOf(section));
  return [
    h(
      "div",
      { class: "tension" },
      h(
        "span",
        {},
        readout(held.tension, 1),
        h("small", { hidden: () => !isEstimated(), title: "Estimated: this mode reads no load cell" }, " est."),
      ),
      region(h("span"), held.verdict, (word) => word && badge("warning", word)),
    ),
    gauge(held),
    region(h("div"), () => modeOf(section) === "draw", setpoint),
    h("div", { hidden: () => !isOffSetpoint() }, measured("Target", name, "tension_target")),
    section.dancer && measured("Dancer", name, "dancer_position"),
    section.nip &&
      fact(
        "Nip",
        fresh(() => (valueOf(name, "nip_lift") ? "Open" : "Closed")),
      ),
  ];
}

/** @param {Section} section @param {string} drive */
const rollFacts = ({ build }, drive) => [
  measured("Speed", drive, "speed"),
  measured("Current", drive, "current"),
  build && [measured("Diameter", drive, "diameter"), measured("To go", drive, "length_left", 0)],
];

/** @param {string} drive */
const helper = (drive) =>
  h("div", { class: "follower" }, fact(driveLink(drive), nodeState(drive)), measured("Current", drive, "current"));

/** @param {string} drive */
const spindle = (drive) =>
  fact(
    driveLink(drive),
    region(
      h("span", { "data-spindle": drive }),
      () => statusOf(drive)?.state === "running" && !statusOf(drive)?.fault && !statusOf(drive)?.forces.length,
      (isWell) => (isWell ? fresh(() => title(now(signal(`${drive}.spindle_state`)))) : nodeState(drive)),
    ),
  );

/** @param {Section} section */
function splice(section) {
  const unless = () => {
    const drive = carrierOf(section);
    if (!(valueOf(drive, "tension_enable") && Number(valueOf(drive, "reference_speed")) > 0)) {
      return "A roll is changed only while the line runs.";
    }
    return !rollsOf(section).some((each) => valueOf(each, "roll_ready")) && "The other spindle has no fresh roll.";
  };
  const question = () =>
    `The other spindle of ${section.name} will come up to speed, and the web will be cut over to it.`;
  return confirmed("Splice", "operator", question, () => command("splice", carrierOf(section)), unless);
}

/** @param {Section} section */
export function card(section) {
  const { name, span } = section;
  return h(
    "article",
    { class: "section", "aria-label": name },
    h(
      "div",
      {},
      h("h3", {}, driveLink(name)),
      fact(() => title(modeOf(section)), nodeState(name)),
    ),
    h("div", { class: "zone" }, span === null ? h("small", {}, "Sets the line's speed") : zone(section)),
    h(
      "div",
      {},
      region(
        h("div"),
        () => carrierOf(section),
        (drive) => rollFacts(section, drive),
      ),
      section.helpers.map(helper),
      section.spindle && h("div", { class: "follower" }, rollsOf(section).map(spindle)),
    ),
    h("footer", {}, span !== null && button("Settings", () => faceplate(section)), section.spindle && splice(section)),
  );
}
