// A drive's self tune: run a test, compare what it found, and accept it.

import { alarms } from "../alarms/state.js";
import { h } from "../core/dom.js";
import { find, signal } from "../core/model.js";
import { now, title } from "../core/units.js";
import { action, command, confirmed } from "../widgets/actions.js";
import { fresh, hint, panel, readout, table } from "../widgets/layout.js";

/** What a test finds, and the signal that it is compared with. */
const RESULTS = [
  ["Armature resistance", "tuned_resist", "arm_resist"],
  ["Armature inductance", "tuned_induct", "arm_induct"],
  ["Inertia without web", "tuned_inertia", "fixed_inertia"],
  ["Viscous friction", "tuned_friction", "friction"],
  ["Speed loop gain", "tuned_speed_gain", "speed_gain"],
];

const TESTS = [
  {
    name: "self-tune",
    about: "Measures the armature of a DC motor in 5.5 s. The field goes off, and the current swings by ±50 %.",
    warning: "Current will flow in the motor. Lock its rotor first.",
  },
  {
    name: "rotating-tune",
    about: "Measures inertia and friction in 20 to 30 s. Tune a winder with an empty core.",
    warning:
      "The roll will turn, at up to 60 % of its top speed. Take the web off this section, and keep everyone clear.",
  },
];

/** @param {LineNode} node */
export function tuneTab({ name: drive }) {
  const state = () => now(signal(`${drive}.tune_state`));
  const isOn = () => now(signal("line.state")) !== "off" && "A tune needs the line off.";
  const test = (/** @type {(typeof TESTS)[0]} */ { name, about, warning }) =>
    h(
      "div",
      { class: "test" },
      confirmed(
        title(name),
        "engineer",
        () => warning,
        () => command(name, drive),
        isOn,
      ),
      h("span", {}, about),
    );
  const value = (/** @type {string} */ key) => {
    const found = find(`${drive}.${key}`);
    return found && readout(found);
  };
  const failure = () => {
    const event = alarms().find((alarm) => alarm.node === drive && alarm.name === "tune-fail");
    return state() === "failed" && event
      ? `${event.advice} ${event.detail}`
      : "Nothing changes until the results are accepted.";
  };
  return [
    panel(
      `Self tune of ${drive}`,
      action("Abort", "engineer", () => command("abort-tune", drive)),
      TESTS.map(test),
    ),
    panel(
      ["Results: ", fresh(state)],
      action("Accept", "engineer", () => command("accept-tune", drive), {
        unless: () => state() !== "passed" && "No test has passed.",
        kind: "primary",
      }),
      table(
        ["Quantity", ">In use", ">Found"],
        RESULTS.map(([label, found, used]) => [label, value(used), value(found)]),
      ),
      hint(failure),
    ),
  ];
}
