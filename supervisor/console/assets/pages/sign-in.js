// Asks for a token until the line knows it.

import { call, explain, keepToken } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { hint, labelled, row } from "../widgets/layout.js";

/** @returns {Promise<Session>} */
export function signIn() {
  return new Promise((signedIn) => {
    const token = h("input", {
      type: "password",
      class: "wide",
      required: true,
      pattern: "[ -~]+",
      autocomplete: "current-password",
    });
    const refusal = h("p", { role: "alert" });
    const onsubmit = async (/** @type {Event} */ event) => {
      event.preventDefault();
      keepToken(token.value.trim() || null);
      try {
        const session = await call("session");
        if (session) signedIn(session);
      } catch (error) {
        keepToken(null);
        fill(refusal, `Not signed in: ${explain(error)}`);
      }
    };
    const form = h(
      "form",
      { class: "panel sign-in", onsubmit },
      h("h1", {}, "Lineshaft"),
      labelled("Token", token),
      hint("Paste the text of your token file. It is kept until this tab is closed."),
      row(h("button", { class: "primary" }, "Sign in")),
      refusal,
    );
    fill(document.body, form);
    token.focus();
  });
}
