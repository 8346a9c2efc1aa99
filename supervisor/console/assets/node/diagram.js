// A drive's block diagram as it is wired now, with live values on the wires. Each file is a sheet.

import { h, region, svg } from "../core/dom.js";
import { forceOn, read } from "../core/live.js";
import { isListed } from "../core/model.js";
import { address } from "../core/route.js";
import { digits, measure, title } from "../core/units.js";
import { button } from "../widgets/actions.js";
import { inspect } from "../widgets/editor.js";
import { empty, hint, panel, row, tabs } from "../widgets/layout.js";
import { signalSearch } from "../widgets/search.js";
import { forwardWires, place } from "./placement.js";

const [HEAD, ROW, MARGIN] = [32, 24, 16];
/** The width of a character of the diagram's monospaced text, and the room for a value. */
const [CHARACTER, VALUE] = [6.7, 92];

/** @typedef {{ pin: Pin, link: Signal, source: Signal, isDrawn: boolean }} Input */
/** @typedef {{ block: Block, inputs: Input[], outputs: { pin: Pin, signal: Signal }[] }} Part */

/** @param {Signal} signal */
const valueOf = (signal) => () => measure(signal, read(signal), (value) => digits(value, 4));

/** @param {number} position */
const pinHeight = (position) => HEAD + ROW * (position + 0.5);

/** @param {() => void} open */
const clickable = (open) => ({
  role: "button",
  tabindex: 0,
  onclick: open,
  onkeydown: (/** @type {KeyboardEvent} */ event) => event.key === "Enter" && (event.preventDefault(), open()),
});

/**
 * The blocks of a sheet with the pins that matter: those that are wired, set or forced.
 * @param {LineNode} node @param {Block[]} blocks @param {Map<number, number>} links The source of each link, by slot.
 */
function partsOf({ signals }, blocks, links, allPins = false) {
  const used = new Set(links.values());
  /** @type {Part[]} */
  const parts = blocks.map((block) => ({
    block,
    inputs: block.inputs
      .map((pin) => ({ pin, link: signals[pin.slot], source: signals[links.get(pin.slot) ?? 0], isDrawn: false }))
      .filter(
        ({ pin, source }) => allPins || isListed(source) || source.kind === "link" || source.default !== pin.unwired,
      ),
    outputs: block.outputs
      .map((pin) => ({ pin, signal: signals[pin.slot] }))
      .filter(({ pin }, position) => allPins || position === 0 || used.has(pin.slot)),
  }));
  const writers = new Map(
    parts.flatMap(({ outputs }, from) => outputs.map(({ signal }, i) => [signal, { from, fromY: pinHeight(i) }])),
  );
  const all = parts.flatMap(({ inputs }, to) =>
    inputs.flatMap((input, i) => {
      const writer = writers.get(input.source);
      return writer ? [{ ...writer, to, toY: pinHeight(i), input }] : [];
    }),
  );
  const forward = new Set(forwardWires(parts.length, all));
  const wires = all.filter((wire) => forward.has(wire));
  for (const { input } of wires) input.isDrawn = true;
  return { parts, wires };
}

/** The room for what stands before a block, and for the block itself. @param {Part} part */
function sizeOf({ block, inputs, outputs }) {
  const longest = (/** @type {string[]} */ texts) => CHARACTER * Math.max(0, ...texts.map((text) => text.length));
  const named = inputs.filter((input) => !input.isDrawn);
  const before = Math.max(
    0,
    ...named.map(({ source }) => 12 + (isListed(source) ? Math.max(VALUE, longest([source.name])) : VALUE / 2)),
  );
  const pins = longest(inputs.map(({ pin }) => pin.name)) + longest(outputs.map(({ pin }) => pin.name));
  const body = Math.max(longest([block.name, block.type]), pins + 10) + 14;
  return {
    before,
    body,
    width: before + body + VALUE,
    height: HEAD + ROW * Math.max(inputs.length, outputs.length) + 4,
  };
}

/** What feeds a pin from outside the sheet or round a loop: its name over its value. @param {Input} input @param {number} x @param {number} y @param {(signal: Signal) => void} open */
function sourceLabel({ link, source }, x, y, open) {
  if (source.kind === "link") {
    return svg("text", { class: "end forced live", x, y: y + 4 }, () => `■ ${digits(forceOn(link) ?? NaN, 4)}`);
  }
  if (!isListed(source)) return svg("text", { class: "end", x, y: y + 4 }, digits(source.default, 4));
  return svg(
    "g",
    clickable(() => open(source)),
    svg("text", { class: "end source", x, y: y - 2 }, source.name),
    svg(
      "text",
      { class: () => `end value live ${forceOn(source) === undefined ? "" : "forced"}`, x, y: y + 9 },
      () => (forceOn(source) === undefined ? "" : "■ ") + valueOf(source)(),
    ),
  );
}

/** @param {Part} part @param {{ x: number, y: number, width: number }} box @param {boolean} isChosen @param {(signal: Signal) => void} open */
function drawPart(part, { x, y, width }, isChosen, open) {
  const { block, inputs, outputs } = part;
  const { body, height } = sizeOf(part);
  const [left, right] = [width - VALUE - body, width - VALUE];
  return svg(
    "g",
    { class: isChosen ? "block chosen" : "block", transform: `translate(${x} ${y})`, "data-block": block.name },
    svg("rect", { class: "body", x: left, width: body, height, rx: 3 }, svg("title", {}, outputs[0]?.signal.about)),
    svg("text", { class: "heading", x: left + 7, y: 14 }, block.name),
    svg("text", { class: "type", x: left + 7, y: 26 }, block.type),
    inputs.map((input, i) => [
      svg("path", { class: wireKind(input.source), d: `M${input.isDrawn ? 0 : left - 7} ${pinHeight(i)}H${left}` }),
      !input.isDrawn && sourceLabel(input, left - 10, pinHeight(i), open),
      svg(
        "text",
        { class: "pin", x: left + 5, y: pinHeight(i) + 4, ...clickable(() => inspect(input.link)) },
        input.pin.name,
      ),
    ]),
    outputs.map(({ pin, signal }, i) => [
      svg("path", { class: wireKind(signal), d: `M${right} ${pinHeight(i)}H${width}` }),
      svg("text", { class: "pin end", x: right - 5, y: pinHeight(i) + 4 }, pin.name),
      svg(
        "text",
        {
          class: "value live",
          x: right + 5,
          y: pinHeight(i) - 4,
          "data-signal": signal.fullName,
          ...clickable(() => inspect(signal)),
        },
        valueOf(signal),
      ),
    ]),
  );
}

/** A bit's wire is dashed while it is low. @param {Signal} signal */
const wireKind = (signal) => (signal.kind === "bit" ? () => (read(signal) ? "wire high" : "wire low") : "wire");

/** @param {ReturnType<typeof place>["routes"][0]} stops */
function wirePath(stops) {
  const legs = stops.slice(1).map(({ item, y }, i) => {
    const [fromX, fromY, toY] = [stops[i].item.x + stops[i].item.width, stops[i].item.y + stops[i].y, item.y + y];
    const middle = (fromX + item.x) / 2;
    return `${i === 0 ? "M" : "L"}${fromX} ${fromY}C${middle} ${fromY} ${middle} ${toY} ${item.x} ${toY}`;
  });
  return legs.join("");
}

/** A view that is dragged with the mouse, as it is with a finger. */
function viewport() {
  const view = h("div", {
    class: "diagram",
    tabindex: 0,
    onpointermove: (/** @type {PointerEvent} */ event) => {
      if (event.pointerType === "mouse" && event.buttons === 1) view.scrollBy(-event.movementX, -event.movementY);
    },
  });
  return view;
}

/** @param {LineNode} node @param {string} [wanted] @param {string} [chosen] */
export function diagramTab(node, wanted, chosen) {
  const blocks = node.design.kind === "drive" ? node.design.blocks : [];
  const sheets = Map.groupBy(blocks, (block) => block.sheet);
  const [largest = ""] = [...sheets].sort(([, a], [, b]) => b.length - a.length)[0] ?? [];
  const sheet = wanted !== undefined && sheets.has(wanted) ? wanted : largest;
  const writerOf = (/** @type {Signal} */ signal) =>
    blocks.find(({ outputs }) => outputs.some(({ slot }) => node.signals[slot] === signal));
  const open = (/** @type {Signal} */ signal) => {
    const writer = writerOf(signal);
    if (writer) location.hash = address("devices", node.name, "diagram", writer.sheet, writer.name);
    else inspect(signal);
  };

  const view = viewport();
  let [zoom, size] = [1, { width: 1, height: 1 }];
  const rescale = (/** @type {number} */ next) => {
    const [across, down] = [view.scrollLeft + view.clientWidth / 2, view.scrollTop + view.clientHeight / 2].map(
      (middle) => middle / zoom,
    );
    zoom = Math.max(0.1, Math.min(2, next));
    view.firstElementChild?.setAttribute("width", String(Math.floor(size.width * zoom)));
    view.scrollTo(across * zoom - view.clientWidth / 2, down * zoom - view.clientHeight / 2);
  };
  const allPins = h("input", { type: "checkbox" });
  const linkSlots = blocks.flatMap((block) => block.inputs.map((pin) => pin.slot));
  const wiring = () => ({ sources: linkSlots.map((slot) => read(node.signals[slot]) ?? null), all: allPins.checked });
  region(view, wiring, ({ sources, all }) => {
    if (sources.includes(null)) return empty(`Waiting for ${node.name}.`);
    const links = new Map(linkSlots.map((slot, position) => [slot, sources[position] ?? 0]));
    const { parts, wires } = partsOf(node, sheets.get(sheet) ?? [], links, all);
    const { boxes, routes, width, height } = place(parts.map(sizeOf), wires);
    size = { width: width + 2 * MARGIN, height: height + 2 * MARGIN };
    requestAnimationFrame(() => view.querySelector(".chosen")?.scrollIntoView({ block: "nearest", inline: "center" }));
    return svg(
      "svg",
      { width: size.width * zoom, viewBox: `${-MARGIN} ${-MARGIN} ${size.width} ${size.height}` },
      routes.map((stops, i) => svg("path", { class: wireKind(wires[i].input.source), d: wirePath(stops) })),
      parts.map((part, i) => drawPart(part, boxes[i], part.block.name === chosen, open)),
    );
  });

  const entries = [...sheets.keys()].map((name) => ({
    name: title(name),
    href: address("devices", node.name, "diagram", name),
    current: name === sheet,
  }));
  const zooming = h(
    "div",
    { class: "choice", role: "group", "aria-label": "Zoom" },
    button("−", () => rescale(zoom / 1.3), { "aria-label": "Zoom out" }),
    button("Fit", () => rescale(view.clientWidth / size.width)),
    button("1:1", () => rescale(1)),
    button("+", () => rescale(zoom * 1.3), { "aria-label": "Zoom in" }),
  );
  return panel(
    `Diagram of ${node.name}`,
    [
      signalSearch("Find a block", node.signals.filter(writerOf), open),
      h("label", { class: "row" }, allPins, "Unused pins"),
      zooming,
    ],
    row(h("div", { class: "picker" }, tabs("Sheets", entries))),
    view,
    hint(
      "Choose an input pin to rewire or force it, and a name to go to its source. A bit's wire is dashed while it is low.",
    ),
  );
}
