// What never changes while a page is open: the line's description, and who is looking.

/** @type {Description} */
export let line;
/** @type {Session} */
export let session;

/** @type {Map<string, Signal>} */
const byName = new Map();
/** @type {Role[]} */
const ROLES = ["viewer", "operator", "engineer"];

/** The supervisor's own words, without the marks that set off a name in them. @param {string} text */
export const unmarked = (text) => text.replaceAll("`", "");

/** @param {Description} description @param {Session} caller */
export function adopt(description, caller) {
  [line, session] = [description, caller];
  for (const node of line.nodes) {
    node.signals.forEach((each, slot) => {
      Object.assign(each, { node, id: node.first + slot, fullName: `${node.name}.${each.name}` });
      each.about &&= unmarked(each.about);
      if (isListed(each) && !byName.has(each.fullName)) byName.set(each.fullName, each);
    });
  }
}

/** @param {Role} role */
export const hasRole = (role) => ROLES.indexOf(session.role) >= ROLES.indexOf(role);

/** @param {string} name A full name, such as `pull.tension`. */
export const find = (name) => byName.get(name);

/** As `find`, for a signal that is sure to be there. @param {string} name */
export function signal(name) {
  const found = find(name);
  if (!found) throw new Error(`the line has no signal ${name}`);
  return found;
}

export const allSignals = () => [...byName.values()];

/** @param {string | undefined} name */
export const findNode = (name) => line.nodes.find((node) => node.name === name);

export const drives = () => line.nodes.filter((node) => node.design.kind === "drive");

/** @param {Signal} each */
export const isListed = (each) => each.access !== "hidden";

/** @param {Signal} each */
export const isLink = (each) => each.kind.endsWith("link");

/** @param {Signal} each */
export const canBeForced = (each) => each.access === "input" || isLink(each);

/** The signals that `link` may point to. @param {Signal} link */
export function sourcesFor(link) {
  const fits = (/** @type {Signal} */ source) =>
    link.kind === "link" || (link.kind === "bit-link") === (source.kind === "bit");
  return link.node.signals.filter((source) => isListed(source) && !isLink(source) && fits(source));
}

/** A test for signals whose number, name, label or description has every word of `text`. @param {string} text */
export function searchFor(text) {
  const plain = (/** @type {string} */ words) => words.toLowerCase().replace(/[_.-]/g, " ");
  const words = plain(text).split(" ").filter(Boolean);
  return (/** @type {Signal} */ each) => {
    const known = plain([each.number, each.fullName, each.label, each.about].join(" "));
    return words.every((word) => known.includes(word));
  };
}
