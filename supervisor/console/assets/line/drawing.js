// The machine from the side. All driven rolls are to one scale; the rest, and the distances, are not.

import { svg, watch } from "../core/dom.js";
import { statusOf } from "../core/live.js";
import { line } from "../core/model.js";
import { carrierOf, conditionOf, drivesOf, rollsOf, valueOf } from "./section.js";
import { webPath } from "./web-path.js";
import { zoneOf } from "./zone.js";

/** @typedef {import("./web-path.js").Wheel} Wheel */

const HEIGHT = 184;
/** Depths from the top: of the driven rolls' axles, of the idlers' and of the motors. */
const [AXLES, IDLERS, MOTORS] = [82, 132, 171];
/** The depth of a dancer that is empty, and of one that is full. */
const [EMPTY, FULL] = [112, 40];
const LARGEST_RADIUS = 66;
/** A turret's spindles are this far above and below the other axles. */
const ARM = 39;
const [IDLER, NIP, MOTOR] = [6, 8, 9];
/** An accumulator is drawn with no more loops than this. */
const MOST_LOOPS = 4;

/** @param {string} kind @param {() => { x: number, y: number, r: number }} place */
const circle = (kind, place) =>
  svg("circle", { class: kind, cx: place().x, cy: () => place().y.toFixed(1), r: () => place().r.toFixed(1) });

/** @param {Section} section @param {string} drive @param {() => Wheel} wheel @param {number} scale */
function roll({ build, nip, spindle }, drive, wheel, scale) {
  const sized = (/** @type {number} */ diameter) => () => ({ ...wheel(), r: (scale * diameter) / 2 });
  const presser = () => {
    const { x, y, r } = wheel();
    return { x, y: y - r - NIP - (valueOf(drive, "nip_lift") ? 9 : 1.5), r: NIP };
  };
  const isBare = () => spindle !== null && valueOf(drive, "carries_web") === 0 && valueOf(drive, "roll_ready") === 0;
  return svg(
    "g",
    { class: () => `roll ${conditionOf(drive)}`, "data-roll": drive },
    svg("title", {}, drive),
    build
      ? [
          circle("full", sized(build.full)),
          svg("g", { visibility: () => isBare() && "hidden" }, circle("wound", wheel)),
          circle("body", sized(build.core)),
        ]
      : circle("body", wheel),
    nip && circle("nip", presser),
    circle("axle", () => ({ ...wheel(), r: 2 })),
  );
}

/** A section's frame, with a motor for each of its drives. @param {Section} section @param {number} x */
function stand(section, x) {
  const drives = drivesOf(section);
  const motor = (/** @type {string} */ drive, /** @type {number} */ position) => {
    const at = x + (position - (drives.length - 1) / 2) * (2 * MOTOR + 4);
    return svg(
      "g",
      { class: () => `motor ${conditionOf(drive)}`, "data-motor": drive },
      svg("title", {}, drive),
      svg("circle", { class: "body", cx: at, cy: MOTORS, r: MOTOR }),
      svg("text", { x: at, y: MOTORS + 3.5 }, "M"),
    );
  };
  return [
    svg("line", { class: "stand", x1: x, x2: x, y1: AXLES, y2: HEIGHT }),
    section.spindle && svg("line", { class: "arm", x1: x, x2: x, y1: AXLES - ARM, y2: AXLES + ARM }),
    drives.map(motor),
  ];
}

/** The loops of a span's dancer, the radius of their rolls, and half the width of it all. @param {Section} holder */
function sizeOf({ dancer }) {
  const loops = Math.min(MOST_LOOPS, Math.ceil((dancer?.strands ?? 0) / 2));
  const r = loops > 1 ? 3.5 : IDLER;
  return { loops, r, reach: 2.2 * r * loops + r + 1 };
}

/** @param {number} position Of a span. */
const holderOf = (position) => line.machine.sections.find((section) => section.span === position);

/** Loops of web between fixed idlers and a carriage, which rises as it stores. @param {Section} section @param {number} x */
function loopsOf(section, x) {
  const [holder, { loops, r, reach }] = [section.name, sizeOf(section)];
  const depth = (/** @type {string} */ name) =>
    EMPTY + ((FULL - EMPTY) * Math.max(0, Math.min(100, valueOf(holder, name) ?? 0))) / 100;
  const wheels = Array.from({ length: 2 * loops + 1 }, (_, i) => () => ({
    x: x + 2.2 * r * (i - loops),
    r,
    ...(i % 2 === 0 ? { y: IDLERS, side: -1 } : { y: depth("dancer_position"), side: 1 }),
  }));
  const across = (/** @type {string} */ name) => () => `M${x - reach} ${depth(name).toFixed(1)}h${2 * reach}`;
  const parts = svg(
    "g",
    { "data-dancer": holder },
    svg("rect", { class: "travel", x: x - reach, y: FULL - 10, width: 2 * reach, height: EMPTY - FULL + 20, rx: 4 }),
    svg("path", { class: "setpoint", d: across("dancer_setpoint") }),
    wheels.map((wheel, i) => circle(i % 2 === 0 ? "idler" : "carriage", wheel)),
  );
  return { wheels, parts };
}

/** @param {number} position @param {() => Wheel} from @param {() => Wheel} to @param {boolean} isSplit It goes on in another row. */
function span(position, from, to, isSplit) {
  const { sections } = line.machine;
  const isHeldFromBefore = sections[position].span === position;
  const holder = sections[isHeldFromBefore ? position : position + 1];
  const [zone, toHolder] = [zoneOf(holder), isHeldFromBefore ? -1 : 1];
  const x = (from().x + to().x) / 2 + (isSplit ? toHolder * sizeOf(holder).reach : 0);
  const sensor = () => ({ x, y: IDLERS, r: IDLER, side: -1 });
  const { wheels, parts } = holder.dancer ? loopsOf(holder, x) : { wheels: [sensor], parts: circle("idler", sensor) };
  const isBroken = () => statusOf(holder.name)?.fault === "web-break";
  const web = svg("path", {
    class: () => {
      if (isBroken()) return "web broken";
      return zone.verdict() ? "web abnormal" : zone.deviation() === undefined ? "web slack" : "web";
    },
  });
  const wraps = [position, position + 1].map((end) => !sections[end].build);
  const placed = () => [from, ...wheels, to].map((wheel) => wheel());
  watch(web, () => web.setAttribute("d", webPath(placed(), wraps)));
  return [
    parts,
    web,
    // The leader says whose span it is.
    svg("path", {
      class: "leader",
      d: `M${x} ${IDLERS + IDLER + 3}V${HEIGHT - 16}h${26 * toHolder}V${HEIGHT}`,
    }),
    svg(
      "text",
      {
        class: "break",
        x: x + (isSplit ? 16 * toHolder : 0),
        y: holder.dancer ? 22 : AXLES + 8,
        visibility: () => !isBroken() && "hidden",
      },
      "BREAK",
    ),
  ];
}

/** `count` sections from the `first`, with the web that comes in and goes on. @param {number} first @param {number} count @param {number} width */
export function drawing(first, count, width) {
  const { sections } = line.machine;
  const pitch = width / count;
  const largestOf = (/** @type {Section} */ { build, diameter }) => build?.full ?? diameter;
  const isSplit = (/** @type {number} */ position) => (position + 1) % count === 0;
  const intrusion = (/** @type {number} */ position) => {
    const holder = holderOf(position);
    return holder?.dancer ? sizeOf(holder).reach * (isSplit(position) ? 2 : 1) : 0;
  };
  const roomFor = (/** @type {number} */ position) => {
    const beside = pitch / 2 - 8 - Math.max(12, intrusion(position - 1), intrusion(position));
    return Math.min(sections[position].spindle ? ARM - 2 : LARGEST_RADIUS, Math.max(beside, pitch / 8));
  };
  const scale = Math.min(...sections.map((section, position) => (2 * roomFor(position)) / largestOf(section)));
  const middle = (/** @type {number} */ position) => (position - first + 0.5) * pitch;
  /** @param {number} position @param {string} drive @returns {Wheel} */
  const wheel = (position, drive) => {
    const section = sections[position];
    const size = (section.build && valueOf(drive, "diameter")) || section.diameter;
    const y = AXLES + (drive === section.spindle ? ARM : section.spindle ? -ARM : 0);
    return { x: middle(position), y, r: (scale * Math.min(size, 1.1 * largestOf(section))) / 2, side: 1 };
  };
  const carrying = (/** @type {number} */ position) => () => wheel(position, carrierOf(sections[position]));
  const shown = [...sections.keys()].slice(first, first + count);
  const spans = [first - 1, ...shown].filter((position) => position >= 0 && position < sections.length - 1);
  return svg(
    "svg",
    { class: "drawing", width, height: HEIGHT, role: "img", "aria-label": "The web's path, from left to right" },
    shown.map((position) => [
      stand(sections[position], middle(position)),
      rollsOf(sections[position]).map((drive) => roll(sections[position], drive, () => wheel(position, drive), scale)),
    ]),
    spans.map((position) => span(position, carrying(position), carrying(position + 1), isSplit(position))),
  );
}
