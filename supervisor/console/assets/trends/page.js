// Live trends of any signals.

import { h, watch } from "../core/dom.js";
import { record } from "../core/live.js";
import { allSignals, drives, find, isLink, line } from "../core/model.js";
import { address } from "../core/route.js";
import { rollsOf } from "../line/section.js";
import { button, tell } from "../widgets/actions.js";
import { empty, link, panel, row } from "../widgets/layout.js";
import { signalSearch } from "../widgets/search.js";
import { Plots } from "./plots.js";
import { csvButton, readings, zoomButtons } from "./viewer.js";

const MOST_PENS = 16;
/** In seconds. The supervisor keeps as much as the longest. */
const SPANS = new Map([
  [30, "30 s"],
  [120, "2 min"],
  [600, "10 min"],
]);
const KEPT = 600;
/** Rows that are further apart than this have a gap between them. */
const GAP = 2;

let span = 120;
/** The pens of the last visit. @type {string[] | undefined} */
let lastPens;

/** A zone without a load cell has only its estimate. @param {Section} section */
const tensionOf = ({ name, control }) =>
  (["dancer", "torque"].includes(control) && find(`${name}.sensed_tension`)?.fullName) || `${name}.tension`;

/** @returns {Record<string, string[]>} */
function presets() {
  const { sections } = line.machine;
  const dancers = sections.filter(({ dancer }) => dancer).map(({ name }) => `${name}.dancer_position`);
  const all = {
    Tensions: ["line.speed", ...sections.filter((section) => section.span !== null).map(tensionOf)],
    Speeds: ["line.speed_reference", ...sections.flatMap(rollsOf).map((drive) => `${drive}.speed`)],
    Currents: ["line.speed", ...drives().map(({ name }) => `${name}.current`)],
    ...(dancers.length > 0 && { Dancers: ["line.speed", ...dancers] }),
  };
  return Object.fromEntries(Object.entries(all).map(([name, pens]) => [name, pens.slice(0, MOST_PENS)]));
}

/** @param {string[]} names */
const signalsNamed = (names) => [...new Set(names)].flatMap((name) => find(name) ?? []).slice(0, MOST_PENS);

/** Plots that fill with the history of `pens`, and then follow them. @param {Signal[]} pens @param {number} height @param {() => number} seconds */
function livePlots(pens, height, seconds, hasLegends = false) {
  const plots = new Plots(pens, { isClock: true, height, hasLegends });
  /** @type {import("./plots.js").Rows} */
  const rows = { times: [], columns: pens.map(() => []) };
  /** @type {import("../core/live.js").Recorder} */
  const recorder = {
    pens,
    after: 0,
    take({ times, columns }) {
      if (times.length === 0) return;
      times.forEach((millis, position) => {
        const [time, last] = [millis / 1000, rows.times.at(-1)];
        if (last !== undefined && time - last > GAP)
          add(
            (last + time) / 2,
            pens.map(() => null),
          );
        add(
          time,
          columns.map((column) => column[position]),
        );
      });
      recorder.after = times[times.length - 1];
      const newest = recorder.after / 1000;
      // What is being looked at stays, for up to an hour.
      const oldest = Math.max(newest - 3600, Math.min(newest - KEPT, plots.view[0]));
      const old = rows.times.findIndex((time) => time >= oldest);
      [rows.times, ...rows.columns].forEach((column) => column.splice(0, old));
      plots.show(rows, [newest - seconds(), newest]);
    },
  };
  /** @param {number} time @param {(number | null)[]} values */
  function add(time, values) {
    rows.times.push(time);
    values.forEach((value, pen) => rows.columns[pen].push(value));
  }
  watch(plots.element, () => record(recorder));
  return { plots, rows };
}

/** The last two minutes of speed and tensions. */
export function overviewTrend() {
  const names = presets().Tensions;
  const pens = signalsNamed(names);
  const heading = link(address("trends", ...names), "Last two minutes");
  return panel(heading, null, livePlots(pens, 240, () => 120, true).plots.element);
}

/** @param {string[]} names */
export function trendsPage(...names) {
  const pens = signalsNamed(names.length > 0 ? names : (lastPens ?? presets().Tensions));
  const shown = (lastPens = pens.map((pen) => pen.fullName));
  // The name that no signal has keeps an empty list from standing for the last one.
  const go = (/** @type {string[]} */ wanted) =>
    (location.hash = address("trends", ...(wanted.length > 0 ? wanted : ["none"])));
  const add = (/** @type {Signal} */ signal) =>
    pens.length < MOST_PENS
      ? go([...shown, signal.fullName])
      : tell(`A trend takes ${MOST_PENS} signals at most.`, true);
  const choosing = [
    signalSearch(
      "Add a signal",
      allSignals().filter((signal) => !isLink(signal)),
      add,
    ),
    Object.entries(presets()).map(([name, preset]) => button(name, () => go(preset))),
  ];
  if (pens.length === 0) return panel("Trends", choosing, empty("Add a signal to see its last ten minutes."));

  const { plots, rows } = livePlots(pens, Math.max(320, innerHeight - 330 - 36 * Math.min(pens.length, 5)), () => span);
  const follow = () => {
    plots.cursors = [];
    plots.zoomTo(undefined);
  };
  const spans = [...SPANS].map(([seconds, name]) =>
    button(name, () => ((span = seconds), follow()), { "aria-pressed": () => span === seconds && !plots.zoom }),
  );
  const remove = (/** @type {Signal} */ pen) =>
    button("Remove", () => go(shown.filter((name) => name !== pen.fullName)), {
      class: "small",
      "aria-label": `Remove ${pen.fullName}`,
    });
  return panel(
    "Trends",
    choosing,
    row(
      h("div", { class: "choice", role: "group", "aria-label": "Span" }, spans),
      zoomButtons(plots),
      button(
        () => (plots.zoom ? "Paused: go live" : "Pause"),
        () => (plots.zoom ? follow() : plots.zoomTo(plots.view)),
        { "aria-pressed": () => Boolean(plots.zoom) },
      ),
      csvButton(`${line.machine.name}-trend.csv`, plots, rows, (time) =>
        new Date(Math.round(1000 * time)).toISOString(),
      ),
    ),
    plots.element,
    readings(plots, rows, remove),
  );
}
