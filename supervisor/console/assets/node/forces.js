// The inputs of a node that are held at a value.

import { h, region } from "../core/dom.js";
import { statusOf } from "../core/live.js";
import { canBeForced, isLink, isListed, signal } from "../core/model.js";
import { digits, measure } from "../core/units.js";
import { act, action } from "../widgets/actions.js";
import { inspect, releaseButton, signalName } from "../widgets/editor.js";
import { badge, empty, fresh, hint, panel, table } from "../widgets/layout.js";
import { signalSearch } from "../widgets/search.js";

/** @param {{ name: string, value: number }} force */
function cells({ name, value }) {
  const input = signal(name);
  const held = isLink(input) ? digits(value) : measure(input, value);
  return [badge("forced", "Forced"), signalName(input), fresh(held), h("small", {}, input.about), releaseButton(input)];
}

/** @param {LineNode} node */
export function forcesTab(node) {
  const forces = () => statusOf(node.name)?.forces ?? [];
  return panel(
    `Forces on ${node.name}`,
    [
      signalSearch("Find an input to force", node.signals.filter(isListed).filter(canBeForced), inspect),
      action("Release all", "engineer", () => act("release", node.name), {
        unless: () => forces().length === 0 && "Nothing is forced.",
      }),
    ],
    region(h("div"), forces, (list) =>
      list.length === 0
        ? empty("Nothing is forced.")
        : table(["", "Input", ">Held at", "Description", ">"], list.map(cells)),
    ),
    hint(
      "A measured or received signal can be forced, and so can a block's input pin. The protections see the forced value.",
    ),
  );
}
