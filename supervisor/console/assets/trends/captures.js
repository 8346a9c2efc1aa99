// A drive's recordings: of its last fault, and of its analyzer's four channels.

import { call, explain } from "../core/api.js";
import { fill, follow, h } from "../core/dom.js";
import { read } from "../core/live.js";
import { drives, signal } from "../core/model.js";
import { address } from "../core/route.js";
import { now } from "../core/units.js";
import { action, button } from "../widgets/actions.js";
import { editor, write } from "../widgets/editor.js";
import { empty, fresh, hint, labelled, panel, row, select, tabs } from "../widgets/layout.js";
import { Plots } from "./plots.js";
import { csvButton, readings, zoomButtons } from "./viewer.js";

const RECORDERS = ["fault", "1", "2", "3", "4"];
/** A recording is asked for again until it is there and has stopped growing. */
const RETRY = 1500;
const SETTINGS = {
  input: "Signal",
  trigger: "Trigger",
  slope: "Slope",
  level: "Level, in SI units",
  rate: "Scans a point",
  preview: "Points before",
};

/** @param {string} name @param {string} csv */
function recording(name, csv) {
  const [header, ...lines] = csv
    .trim()
    .split("\n")
    .map((text) => text.split(","));
  const signals = header.slice(1).map(signal);
  const column = (/** @type {Signal} */ { options }, /** @type {number} */ position) =>
    lines.map((cells) => options?.indexOf(cells[position + 1]) ?? Number(cells[position + 1]));
  const rows = { times: lines.map(([time]) => Number(time)), columns: signals.map(column) };
  const plots = new Plots(signals, { isClock: false, height: 420, hasLegends: true });
  plots.cursors = [0];
  plots.show(rows, [rows.times[0], rows.times[rows.times.length - 1]]);
  return [
    row(
      zoomButtons(plots),
      button("Show all", () => plots.zoomTo(undefined)),
      csvButton(`${name}.csv`, plots, rows, String),
      hint("Time 0 is the trigger."),
    ),
    plots.element,
    readings(plots, rows),
  ];
}

/** @param {string} drive @param {string} channel */
function analyzer(drive, channel) {
  const own = (/** @type {string} */ name) => signal(`${drive}.analyzer_${channel}.${name}`);
  const enable = own("enable");
  return panel(
    ["Analyzer ", channel, ": ", fresh(() => now(own("state")))],
    [
      action("Arm", "engineer", () => write([enable, "1"]), {
        unless: () => read(enable) === 1 && "It is armed already.",
        kind: "primary",
      }),
      action("Disarm", "engineer", () => write([enable, "0"]), {
        unless: () => read(enable) === 0 && "It is not armed.",
      }),
    ],
    h(
      "div",
      { class: "fields" },
      Object.entries(SETTINGS).map(([name, label]) => labelled(label, editor(own(name)))),
    ),
    hint("It records 1000 points around the trigger. The settings are locked while it is armed."),
  );
}

/** @param {string} [wanted] @param {string} [which] */
export function capturesPage(wanted, which) {
  const names = drives().map((drive) => drive.name);
  const [node, name] = [
    names.find((known) => known === wanted) ?? names[0],
    RECORDERS.find((known) => known === which) ?? "fault",
  ];
  const body = h("div", { class: "stack" });
  let [shown, retry] = ["", 0];
  const load = async () => {
    const { csv, missing } = await call("capture", { node, name }).catch((error) => ({ missing: explain(error) }));
    if (!body.isConnected) return;
    if (csv === shown) return;
    fill(body, csv === undefined ? empty(`Nothing to show: ${missing}.`) : recording(`${node}-${name}`, csv));
    shown = csv ?? "";
    clearTimeout(retry);
    retry = setTimeout(load, RETRY);
  };
  const herald = signal(name === "fault" ? `${node}.fault` : `${node}.done_rec_${name}`);
  follow(
    body,
    () => read(herald),
    (value) => value !== undefined && load(),
  );
  const drive = select(names, node, { onchange: () => (location.hash = address("captures", drive.value, name)) });
  const recorders = RECORDERS.map((each) => ({
    name: each === "fault" ? "Last fault" : `Analyzer ${each}`,
    href: address("captures", node, each),
    current: each === name,
  }));
  return [
    h("div", { class: "subheader" }, labelled("Drive", drive), tabs("Recorders", recorders)),
    name !== "fault" && analyzer(node, name),
    panel(name === "fault" ? `The last fault of ${node}` : "Recording", null, body),
  ];
}
