// Changing one signal: in place, or in a dialog that tells all about it.

import { h, watch } from "../core/dom.js";
import { forceOn, read } from "../core/live.js";
import { canBeForced, isLink, sourcesFor } from "../core/model.js";
import { address } from "../core/route.js";
import { bare, digits, measure, rangeText, unitOf, unitText, withUnit } from "../core/units.js";
import { act, action, dialog, obstacle, tell } from "./actions.js";
import { badge, facts, hint, labelled, readout, row, select } from "./layout.js";

/** @type {Record<Signal["access"], string>} */
const ACCESS = {
  output: "Computed by its node",
  input: "Measured or received",
  constant: "Never changes",
  live: "Written at any time, and kept",
  stopped: "Written only while stopped, and kept",
  volatile: "Written at any time, and forgotten at a restart",
  hidden: "",
};

/** Writes all or none. @param {[Signal, string][]} changes */
export function write(...changes) {
  for (const [signal, text] of changes) {
    // The supervisor would refuse it too, but in SI units.
    const [least, most] = signal.range ?? [-Infinity, Infinity];
    const value = signal.unit ? Number(text) * unitOf(signal)[1] : NaN;
    if (value < least - 1e-9 * Math.abs(least) || value > most + 1e-9 * Math.abs(most)) {
      tell(`${signal.fullName}: ${withUnit(signal, text)} is out of range; allowed: ${rangeText(signal)}`, true);
      return Promise.resolve(undefined);
    }
  }
  return act(
    "set",
    changes.map(([signal, text]) => ({ name: signal.fullName, text: withUnit(signal, text) })),
  );
}

/** @param {Signal} signal @param {string[]} bitWords */
function field(signal, bitWords) {
  const attributes = { "aria-label": signal.fullName, autocomplete: "off", spellcheck: "false" };
  const [least, most] = signal.range ?? [0, Infinity];
  if (signal.options) return select(signal.options.slice(least, most + 1), "", attributes);
  if (signal.kind === "bit")
    return h(
      "select",
      attributes,
      bitWords.map((word, value) => h("option", { value }, word)),
    );
  const title = rangeText(signal) || null;
  return h("input", {
    ...attributes,
    title,
    list: isLink(signal) && `sources-${signal.id}`,
    class: isLink(signal) && "wide",
  });
}

/** A field that shows a setting until it is typed in. Nothing is written before Enter or Set; Escape goes back. @param {Signal} signal */
export function editor(signal, bitWords = ["0", "1"]) {
  const input = field(signal, bitWords);
  const set = h("button", { hidden: true }, "Set");
  const settle = () => (set.hidden = true);
  const form = h(
    "form",
    {
      class: "editor",
      oninput: () => (set.hidden = false),
      onkeydown: (/** @type {KeyboardEvent} */ event) => {
        if (event.key !== "Escape" || set.hidden) return;
        event.preventDefault();
        settle();
      },
      onsubmit: async (/** @type {Event} */ event) => {
        event.preventDefault();
        if (!set.hidden && (await write([signal, input.value]))) settle();
      },
    },
    input,
    isLink(signal) &&
      h(
        "datalist",
        { id: `sources-${signal.id}` },
        sourcesFor(signal).map(({ name }) => h("option", { value: name })),
      ),
    signal.unit && h("small", {}, unitText(signal)),
    set,
  );
  watch(form, () => {
    const shown = bare(signal, read(signal), (value) => digits(value, 6));
    input.title = obstacle(signal.role ?? "engineer") || rangeText(signal);
    input.disabled = obstacle(signal.role ?? "engineer") !== "" || read(signal) === null;
    // What was typed before the link dropped must not lie in wait for it.
    if (input.disabled) settle();
    if (!set.hidden || input.value === shown) return;
    input.value = shown;
    // A new value drops the selection, and what is typed next would be added to its digits.
    if (input instanceof HTMLInputElement && input === document.activeElement) input.select();
  });
  return form;
}

/** @param {Signal} signal */
export const forcedBadge = (signal) =>
  h("span", { hidden: () => forceOn(signal) === undefined }, badge("forced", "Forced"));

/** @param {Signal} signal */
export const releaseButton = (signal) =>
  action("Release", "engineer", () => act("release", signal.fullName), {
    unless: () => forceOn(signal) === undefined && "It is not forced.",
  });

/** @param {Signal} signal */
function forcing(signal) {
  const value = h("input", { "aria-label": "Forced value", autocomplete: "off" });
  const force = () => act("force", { name: signal.fullName, text: withUnit(signal, value.value) });
  return [
    labelled(
      "Force to",
      row(value, h("small", {}, unitText(signal)), action("Force", "engineer", force), releaseButton(signal)),
    ),
    hint(
      isLink(signal) && "The pin then sees this number, in SI units. ",
      "A force acts at once, also on the protections, and lasts until it is released or the node restarts.",
    ),
  ];
}

/** @param {Signal} signal */
export function inspect(signal) {
  /** @type {[string, Content][]} */
  const known = [["Value", [readout(signal), " ", forcedBadge(signal)]]];
  if (signal.role) known.push(["Default", measure(signal, signal.default)]);
  if (rangeText(signal)) known.push(["Allowed", rangeText(signal)]);
  if (signal.number) known.push(["Number", signal.number]);
  if (signal.label) known.push(["Label", signal.label]);
  const toDefault = () => write([signal, "default"]);
  dialog(signal.fullName, (close) => [
    h("p", {}, signal.about),
    facts(known),
    hint(`${ACCESS[signal.access]}.`),
    signal.role && labelled("Change", row(editor(signal), action("Back to default", signal.role, toDefault))),
    canBeForced(signal) && forcing(signal),
    !isLink(signal) && h("a", { href: address("trends", signal.fullName), onclick: close }, "Show its trend"),
  ]);
}

/** A signal's name, which opens its dialog. @param {Signal} signal */
export const signalName = (signal, text = signal.name) =>
  h("button", { type: "button", class: "name", onclick: () => inspect(signal) }, text);
