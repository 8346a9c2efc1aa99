"""Dancers, turrets, helpers and nips, and what an operator sets on a section."""

import subprocess

import pytest
from playwright.sync_api import expect


def card(console, section):
    return console.page.get_by_role("article", name=section, exact=True)


def test_a_dancer_is_drawn_where_it_is_and_goes_to_its_setpoint(run_line, open_console, wait_for):
    line = run_line("film")
    console = open_console(line)
    expect(console.page.locator("[data-dancer]")).to_have_count(3)
    # The accumulator has eight strands.
    expect(console.page.locator("[data-dancer=outfeed] .carriage")).to_have_count(4)
    carriage = console.page.locator("[data-dancer=unwind] .carriage")
    console.press("Tension on")
    expect(console.value("line.state")).to_have_text("Stopped")
    before = float(carriage.get_attribute("cy"))

    console.press("Settings", card(console, "unwind"))
    console.enter("unwind.dancer_setpoint", "75")
    wait_for(lambda: line.number("plant.unwind.dancer_position") == pytest.approx(75, abs=1))
    wait_for(lambda: float(carriage.get_attribute("cy")) < before - 10)

    console.go("simulation")
    console.page.get_by_label("Fault", exact=False).select_option("dancer-jam")
    expect(console.page.get_by_role("combobox").last.get_by_role("option")).to_have_text(
        ["unwind", "outfeed", "rewind"]
    )
    console.press("Inject")
    wait_for(lambda: line.word("plant.unwind.dancer_jammed") == "1")


def test_a_splice_moves_the_web_to_the_other_spindle(run_line, open_console):
    line = run_line("film")
    console = open_console(line)
    unwind = card(console, "unwind")
    expect(unwind.locator("[data-spindle]")).to_have_text(["Carrying", "Ready"])
    expect(console.button("Splice", unwind)).to_be_disabled()
    console.enter("line.speed_setpoint", "60")
    console.press("Run")
    console.press("Splice", unwind)
    console.press("Splice", console.dialog)
    expect(unwind.locator("[data-spindle=unwind_b]")).to_have_text("Carrying")
    assert line.number("plant.unwind.roll_changes") == 1
    expect(unwind.locator('[data-signal="unwind_b.speed"]')).to_have_text("60.0")

    start = console.page.locator(".web").first.evaluate("web => web.getPointAtLength(0).y")
    roll = console.page.locator("[data-roll=unwind_b] .wound")
    assert abs(start - float(roll.get_attribute("cy"))) <= float(roll.get_attribute("r")) + 0.2


def test_each_helper_has_a_motor_and_shows_its_own_fault(run_line, open_console):
    line = run_line("paper-machine")
    console = open_console(line)
    expect(console.page.locator("[data-motor]")).to_have_count(21)
    line.run("set", "plant.dryer_2_b.heat_sink", "150 degC")
    expect(console.page.locator(".motor.faulted")).to_have_attribute("data-motor", "dryer_2_b")
    expect(card(console, "dryer_2").locator(".follower .badge.fault")).to_be_visible()
    card(console, "dryer_2").get_by_role("link", name="dryer_2_b").click()
    console.page.get_by_label("Node", exact=True).select_option("reel")
    expect(console.page.get_by_role("heading", name="Parameters of reel")).to_be_visible()


def test_a_card_offers_the_setpoint_of_the_mode_in_use(run_line, open_console):
    line = run_line("rewinder")
    pull = card(open_console(line), "pull")
    expect(pull.get_by_label("pull.tension_setpoint")).to_be_visible()
    expect(pull.get_by_label("pull.draw")).to_have_count(0)
    line.run("set", "pull.mode", "draw")
    expect(pull.get_by_label("pull.draw")).to_be_visible()
    expect(pull.get_by_label("pull.tension_setpoint")).to_have_count(0)


def test_the_line_stops_at_a_length_and_its_count_is_zeroed(run_line, open_console):
    line = run_line("rewinder")
    console = open_console(line)
    console.enter("line.stop_length", "5")
    console.enter("line.speed_setpoint", "60")
    console.press("Run")
    expect(console.value("line.length")).to_have_text("5")
    expect(console.value("line.state")).to_have_text("Stopped")
    assert line.number("plant.lead.length") == pytest.approx(5, abs=0.1)
    console.press("Zero")
    console.press("Zero", console.dialog)
    expect(console.value("line.length")).to_have_text("0")


def test_no_dialog_covers_the_stops(run_line, open_console):
    console = open_console(run_line("rewinder"))
    console.press("Run")
    console.press("Settings", card(console, "rewind"))
    console.press("Software e-stop Not a safety device")
    expect(console.value("line.state")).to_have_text("E-stopped")
    expect(console.dialog).to_be_visible()
    console.page.keyboard.press("Escape")
    expect(console.dialog).to_have_count(0)
    expect(console.page.locator("main")).not_to_have_attribute("inert", "")


def test_an_operator_turns_automatic_splicing_off_and_cannot_change_the_mode(
    run_line, open_console, binary, root, tmp_path
):
    keys = tmp_path / "keys"
    subprocess.run([binary, "credentials", root / "lines/film/line.toml", keys], check=True)
    line = run_line("film", "--credentials", keys)
    line.client = ["--credentials", keys, "--token", keys / "viewer.token"]
    console = open_console(line, ignore_https_errors=True)
    console.page.get_by_label("Token").fill((keys / "operator.token").read_text().strip())
    console.press("Sign in")
    console.press("Settings", card(console, "rewind"))
    console.page.get_by_label("rewind_b.auto_change").select_option(label="No")
    expect(console.page.get_by_label("rewind.mode")).to_be_disabled()
    with console.page.expect_response("**/api/set"):
        console.press("Set", console.dialog)
    assert line.word("rewind_b.auto_change") == "0"
