"""Recipes, backup and restore."""

from playwright.sync_api import expect

MARKUP = "<img src=x><b>bold</b>"


def test_a_recipe_is_saved_compared_applied_and_deleted(run_line, open_console):
    line = run_line("rewinder")
    console = open_console(line, "recipes")
    console.press("Save the line as a recipe")
    console.dialog.get_by_label("Name", exact=True).fill("As built")
    console.press("Keep it")
    expect(console.row("As built")).to_be_visible()

    line.run("set", "pull.tension_setpoint", "350 N")
    console.press("Compare and apply")
    expect(console.dialog.get_by_role("cell")).to_have_text(["pull.tension_setpoint", "350 N", "300 N"])
    console.press("Apply")
    expect(console.dialog).to_have_count(0)
    expect(console.row("As built")).to_contain_text("In force")
    assert line.number("pull.tension_setpoint") == 300
    line.run("set", "pull.tension_setpoint", "310 N")
    expect(console.row("As built")).to_contain_text("Changed since")

    console.press("Delete")
    console.press("Delete", console.dialog)
    expect(console.page.get_by_text("There is no recipe yet")).to_be_visible()


def test_a_file_is_imported_and_exported_and_its_words_stay_text(run_line, open_console, tmp_path):
    line = run_line("rewinder")
    text = f'# Für später\nname = "Grün"\ndescription = "{MARKUP}"\nspeed_setpoint = "99 m/min"\n'
    (tmp_path / "green.toml").write_bytes(text.encode("cp1252"))
    console = open_console(line, "recipes")
    console.press("Import")
    console.dialog.get_by_label("Recipe file").set_input_files(tmp_path / "green.toml")
    console.press("Keep it")
    expect(console.row("Grün")).to_contain_text(MARKUP)
    expect(console.page.locator("img")).to_have_count(0)
    assert console.download("Export").read_text(encoding="utf-8") == text


def test_a_bad_file_is_refused_with_its_line(run_line, open_console, tmp_path):
    (tmp_path / "bad.toml").write_text('name = "Bad"\nspeed_setpoint = "3 kg"\n')
    console = open_console(run_line("rewinder"), "recipes")
    console.press("Import")
    console.dialog.get_by_label("Recipe file").set_input_files(tmp_path / "bad.toml")
    console.press("Keep it")
    expect(console.dialog.get_by_role("alert")).to_contain_text("bad.toml:2")
    # The browser logs every refusal.
    assert "400" in console.errors.pop()


def test_a_backup_is_downloaded_and_restored(run_line, open_console):
    line = run_line("rewinder")
    line.run("set", "pull.tension_setpoint", "333 N")
    console = open_console(line, "recipes")
    backup = console.download("Download a backup")
    line.run("set", "pull.tension_setpoint", "222 N")
    console.page.get_by_label("Backup file").set_input_files(backup)
    console.press("Restore")
    console.press("Restore", console.dialog)
    expect(console.page.get_by_label("Backup file")).to_be_visible()
    console.go("line")
    expect(console.page.get_by_label("pull.tension_setpoint")).to_have_value("333")
    assert line.number("pull.tension_setpoint") == 333
