// A zone's tension against its band.

import { h, svg } from "../core/dom.js";
import { read } from "../core/live.js";
import { find, signal } from "../core/model.js";
import { valueOf } from "./section.js";

/** The band is this share either side of the demand, or the load cell's noise if that is wider. */
const BAND = 0.05;
/** The gauge reaches this many bands either side. */
const REACH = 3;

/** How the section is regulated now. An application of the user's may have only one way. @param {Section} section */
export function modeOf({ name, control }) {
  const mode = find(`${name}.mode`);
  return mode?.options?.[read(mode) ?? mode.default] ?? control;
}

/** @param {Section} section */
export function zoneOf({ name }) {
  const value = (/** @type {string} */ key) => valueOf(name, key);
  const tension = find(`${name}.sensed_tension`) ?? signal(`${name}.tension`);
  /** In bands from the demand; undefined while none is asked for. */
  const deviation = () => {
    const [actual, demand, tolerance] = [read(tension), value("tension_demand"), value("noise_tension")];
    if (typeof actual !== "number" || !demand || !value("tension_enable")) return undefined;
    return (actual - demand) / Math.max(BAND * demand, tolerance ?? 0);
  };
  /** Tension that is still being built, or let go, is not judged. */
  const verdict = () => {
    const [bands, established] = [deviation(), value("span_watch.established")];
    if (bands === undefined || established === 0 || Math.abs(bands) <= 1) return "";
    return bands > 0 ? "High" : "Low";
  };
  return { tension, deviation, verdict };
}

/** @param {ReturnType<typeof zoneOf>} zone */
export function gauge({ deviation, verdict }) {
  const percent = (/** @type {number} */ bands) => 50 + (48 * Math.max(-REACH, Math.min(REACH, bands))) / REACH;
  return h(
    "div",
    { class: () => (verdict() ? "gauge abnormal" : "gauge") },
    svg(
      "svg",
      { role: "img", "aria-label": () => `Tension is ${verdict().toLowerCase() || "not abnormal"}` },
      svg("rect", { class: "track", y: 9, width: "100%", height: 8, rx: 2 }),
      svg("rect", { class: "band", x: `${percent(-1)}%`, y: 9, width: `${percent(1) - percent(-1)}%`, height: 8 }),
      svg("line", { class: "target", x1: "50%", x2: "50%", y1: 9, y2: 20 }),
      svg(
        "svg",
        {
          x: () => `${percent(deviation() ?? 0).toFixed(1)}%`,
          visibility: () => deviation() === undefined && "hidden",
        },
        svg("path", { class: "pointer", d: "M-6 0h12l-6 11z" }),
      ),
    ),
  );
}
