// The path of a taut web over wheels.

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
export function webPath(wheels, wrapsEnds) {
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
