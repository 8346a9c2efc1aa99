// Numbers as people read them, in metric or US units. The supervisor reads what people type.

import { read } from "./live.js";
import { isLink } from "./model.js";

const CHOICE = "lineshaft.units";
const [INCH, FOOT, POUND, POUND_FORCE] = [0.0254, 0.3048, 0.45359237, 4.4482216152605];

/** A unit's name as the supervisor reads it, and its size in the signal's own. @typedef {[string, number]} Unit */

/** Metric and US, by the signal's own unit. @type {Record<string, [Unit, Unit]>} */
// prettier-ignore
const SHOWN = {
  "m/s": [["m/min", 1 / 60], ["fpm", FOOT / 60]],
  "m/s2": [["m/s2", 1], ["ft/s2", FOOT]],
  m: [["m", 1], ["ft", FOOT]],
  N: [["N", 1], ["lbf", POUND_FORCE]],
  "N/s": [["N/s", 1], ["lbf/s", POUND_FORCE]],
  "N*m": [["N*m", 1], ["lbf*ft", POUND_FORCE * FOOT]],
  kg: [["kg", 1], ["lb", POUND]],
  "kg*m2": [["kg*m2", 1], ["lb*ft2", POUND * FOOT ** 2]],
};
/** @type {[Unit, Unit]} */
// prettier-ignore
const SHORT_LENGTH = [["mm", 1e-3], ["in", INCH]];
const IS_SHORT = /diameter|radius|caliper|slack|new_roll|mark_|repeat|width/;

/** @typedef {{ name: string, unit?: string }} Measured */

export const isUS = () => localStorage.getItem(CHOICE) === "us";

/** @param {boolean} us */
export const chooseUS = (us) => localStorage.setItem(CHOICE, us ? "us" : "metric");

/** @param {Measured} signal @returns {Unit} */
export function unitOf({ name, unit = "" }) {
  const choices = unit === "m" && IS_SHORT.test(name) ? SHORT_LENGTH : SHOWN[unit];
  return choices?.[Number(isUS())] ?? [unit, 1];
}

/** @param {Measured} signal */
export const unitText = (signal) =>
  unitOf(signal)[0].replaceAll("*", "·").replaceAll("2", "²").replaceAll("3", "³").replace("degC", "°C");

/** To `count` significant digits, without trailing zeros. Whole digits are never dropped. @param {number} value */
export function digits(value, count = 5) {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e12)) return value.toExponential(Math.min(count, 4) - 1);
  return String(size >= 10 ** count ? Math.round(value) : Number(value.toPrecision(count)));
}

/** @param {number} value @param {number} decimals */
export const fixed = (value, decimals) => value.toFixed(decimals).replace(/^-(?=[0.]+$)/, "");

/**
 * A value of `signal` as a word, or as a number in the chosen units.
 * @param {Signal} signal @param {number | null | undefined} value @param {(shown: number) => string} write
 */
export function bare(signal, value, write = digits) {
  if (value === undefined) return "";
  if (value === null) return "?";
  if (isLink(signal)) return signal.node.signals[value]?.name ?? "?";
  if (signal.options) return signal.options[Math.round(value)] ?? "?";
  return signal.kind === "analog" ? write(value / unitOf(signal)[1]) : digits(value);
}

/** The same with its unit. @param {Signal} signal @param {number | null | undefined} value @param {(shown: number) => string} write */
export function measure(signal, value, write = digits) {
  const text = bare(signal, value, write);
  return typeof value === "number" ? `${text} ${unitText(signal)}`.trimEnd() : text;
}

/** The present value of `signal`, without its unit. @param {Signal} signal @param {number} [decimals] */
export const now = (signal, decimals) =>
  bare(signal, read(signal), decimals === undefined ? digits : (shown) => fixed(shown, decimals));

/** What was typed, with the chosen unit after a bare number. @param {Signal} signal @param {string} typed */
export function withUnit(signal, typed) {
  const text = typed.trim();
  return signal.unit && text !== "" && Number.isFinite(Number(text)) ? `${text} ${unitOf(signal)[0]}` : text;
}

/** What may be written, if that is bounded. @param {Signal} signal */
export function rangeText(signal) {
  const { kind, range } = signal;
  return range && (kind === "analog" || kind === "whole")
    ? `${bare(signal, range[0])} to ${measure(signal, range[1])}`
    : "";
}

/** @param {number} time */
export const clock = (time) => new Date(time).toLocaleTimeString("en-GB");

/** The local date and time, to the millisecond. @param {number} time */
export function stamp(time) {
  const local = new Date(time - 60_000 * new Date(time).getTimezoneOffset());
  return local.toISOString().replace("T", " ").slice(0, -1);
}

/** `web-break` as `Web break`. @param {string} name */
export const title = (name) => name.charAt(0).toUpperCase() + name.slice(1).replace(/[-_]/g, " ");
