// Builds elements, and keeps them up to date. Text is only ever set as text.

/** @type {Set<{ owner: Node, update: () => void }>} */
const watchers = new Set();

/**
 * Runs `update` now, and at every refresh for as long as `owner` is on the page.
 * @param {Node} owner @param {() => void} update
 */
export function watch(owner, update) {
  watchers.add({ owner, update });
  update();
}

/**
 * As `watch`, but calls `apply` only when the value differs from the last.
 * @template T @param {Node} owner @param {() => T} value @param {(value: T) => void} apply
 */
export function follow(owner, value, apply) {
  /** @type {[T] | undefined} */
  let last;
  watch(owner, () => {
    const now = value();
    if (last && Object.is(last[0], now)) return;
    last = [now];
    apply(now);
  });
}

export function refresh() {
  for (const watcher of watchers) {
    if (watcher.owner.isConnected) watcher.update();
    else watchers.delete(watcher);
  }
}

/** @param {Content} content @returns {Node[]} */
function nodes(content) {
  if (Array.isArray(content)) return content.flatMap(nodes);
  if (content instanceof Node) return [content];
  if (!content) return [];
  const text = new Text();
  if (typeof content === "string") text.data = content;
  else follow(text, content, (now) => (text.data = now));
  return [text];
}

/** @typedef {string | number | boolean | null | undefined} Plain */
/**
 * Under `onNAME` a function listens. Any other is an attribute that follows the line.
 * @typedef {Record<string, Plain | ((event: any) => unknown)>} Attributes
 */

/** @template {Element} E @param {E} element @param {Attributes} attributes @param {Content} content */
function build(element, attributes, content) {
  for (const [name, value] of Object.entries(attributes)) {
    /** @param {unknown} now */
    const set = (now) => {
      if (now === false || now === null || now === undefined) element.removeAttribute(name);
      else element.setAttribute(name, now === true && !name.startsWith("aria-") ? "" : String(now));
    };
    if (typeof value !== "function") set(value);
    else if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else follow(element, () => value(undefined), set);
  }
  element.append(...nodes(content));
  return element;
}

/** @template {keyof HTMLElementTagNameMap} K @param {K} tag @param {Attributes} attributes @param {Content[]} content */
export const h = (tag, attributes = {}, ...content) => build(document.createElement(tag), attributes, content);

/** @template {keyof SVGElementTagNameMap} K @param {K} tag @param {Attributes} attributes @param {Content[]} content */
export const svg = (tag, attributes = {}, ...content) =>
  build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, content);

/** @param {Element} element @param {Content[]} content */
export const fill = (element, ...content) => element.replaceChildren(...nodes(content));

/**
 * Fills `element` afresh whenever `data` comes out different as JSON.
 * @template {Element} E @template T @param {E} element @param {() => T} data @param {(data: T) => Content} render
 */
export function region(element, data, render) {
  follow(
    element,
    () => JSON.stringify(data()),
    () => fill(element, render(data())),
  );
  return element;
}

/** @param {Element} element @param {(width: number) => void} resized */
export function onWidth(element, resized) {
  let last = 0;
  new ResizeObserver(([{ contentRect }], observer) => {
    const width = Math.floor(contentRect.width);
    if (!element.isConnected) observer.disconnect();
    else if (width !== last) requestAnimationFrame(() => resized((last = width)));
  }).observe(element);
}
