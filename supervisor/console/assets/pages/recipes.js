// Recipes, backup and restore.

import { h } from "../core/dom.js";
import { line } from "../core/model.js";
import { stamp } from "../core/units.js";
import { act, action, confirmed, tell } from "../widgets/actions.js";
import { download, hint, panel, row } from "../widgets/layout.js";

function backupPanel() {
  const save = async () => {
    const done = await act("backup");
    if (done) download(`${line.machine.name}-${stamp(Date.now()).slice(0, 10)}.toml`, done.answer, "application/toml");
  };
  const input = h("input", { type: "file", accept: ".toml", "aria-label": "Backup file" });
  const restore = async () => {
    const file = input.files?.[0];
    const done = file && (await act("restore", { name: file.name, text: await file.text() }));
    if (done) tell(`Restored. Settings changed: ${done.answer.length}.`);
  };
  const question = () => `Every retained value will become that of ${input.files?.[0]?.name}.`;
  return panel(
    "Backup and restore",
    action("Download a backup", "viewer", save),
    row(
      input,
      confirmed("Restore", "engineer", question, restore, () => !input.files?.length && "Choose a file first."),
    ),
    hint("A backup holds every retained value of every node. A restore changes all of them or none."),
  );
}

export function recipesPage() {
  return [backupPanel()];
}
