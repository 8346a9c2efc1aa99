// The line's state and its commands.

import { h, region } from "../core/dom.js";
import { live } from "../core/live.js";
import { signal, unmarked } from "../core/model.js";
import { now, title } from "../core/units.js";
import { action, command, obstacle } from "../widgets/actions.js";

/** @type {Record<string, Content>} */
const LABELS = { estop: ["Software e-stop", h("small", {}, "Not a safety device")] };

export function lineState() {
  const state = () => now(signal("line.state"));
  const kind = () =>
    ["faulted", "estopped"].includes(state())
      ? "badge fault"
      : ["listening", "?"].includes(state())
        ? "badge warning"
        : "";
  return h(
    "b",
    { class: kind },
    h("span", { class: "live", "data-signal": "line.state" }, () =>
      state() === "estopped" ? "E-stopped" : title(state()),
    ),
  );
}

/** @param {string} name */
export function lineCommand(name) {
  const unless = () => live.refusals.has(name) && `Cannot ${name}: ${live.refusals.get(name)}.`;
  return action(LABELS[name] ?? title(name), "operator", () => command(name), { unless, kind: `command ${name}` });
}

/** Says what each command lacks that is not allowed now. */
export function permissives() {
  const lacks = () => {
    if (obstacle("operator")) return [["All commands", obstacle("operator")]];
    // There being no ramp to hold is the normal state of a standing line.
    const refusals = [...live.refusals].filter(([name]) => name !== "hold");
    return [...Map.groupBy(refusals, ([, why]) => why)].map(([why, names]) => [
      names.map(([name]) => title(name)).join(", "),
      `${unmarked(why)}.`,
    ]);
  };
  return region(h("p", { class: "permissives", "aria-label": "Missing permissives" }), lacks, (list) =>
    list.map(([names, why]) => h("span", {}, h("b", {}, `${names}: `), why)),
  );
}
