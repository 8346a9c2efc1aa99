// The machine from the side. All rolls are to one scale; the distances between them are not.

import { svg, watch } from "../core/dom.js";
import { read, statusOf } from "../core/live.js";
import { find, line, signal } from "../core/model.js";
import { zoneOf } from "./zone.js";

const HEIGHT = 176;
/** The height of the driven rolls' axles. */
const AXLES = 84;
const LARGEST_RADIUS = 68;
const IDLER = 6;

/** A roll that the web passes over (`side` 1) or under (-1). @typedef {{ x: number, y: number, r: number, side: number }} Wheel */

/** Where the web leaves `from` and meets `to`. @param {Wheel} from @param {Wheel} to */
function tangent(from, to) {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const lean = (to.side * to.r - from.side * from.r) / Math.hypot(dx, dy);
  const angle = Math.atan2(dy, dx) - Math.asin(Math.max(-1, Math.min(1, lean)));
  return [from, to].map(({ x, y, r, side }) => ({
    x: x + side * r * Math.sin(angle),
    y: y - side * r * Math.cos(angle),
  }));
}

/** The web from the top of the first wheel to the top of the last, or from where it leaves a winder. @param {Wheel[]} wheels @param {boolean[]} wrapsEnds */
function webPath(wheels, wrapsEnds) {
  const at = (/** @type {{ x: number, y: number }} */ { x, y }) => `${x.toFixed(1)} ${y.toFixed(1)}`;
  const top = (/** @type {Wheel} */ { x, y, r }) => ({ x, y: y - r });
  /** @param {Wheel} wheel @param {{ x: number, y: number }} to */
  const around = ({ r, side }, to) => `A${r.toFixed(1)} ${r.toFixed(1)} 0 0 ${side > 0 ? 1 : 0} ${at(to)}`;
  const runs = wheels.slice(1).map((wheel, i) => tangent(wheels[i], wheel));
  const last = wheels[wheels.length - 1];
  return [
    `M${at(wrapsEnds[0] ? top(wheels[0]) : runs[0][0])}`,
    ...runs.map(([leaves, meets], i) => `${around(wheels[i], leaves)}L${at(meets)}`),
    wrapsEnds[1] ? around(last, top(last)) : "",
  ].join("");
}

/** @param {Section} section @param {() => Wheel} wheel @param {number} scale */
function roll(section, wheel, scale) {
  const { x, y } = wheel();
  const state = () => (statusOf(section.name)?.fault ? "faulted" : read(signal(`${section.name}.runx`)) ? "on" : "off");
  const circle = (/** @type {string} */ kind, /** @type {number | (() => string)} */ r) =>
    svg("circle", { class: kind, cx: x, cy: y, r });
  const radius = () => wheel().r.toFixed(1);
  return svg(
    "g",
    { class: () => `roll ${state()}`, "data-roll": section.name },
    svg("line", { class: "stand", x1: x, x2: x, y1: y, y2: HEIGHT }),
    section.build
      ? [
          circle("full", (scale * section.build.full) / 2),
          circle("wound", radius),
          circle("body", (scale * section.build.core) / 2),
        ]
      : circle("body", radius),
    circle("axle", 2),
  );
}

/** @param {number} position @param {() => Wheel} from @param {() => Wheel} to */
function span(position, from, to) {
  const { sections } = line.machine;
  const holder = sections.find((section) => section.span === position);
  const zone = holder && zoneOf(holder);
  const sensor = { x: (from().x + to().x) / 2, y: AXLES + 46, r: IDLER, side: -1 };
  const wraps = [position, position + 1].map((end) => !sections[end].build);
  const web = svg("path", {
    class: () => {
      if (holder && statusOf(holder.name)?.fault === "web-break") return "web broken";
      return zone?.verdict() ? "web abnormal" : zone?.deviation() === undefined ? "web slack" : "web";
    },
  });
  watch(web, () => web.setAttribute("d", webPath([from(), sensor, to()], wraps)));
  const isBroken = () => holder !== undefined && statusOf(holder.name)?.fault === "web-break";
  const toHolder = holder === sections[position] ? -1 : 1;
  return [
    svg("circle", { class: "idler", cx: sensor.x, cy: sensor.y, r: sensor.r }),
    web,
    // The leader says whose span it is.
    svg("path", {
      class: "leader",
      d: `M${sensor.x} ${sensor.y + IDLER + 3}V${HEIGHT - 16}H${sensor.x + toHolder * 26}V${HEIGHT}`,
    }),
    svg("text", { class: "break", x: sensor.x, y: AXLES + 8, visibility: () => !isBroken() && "hidden" }, "BREAK"),
  ];
}

/** `count` sections from the `first`, with the web that comes in and goes on. @param {number} first @param {number} count @param {number} width */
export function drawing(first, count, width) {
  const { sections } = line.machine;
  const pitch = width / count;
  const largest = Math.max(...sections.map((section) => section.build?.full ?? section.diameter));
  const scale = (2 * Math.min(LARGEST_RADIUS, 0.36 * pitch)) / largest;
  /** @param {number} position @returns {() => Wheel} */
  const wheel = (position) => () => {
    const { name, build, diameter } = sections[position];
    const measured = find(`${name}.diameter`);
    const size = (build && measured && read(measured)) || diameter;
    return { x: (position - first + 0.5) * pitch, y: AXLES, r: (scale * Math.min(size, 1.1 * largest)) / 2, side: 1 };
  };
  const shown = [...sections.keys()].slice(first, first + count);
  const spans = [first - 1, ...shown].filter((position) => position >= 0 && position < sections.length - 1);
  return svg(
    "svg",
    { class: "drawing", width, height: HEIGHT, role: "img", "aria-label": "The web's path, from left to right" },
    shown.map((position) => roll(sections[position], wheel(position), scale)),
    spans.map((position) => span(position, wheel(position), wheel(position + 1))),
  );
}
