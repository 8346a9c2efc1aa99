// What the events and the status amount to: alarms, and conditions that are no events.

import { live, statusOf } from "../core/live.js";
import { findNode, unmarked } from "../core/model.js";
import { title } from "../core/units.js";

/**
 * @typedef {LineEvent & { place: string, active: boolean, hasCapture: boolean }} Alarm
 * An event, the node that it concerns, whether it is still latched, and whether that node's fault recorder holds it.
 */

/** @param {LineEvent} event */
const isFault = ({ severity }) => severity === "fault" || severity === "first-out";

/** A first-out is the supervisor's event, and names its section. @param {LineEvent} event */
function placeOf({ node, severity, detail }) {
  const section = severity === "first-out" && detail.split(" = ")[1];
  return section && section !== "none" ? section : node;
}

/** The faults of `node` since the last reset that any followed. @param {string} node */
function lastStop(node) {
  const own = live.events.filter((event) => event.node === node);
  const before = own.slice(0, own.findLastIndex(isFault) + 1);
  const faults = before.slice(before.findLastIndex((event) => event.name === "faults-cleared") + 1).filter(isFault);
  // A restart clears faults without an event. The latched one was the first after it.
  const latched = faults.findLastIndex((event) => event.name === statusOf(node)?.fault);
  return { faults: faults.slice(Math.max(latched, 0)), isLatched: latched >= 0 };
}

/** @type {{ events?: LineEvent[], status?: Status, alarms: Alarm[] }} */
let known = { alarms: [] };

/** Every event: the latched first-out, then the other latched faults, then the rest, newest first. */
export function alarms() {
  const { events, status } = live;
  if (known.events === events && known.status === status) return known.alarms;
  const stops = new Map(events.map(({ node }) => [node, lastStop(node)]));
  const all = events.map((event) => {
    const [stop, place] = [stops.get(event.node), placeOf(event)];
    const isRecent = stop?.faults.includes(event) ?? false;
    const hasCapture = isRecent && (stops.get(place)?.faults.some(({ name }) => name === event.name) ?? false);
    return {
      ...event,
      advice: unmarked(event.advice),
      place,
      hasCapture,
      active: isRecent && (stop?.isLatched ?? false),
    };
  });
  const rank = (/** @type {Alarm} */ alarm) => (alarm.active ? (alarm.severity === "first-out" ? 0 : 1) : 2);
  known = { events, status, alarms: all.reverse().sort((a, b) => rank(a) - rank(b) || b.time - a.time) };
  return known.alarms;
}

/** @param {Alarm} alarm */
export const isUnacknowledged = (alarm) => alarm.severity !== "notice" && !alarm.acknowledged;

/** @param {Alarm} alarm */
export const needsAttention = (alarm) => alarm.active || isUnacknowledged(alarm);

/** @param {Alarm} alarm */
export const whereAndWhat = ({ name, place }) => (place === "line" ? title(name) : `${title(name)} on ${place}`);

/** A node's name keeps its case. @param {string} text */
const sentence = (text) => `${findNode(text.split(/[ .]/)[0]) ? text : text.charAt(0).toUpperCase() + text.slice(1)}.`;

/** What is abnormal for as long as it lasts. @returns {{ label: string, text: string }[]} */
export function conditions() {
  const { nodes, warnings } = live.status;
  const running = nodes.filter((node) => node.state === "running");
  const down = nodes
    .filter((node) => node.state !== "running")
    .map(({ name, state }) => ({
      label: "Node down",
      text:
        state === "absent" ? `${name} does not answer.` : `${name} waits for its retained values, or for the plant.`,
    }));
  const lost = running.flatMap(({ name, links }) =>
    links
      .filter((link) => !link.ok)
      .map((link) => ({ label: "Link lost", text: `${name} gets no ${link.producer}.${link.exchange}.` })),
  );
  const silent = running.flatMap(({ name, ports }) =>
    ports
      .filter((port) => port.loss)
      .map((port) => ({ label: "Client lost", text: `${port.protocol} on ${name}: ${port.loss}.` })),
  );
  const forced = nodes
    .flatMap((node) => node.forces)
    .map(({ name }) => ({ label: "Forced", text: `${name} is forced.` }));
  return [
    ...down,
    ...lost,
    ...silent,
    ...forced,
    ...warnings.map((text) => ({ label: "Warning", text: sentence(text) })),
  ];
}
