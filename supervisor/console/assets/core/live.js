// Polls the supervisor for whatever the page has last read, and knows whether the link is up.
//
// Polling holds no connection open, so any number of tabs leave the browser room to send a stop.

import { call, isUnknownToken } from "./api.js";
import { refresh } from "./dom.js";
import { line } from "./model.js";

const PERIOD = 200;
const RETRY = 1000;
/** Without a new sample for this long, the link counts as lost. */
const SILENCE = 2000;
const POLL_PATIENCE = 5000;

export const live = {
  connected: false,
  /** Of the newest sample, by the supervisor's clock. */
  time: 0,
  /** The line commands that would be refused, and why. @type {Map<string, string>} */
  refusals: new Map(),
  /** @type {Status} */
  status: { nodes: [], warnings: [] },
  /** Oldest first. @type {LineEvent[]} */
  events: [],
};

/** @typedef {{ pens: Signal[], after: number, take: (trend: Trend) => void }} Recorder */

/** @type {Map<number, number | null>} */
let values = new Map();
/** @type {Set<number>} */
let wanted = new Set();
/** @type {Recorder | undefined} */
let recorder;
const versions = { status: -1, events: -1 };
let heard = -Infinity;

/**
 * The value of `signal`, which from now on is polled. It is null while its node is silent, and
 * undefined until the next poll.
 * @param {Signal} signal
 */
export function read(signal) {
  if (signal.access === "constant" || signal.access === "hidden") return signal.default;
  wanted.add(signal.id);
  return values.get(signal.id);
}

/** Has the next poll bring `asking` its new rows. @param {Recorder} asking */
export function record(asking) {
  recorder = asking;
}

/** @param {string} name */
export const statusOf = (name) => live.status.nodes.find((node) => node.name === name);

/** The value that `signal` is forced to, if it is. @param {Signal} signal */
export const forceOn = (signal) =>
  statusOf(signal.node.name)?.forces.find((force) => force.name === signal.fullName)?.value;

/** @param {"status" | "events"} name @param {number} version */
async function renew(name, version) {
  if (versions[name] === version) return;
  live[name] = await call(name, {}, POLL_PATIENCE);
  versions[name] = version;
}

async function poll() {
  const [signals, asking] = [[...wanted], recorder];
  const pens = asking?.pens.map((pen) => pen.id) ?? [];
  /** @type {Live | null} */
  const answer = await call("live", { edition: line.edition, signals, pens, after: asking?.after ?? 0 }, POLL_PATIENCE);
  if (!answer) return location.reload();
  await Promise.all([renew("status", answer.status_version), renew("events", answer.events_version)]);
  values = new Map(signals.map((id, position) => [id, answer.values[position]]));
  if (answer.trend) asking?.take(answer.trend);
  if (answer.time !== live.time) heard = performance.now();
  [live.time, live.refusals] = [answer.time, new Map(answer.refusals)];
}

function show() {
  live.connected = performance.now() - heard < SILENCE;
  [wanted, recorder] = [new Set(), undefined];
  refresh();
}

/** Polls for as long as the page is open. */
export async function stayLive() {
  // A poll that hangs must not leave the last values looking fresh.
  setInterval(() => live.connected && performance.now() - heard >= SILENCE && show(), PERIOD);
  for (;;) {
    let pause = PERIOD;
    try {
      await poll();
    } catch (error) {
      if (isUnknownToken(error)) location.reload();
      [heard, pause] = [-Infinity, RETRY];
    }
    show();
    const isIncomplete = live.connected && [...wanted].some((id) => !values.has(id));
    await new Promise((wake) => setTimeout(wake, isIncomplete ? 0 : pause));
  }
}
