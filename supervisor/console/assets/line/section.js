// The drives of a section, and which of them has the web.

import { read, statusOf } from "../core/live.js";
import { find } from "../core/model.js";

/** The value of a signal that the drive's application may not have. @param {string} drive @param {string} name */
export function valueOf(drive, name) {
  const found = find(`${drive}.${name}`);
  return found && read(found);
}

/** The drives with a roll of their own. @param {Section} section */
export const rollsOf = ({ name, spindle }) => (spindle ? [name, spindle] : [name]);

/** @param {Section} section */
export const drivesOf = (section) => [...rollsOf(section), ...section.helpers];

/** The drive of the roll that the web runs on. @param {Section} section */
export const carrierOf = ({ name, spindle }) => (spindle && valueOf(spindle, "carries_web") ? spindle : name);

/** @param {string} drive */
export const conditionOf = (drive) => (statusOf(drive)?.fault ? "faulted" : valueOf(drive, "runx") ? "on" : "off");
