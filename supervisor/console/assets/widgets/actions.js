// Buttons that change the line, and what is said when they do or cannot.

import { call, explain } from "../core/api.js";
import { h } from "../core/dom.js";
import { live } from "../core/live.js";
import { hasRole, session } from "../core/model.js";
import { badge, row } from "./layout.js";

const NOTE_TIME = 5000;

/** One at a time. A refusal stays until it is dismissed or the next call is made. */
export const notes = h("div", { class: "notes" });

const topDialog = () => [...document.querySelectorAll("dialog")].at(-1);

/** @param {string} text */
export function tell(text, isRefusal = false) {
  /** @type {HTMLElement} */
  const note = h(
    "div",
    { class: "note", role: isRefusal ? "alert" : "status" },
    isRefusal && badge("warning", "Not done"),
    h("span", {}, text),
    button("Dismiss", () => note.remove()),
  );
  (topDialog()?.querySelector(".notes") ?? notes).replaceChildren(note);
  if (!isRefusal) setTimeout(() => note.remove(), NOTE_TIME);
}

/** Makes a call, and tells of a refusal, after which the result is undefined. @param {string} name @param {unknown} [body] */
export async function act(name, body) {
  document.querySelectorAll(".note").forEach((note) => note.remove());
  try {
    return { answer: await call(name, body) };
  } catch (error) {
    tell(explain(error), true);
  }
}

/** @param {string} name */
export const command = (name, node = "line") => act("command", { node, name });

/** Why this caller can do nothing now that needs `role`; empty if they can. @param {Role} role */
export function obstacle(role) {
  if (!live.connected) return "There is no link to the supervisor.";
  return hasRole(role) ? "" : `This needs the role ${role}, and ${session.who} has the role ${session.role}.`;
}

/** A button that changes only the page. @param {Content} label @param {() => unknown} onclick @param {import("../core/dom.js").Attributes} attributes */
export const button = (label, onclick, attributes = {}) =>
  h("button", { type: "button", onclick, ...attributes }, label);

/**
 * A button that calls the supervisor. While it cannot, it says why when pressed: a tablet shows no tooltips.
 * @param {Content} label @param {Role} role @param {() => unknown} press
 * @param {{ unless?: () => string | undefined | false, kind?: string }} options
 */
export function action(label, role, press, { unless, kind } = {}) {
  const why = () => obstacle(role) || unless?.() || "";
  return button(label, () => (why() ? tell(why(), true) : press()), {
    class: kind,
    "aria-disabled": () => why() !== "",
    title: () => why() || null,
  });
}

function coverAllButTheTop() {
  const layers = /** @type {HTMLElement[]} */ ([...document.querySelectorAll("main, dialog")]);
  layers.forEach((layer) => (layer.inert = layer !== layers.at(-1)));
}

addEventListener("keydown", (event) => event.key === "Escape" && !event.defaultPrevented && topDialog()?.close());

/**
 * It covers the page but not the header, since a modal dialog would put the stops out of reach.
 * @param {string} heading @param {(close: () => void) => Content} content
 */
export function dialog(heading, content) {
  const opener = document.activeElement;
  const close = () => {
    box.remove();
    coverAllButTheTop();
    if (opener instanceof HTMLElement) opener.focus();
  };
  const box = h("dialog", { "aria-label": heading, onclose: close });
  box.append(
    h("header", {}, h("h2", {}, heading), button("Close", close)),
    h("div", { class: "stack" }, content(close)),
    h("div", { class: "notes" }),
  );
  box.style.setProperty("--below", `${(document.querySelector(".top")?.clientHeight ?? 0) + 16}px`);
  document.body.append(box);
  box.show();
  coverAllButTheTop();
}

/** A button that asks first. @param {string} label @param {Role} role @param {() => Content} question @param {() => unknown} press @param {() => string | undefined | false} [unless] */
export function confirmed(label, role, question, press, unless) {
  const ask = () =>
    dialog(label, (close) => [
      h("p", {}, question()),
      row(
        action(label, role, () => (close(), press()), { kind: "primary" }),
        button("Cancel", close),
      ),
    ]);
  return action(label, role, ask, { unless });
}
