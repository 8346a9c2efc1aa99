// A plot for each unit, one above the other, with one time axis and two cursors.

import { h, onWidth, svg } from "../core/dom.js";
import { clock, digits, unitOf, unitText } from "../core/units.js";
import uPlot from "../vendor/uPlot.esm.js";

/** None is red or amber, which are for alarms. Dashes tell the pens apart without their colours. */
const COLOURS = ["#1f2933", "#2563a8", "#0f7d78", "#7a4fa3", "#6b7a2a", "#6f7c89", "#3d94c9", "#7b5b43"];
const DASHES = [[], [9, 3], [2, 3], [9, 3, 2, 3], [5, 5]];
const INK = "#4c5661";
const FONT = "12px Inter, system-ui, sans-serif";

/** Times in seconds, and a column in SI units for each signal. @typedef {{ times: number[], columns: (number | null)[][] }} Rows */

/** @param {Signal} signal */
const groupOf = (signal) => (signal.options || signal.kind === "bit" ? "state" : unitText(signal));

/** @param {Signal[]} signals @param {number} position */
function penOf(signals, position) {
  const earlier = signals.slice(0, position).filter((other) => groupOf(other) === groupOf(signals[position])).length;
  return { colour: COLOURS[earlier % COLOURS.length], dash: DASHES[earlier % DASHES.length] };
}

/** @param {Signal[]} signals @param {number} position */
export function swatch(signals, position) {
  const { colour, dash } = penOf(signals, position);
  const stroke = { stroke: colour, "stroke-width": 2, "stroke-dasharray": dash.join(" ") || null };
  return svg(
    "svg",
    { class: "swatch", width: 28, height: 10, "aria-hidden": true },
    svg("path", { d: "M0 5h28", ...stroke }),
  );
}

export class Plots {
  element = h("div", { class: "plots" });
  /** What is zoomed into, if anything is. @type {[number, number] | undefined} */
  zoom;
  /** The times of the cursors A and B. @type {number[]} */
  cursors = [];
  /** The time under the pointer. @type {number | undefined} */
  pointer;
  /** @type {[number, number]} */
  #whole = [0, 1];
  /** @type {{ plot: uPlot, members: number[] }[]} */
  #plots;

  /** @param {Signal[]} signals @param {{ isClock: boolean, height: number, hasLegends: boolean }} options `height` is shared out. */
  constructor(signals, { isClock, height, hasLegends }) {
    this.signals = signals;
    const groups = [...Map.groupBy(signals.keys(), (position) => groupOf(signals[position]))];
    const each = Math.max(120, Math.floor(height / groups.length));
    const key = String(Math.random());
    this.#plots = groups.map(([unit, members], position) => {
      const isLast = position === groups.length - 1;
      const options = this.#options(unit, members, { isClock, isLast, key, height: each + (isLast ? 24 : 0) });
      const pen = (/** @type {number} */ member) =>
        h("small", { class: "pen" }, swatch(signals, member), signals[member].fullName);
      if (hasLegends) this.element.append(h("div", { class: "legend" }, members.map(pen)));
      const plot = new uPlot(options, [[], ...members.map(() => [])], this.element);
      plot.over.addEventListener("click", (event) => this.#placeCursor(plot.posToVal(event.offsetX, "x")));
      return { plot, members };
    });
    onWidth(this.element, (width) => this.#plots.forEach(({ plot }) => plot.setSize({ width, height: plot.height })));
  }

  /** The times in view. */
  get view() {
    return this.zoom ?? this.#whole;
  }

  /** @param {Rows} rows @param {[number, number]} whole What is in view without a zoom. */
  show({ times, columns }, whole) {
    this.#whole = whole;
    for (const { plot, members } of this.#plots) {
      const shown = members.map((member) => {
        const size = unitOf(this.signals[member])[1];
        return columns[member].map((value) => value && value / size);
      });
      plot.setData([times, ...shown], false);
    }
    this.zoomTo(this.zoom);
  }

  /** @param {[number, number] | undefined} zoom */
  zoomTo(zoom) {
    this.zoom = zoom;
    const [min, max] = this.view;
    for (const { plot } of this.#plots) plot.setScale("x", { min, max });
  }

  /** Scales the view about the cursors or its middle, and moves it by a share of its width. @param {number} factor */
  move(factor, shift = 0) {
    const [from, to] = this.view;
    const around = shift === 0 && this.cursors.length > 0 ? this.cursors : this.view;
    const middle = (around[0] + around[around.length - 1]) / 2 + shift * (to - from);
    const half = Math.min(3600, Math.max(0.02, (factor * (to - from)) / 2));
    this.zoomTo([middle - half, middle + half]);
  }

  /** @param {number} time */
  #placeCursor(time) {
    this.cursors = this.cursors.length === 1 ? [this.cursors[0], time] : [time];
    this.zoomTo(this.view);
    this.#plots.forEach(({ plot }) => plot.redraw(false));
  }

  /** @param {uPlot} plot */
  #drawCursors({ ctx, bbox, valToPos }) {
    ctx.save();
    ctx.setLineDash([]);
    Object.assign(ctx, {
      fillStyle: COLOURS[0],
      font: `bold ${12 * devicePixelRatio}px Inter, system-ui, sans-serif`,
      textAlign: "left",
      textBaseline: "top",
    });
    this.cursors.forEach((time, position) => {
      const x = Math.round(valToPos(time, "x", true));
      if (x < bbox.left || x > bbox.left + bbox.width) return;
      ctx.fillRect(x, bbox.top, devicePixelRatio, bbox.height);
      ctx.fillText("AB"[position], x + 4 * devicePixelRatio, bbox.top + 2);
    });
    ctx.restore();
  }

  /** @param {string} unit @param {number[]} members @param {{ isClock: boolean, isLast: boolean, key: string, height: number }} place @returns {uPlot.Options} */
  #options(unit, members, { isClock, isLast, key, height }) {
    const axis = {
      stroke: INK,
      font: FONT,
      labelFont: `bold ${FONT}`,
      grid: { stroke: "#dfe2e6", width: 1 },
      ticks: { show: false },
    };
    /** @param {number} time @param {number} step */
    const timeText = (time, step) => {
      if (!isClock) return `${digits(time, 4)} s`;
      return clock(1000 * time) + (step < 1 ? (time % 1).toFixed(step < 0.1 ? 2 : 1).slice(1) : "");
    };
    const series = members.map((member) => {
      const { colour, dash } = penOf(this.signals, member);
      const paths = this.signals[member].kind === "analog" ? undefined : uPlot.paths.stepped?.({ align: 1 });
      return {
        stroke: colour,
        width: 1.5,
        dash: dash.map((length) => length * devicePixelRatio),
        points: { show: false },
        ...(paths && { paths }),
      };
    });
    return {
      width: 300,
      height,
      padding: [8, 28, isLast ? 0 : 8, 0],
      legend: { show: false },
      scales: { x: { time: isClock } },
      series: [{}, ...series],
      axes: [
        {
          ...axis,
          size: isLast ? 30 : 0,
          space: 90,
          values: (_, times, __, ___, step) => times.map((time) => (isLast ? timeText(time, step) : "")),
        },
        {
          ...axis,
          size: 58,
          space: 28,
          label: unit,
          labelSize: 20,
          values: (_, values) => values.map((value) => digits(value, 6)),
        },
      ],
      cursor: {
        y: false,
        sync: { key },
        drag: { x: true, y: false, dist: 6, setScale: false },
        bind: { dblclick: () => null },
      },
      hooks: {
        draw: [(plot) => this.#drawCursors(plot)],
        setCursor: [
          ({ cursor: { left = -1 }, posToVal }) => (this.pointer = left >= 0 ? posToVal(left, "x") : undefined),
        ],
        setSelect: [
          (plot) => {
            const { left, width } = plot.select;
            if (width <= 0) return;
            const zoom = /** @type {[number, number]} */ ([left, left + width].map((x) => plot.posToVal(x, "x")));
            this.#plots.forEach((other) => other.plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false));
            this.zoomTo(zoom);
          },
        ],
      },
    };
  }
}
