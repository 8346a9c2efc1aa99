// Finds a signal as its name is typed.

import { fill, h } from "../core/dom.js";
import { searchFor } from "../core/model.js";
import { button } from "./actions.js";
import { empty } from "./layout.js";

const MOST_FOUND = 40;

/** @param {string} label @param {Signal[]} among @param {(signal: Signal) => void} choose */
export function signalSearch(label, among, choose) {
  const found = h("div", { class: "found", onmousedown: (/** @type {Event} */ event) => event.preventDefault() });
  const take = (/** @type {Signal} */ signal) => {
    input.value = "";
    fill(found);
    choose(signal);
  };
  const list = () => {
    const text = input.value.trim().toLowerCase();
    // What is named so comes before what is only described so, and the shorter name first.
    const rank = (/** @type {Signal} */ { fullName }) =>
      (fullName.toLowerCase().includes(text) ? 0 : 1000) + fullName.length;
    const matches = among
      .filter(searchFor(text))
      .sort((a, b) => rank(a) - rank(b))
      .slice(0, MOST_FOUND);
    const entries = matches.map((signal) =>
      button([h("b", {}, signal.fullName), h("small", {}, signal.about)], () => take(signal)),
    );
    fill(found, text !== "" && (entries.length > 0 ? entries : empty("No signal matches.")));
  };
  const input = h("input", {
    type: "search",
    placeholder: label,
    "aria-label": label,
    oninput: list,
    onkeydown: (/** @type {KeyboardEvent} */ event) => {
      if (event.key !== "Enter") return;
      // Or the same press would go on to the first button of a dialog that it opens.
      event.preventDefault();
      found.querySelector("button")?.click();
    },
  });
  return h("div", { class: "search" }, input, found);
}
