// Recipes: which one the line runs, what another would change, and keeping them.

import { call } from "../core/api.js";
import { fill, follow, h, region } from "../core/dom.js";
import { live } from "../core/live.js";
import { find } from "../core/model.js";
import { measure, stamp } from "../core/units.js";
import { act, action, button, confirmed, dialog, tell } from "../widgets/actions.js";
import { download, filePicker } from "../widgets/files.js";
import { badge, empty, hint, labelled, panel, row, table } from "../widgets/layout.js";
import { backupPanel } from "./backup.js";

/** Others may change the recipes, or the line, while the page is open. */
const PERIOD = 3000;
const MATCH = { same: "In force", different: "Changed since", deleted: "Deleted since", unspecified: "Applied last" };

/** @param {{ time: number, who: string }} deed */
const whenAndWho = ({ time, who }) => `${stamp(time).slice(0, 16)} by ${who}`;

/** @param {string} name @param {string} other Another recipe, or nothing for the line. */
async function differences(name, other) {
  /** @type {{ differences?: Difference[], unfit?: string } | undefined} */
  const found = (await act("recipes/compare", { name, other }))?.answer;
  if (!found?.differences) return found && row(badge("warning", "Does not fit"), found.unfit);
  if (found.differences.length === 0) return empty("No setting differs.");
  const cells = (/** @type {Difference} */ difference) => {
    const signal = find(difference.name);
    const shown = (/** @type {number | null} */ value) =>
      value === null ? h("small", {}, "left alone") : signal ? measure(signal, value) : String(value);
    return [difference.name, shown(difference.other), h("b", {}, shown(difference.value))];
  };
  return table(["Setting", `>${other || "The line now"}`, `>${name}`], found.differences.map(cells));
}

/** A recipe is applied only from here, so what it changes is seen first. @param {string} name @param {string[]} others @param {() => void} reload */
function review(name, others, reload) {
  const list = h("div", { class: "differences" });
  const against = h(
    "select",
    { onchange: () => compare() },
    h("option", { value: "" }, "The line now"),
    others.map((other) => h("option", { value: other }, other)),
  );
  const compare = async () => {
    const other = against.value;
    const found = await differences(name, other);
    if (other === against.value) fill(list, found);
  };
  dialog(name, (close) => {
    const apply = async () => {
      const done = await act("recipes/apply", name);
      if (!done) return;
      close();
      tell(`${name} is applied. Settings changed: ${done.answer.length}.`);
      reload();
    };
    return [
      labelled("Compare with", against),
      list,
      row(
        action("Apply", "operator", apply, { kind: "primary" }),
        hint("All of it or none. A new web needs the line off."),
      ),
    ];
  });
  compare();
}

/**
 * A button for a dialog that adds a recipe.
 * @param {string} label @param {() => void} reload
 * @param {() => { fields: Content, lacks: () => string | false, keep: (replace: boolean) => Promise<{ answer: string } | undefined> }} form
 */
function adding(label, reload, form) {
  const open = () =>
    dialog(label, (close) => {
      const [{ fields, lacks, keep }, replace] = [form(), h("input", { type: "checkbox" })];
      const submit = async () => {
        const done = await keep(replace.checked);
        if (!done) return;
        close();
        tell(`${done.answer} is kept.`);
        reload();
      };
      return [
        fields,
        h("label", { class: "row" }, replace, "Replace a recipe of the same name"),
        row(action("Keep it", "engineer", submit, { kind: "primary", unless: lacks })),
      ];
    });
  return action(label, "engineer", open);
}

function saveForm() {
  const [name, description] = [h("input", { class: "full", maxlength: 64 }), h("input", { class: "full" })];
  return {
    fields: [
      h("div", { class: "fields" }, labelled("Name", name), labelled("Description", description)),
      hint("It takes the web, the speed setpoint, the tensions and draws, and the limit switches' programs."),
    ],
    lacks: () => name.value.trim() === "" && "Give it a name.",
    keep: (/** @type {boolean} */ replace) =>
      act("recipes/save", { name: name.value.trim(), description: description.value, replace }),
  };
}

function importForm() {
  const picker = filePicker("Recipe file");
  const keep = async (/** @type {boolean} */ replace) => {
    const file = await picker.read();
    return file && act("recipes/import", { file, replace });
  };
  return { fields: picker.element, lacks: picker.lacks, keep };
}

/** @param {Shelf} shelf @param {() => void} reload */
function listing({ recipes, applied }, reload) {
  const cells = (/** @type {Recipe} */ recipe) => {
    const { name } = recipe;
    const others = recipes.map((other) => other.name).filter((other) => other !== name);
    const save = async () => {
      const done = await act("recipes/export", name);
      if (done) download(`${name}.toml`, done.answer, "application/toml");
    };
    const question = () => `${name} will be forgotten. The line keeps its settings.`;
    return [
      [h("b", {}, name), " ", applied?.name === name && badge("plain", MATCH[applied.line])],
      recipe.description,
      h("small", {}, whenAndWho(recipe)),
      row(
        button("Compare and apply", () => review(name, others, reload)),
        action("Export", "viewer", save),
        confirmed("Delete", "engineer", question, () => act("recipes/delete", name).then(reload)),
      ),
    ];
  };
  return [
    recipes.length === 0
      ? empty("There is no recipe yet. Save the line's present settings as one, or import a file.")
      : table(["Name", "Description", "Kept", ">"], recipes.map(cells)),
    applied && hint(`${applied.name} was applied on ${whenAndWho(applied)}.`),
  ];
}

export function recipesPage() {
  /** @type {Shelf | undefined} */
  let shelf;
  // If this fails, the banner tells of the link.
  const reload = async () => (shelf = await call("recipes/list").catch(() => shelf));
  const list = region(
    h("div", { class: "recipes stack" }),
    () => shelf ?? null,
    (known) => (known ? listing(known, reload) : empty("Reading the recipes.")),
  );
  follow(list, () => Math.floor(live.time / PERIOD), reload);
  return [
    panel(
      "Recipes",
      [adding("Save the line as a recipe", reload, saveForm), adding("Import", reload, importForm)],
      list,
    ),
    backupPanel(),
  ];
}
