// Backup and restore.

import { line } from "../core/model.js";
import { stamp } from "../core/units.js";
import { act, action, confirmed, tell } from "../widgets/actions.js";
import { download, filePicker } from "../widgets/files.js";
import { hint, panel, row } from "../widgets/layout.js";

export function backupPanel() {
  const save = async () => {
    const done = await act("backup");
    if (done) download(`${line.machine.name}-${stamp(Date.now()).slice(0, 10)}.toml`, done.answer, "application/toml");
  };
  const picker = filePicker("Backup file");
  const restore = async () => {
    const file = await picker.read();
    const done = file && (await act("restore", file));
    if (done) tell(`Restored. Settings changed: ${done.answer.length}.`);
  };
  const question = () => `Every retained value will become that of ${picker.name()}.`;
  return panel(
    "Backup and restore",
    action("Download a backup", "viewer", save),
    row(picker.element, confirmed("Restore", "engineer", question, restore, picker.lacks)),
    hint("A backup holds every retained value of every node. A restore changes all of them or none."),
  );
}
