// Files to and from the browser's computer.

import { h } from "../core/dom.js";
import { tell } from "./actions.js";

/** @param {string} name @param {string} text @param {string} type */
export function download(name, text, type) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** As the command line reads a file: UTF-16 by its mark, UTF-8, or else Windows-1252. @param {ArrayBuffer} bytes */
function decode(bytes) {
  const mark = new Uint8Array(bytes.slice(0, 2)).join();
  if (mark === "255,254") return new TextDecoder("utf-16le").decode(bytes);
  if (mark === "254,255") return new TextDecoder("utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

/** A field for choosing a TOML file. @param {string} label */
export function filePicker(label) {
  const element = h("input", { type: "file", accept: ".toml", "aria-label": label });
  const chosen = () => element.files?.[0];
  return {
    element,
    name: () => chosen()?.name,
    lacks: () => !chosen() && "Choose a file first.",
    async read() {
      const file = chosen();
      try {
        return file && { name: file.name, text: decode(await file.arrayBuffer()) };
      } catch {
        tell(`${file?.name} cannot be read. If it has changed since you chose it, choose it again.`, true);
      }
    },
  };
}
