"""What an engineer does to one drive, limit switch or interface module."""

import itertools
import re

import pytest
from playwright.sync_api import expect


def test_a_parameter_is_found_changed_compared_and_put_back(run_line, open_console, wait_for):
    line = run_line("rewinder")
    default = line.number("pull.stall_time")
    console = open_console(line, "devices/pull")
    search = console.page.get_by_label("Search", exact=True)
    search.fill("stall time")
    console.enter("pull.stall_time", "3.5")
    assert line.number("pull.stall_time") == 3.5

    search.fill("")
    console.page.get_by_label("Differs from default").check()
    expect(console.page.locator("tbody tr")).to_have_text([re.compile("stall_time.*Changed")])
    console.press("stall_time")
    console.press("Back to default")
    wait_for(lambda: line.number("pull.stall_time") == default)


def test_what_is_typed_replaces_a_value_that_changed_under_the_cursor(run_line, open_console):
    line = run_line("rewinder")
    console = open_console(line, "devices/pull")
    console.page.get_by_label("Search", exact=True).fill("stall time")
    field = console.page.get_by_label("pull.stall_time", exact=True)
    expect(field).to_have_value("5")
    field.select_text()
    line.run("set", "pull.stall_time", "7 s")
    expect(field).to_have_value("7")
    console.page.keyboard.insert_text("3.5")
    expect(field).to_have_value("3.5")


def test_every_sheet_of_a_diagram_is_laid_out_with_live_values(run_line, open_console):
    line = run_line("rewinder")
    console = open_console(line, "devices/rewind/diagram")
    page, sheets = console.page, console.page.get_by_label("Sheets").get_by_role("link")
    expect(sheets.first).to_be_visible()
    boxes = "blocks => blocks.map(block => block.getBoundingClientRect().toJSON())"
    for sheet in sheets.all():
        sheet.click()
        expect(sheet).to_have_attribute("aria-current", "page")
        expect(page.locator(".diagram [data-signal]").first).to_have_text(re.compile(r"\d"))
        for a, b in itertools.combinations(page.locator(".block").evaluate_all(boxes), 2):
            across = min(a["right"], b["right"]) - max(a["left"], b["left"])
            down = min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])
            assert min(across, down) <= 0, sheet.inner_text()

    page.get_by_label("Find a block").fill("rewind.tension_demand")
    page.get_by_label("Find a block").press("Enter")
    line.run("command", "tension-on")
    line.run("set", "rewind.tension_setpoint", "200 N")
    before = console.value("rewind.tension_demand").text_content()
    line.run("command", "run")
    expect(console.value("rewind.tension_demand")).to_have_text("200 N")
    assert before != "200 N"


def test_a_force_is_shown_everywhere_until_it_is_released(run_line, open_console):
    line = run_line("rewinder")
    console = open_console(line, "devices/pull/forces")
    console.page.get_by_label("Find an input to force").fill("pull.tension")
    console.page.get_by_label("Find an input to force").press("Enter")
    console.page.get_by_label("Forced value").fill("77")
    console.press("Force")
    console.press("Close")
    expect(console.page.locator(".banner")).to_contain_text("pull.tension is forced")
    assert line.number("pull.tension") == 77
    console.press("Release all")
    expect(console.page.get_by_text("Nothing is forced.")).to_be_visible()
    assert line.number("pull.tension") == pytest.approx(0, abs=5)


def test_a_self_tune_is_confirmed_run_and_accepted(run_line, open_console, wait_for):
    line = run_line("rewinder")
    console = open_console(line, "devices/pull/self-tune")
    expect(console.button("Accept")).to_be_disabled()
    console.press("Self tune")
    expect(console.dialog).to_contain_text("Current will flow")
    console.press("Self tune", console.dialog)
    console.press("Accept")
    found = line.number("pull.tuned_resist")
    wait_for(lambda: line.number("pull.arm_resist") == found)
    assert found > 0


def test_an_analyzer_is_armed_and_its_capture_exported(run_line, open_console, wait_for):
    line = run_line("rewinder")
    console = open_console(line, "captures/pull/1")
    for setting, text in [("input", "tension"), ("trigger", "tension"), ("level", "100")]:
        console.enter(f"pull.analyzer_1.{setting}", text)
    console.press("Arm")
    expect(console.button("Disarm")).to_be_enabled()
    line.run("command", "run")
    wait_for(lambda: line.word("pull.done_rec_1") == "1")

    def table(text):
        header, *rows = text.splitlines()
        return header, [[float(cell) for cell in row.split(",")] for row in rows]

    recorded = table(line.run("capture", "pull", "1"))
    wait_for(lambda: table(console.download("Export CSV").read_text()) == recorded)
    assert recorded[0] == "time,pull.tension"


def test_a_dwell_is_edited_on_the_cam_chart(run_line, open_console):
    line = run_line("converter")
    console = open_console(line, "devices/gluer")
    cam = console.page.get_by_role("group", name="Output 1")
    expect(cam).to_contain_text("2000–3500")
    console.press("Edit", cam)
    console.dialog.get_by_label("Off").fill("3000")
    console.press("Add a dwell")
    console.dialog.get_by_label("On").last.fill("4500")
    console.dialog.get_by_label("Off").last.fill("500")
    console.press("Apply")
    expect(cam).to_contain_text("2000–3000, 4500–500")
    # Of 5000 counts; the second dwell wraps through zero.
    bars = cam.locator(".dwell").evaluate_all(
        "bars => bars.map(bar => ['x', 'width'].map(key => bar.getAttribute(key)))"
    )
    assert bars == [["40%", "20%"], ["90%", "10%"], ["0%", "10%"]]
    names = ["dwell_count", "dwell_1.on", "dwell_1.off", "dwell_2.on", "dwell_2.off"]
    assert [line.number(f"gluer.output_1.{name}") for name in names] == [2, 2000, 3000, 4500, 500]

    position = cam.locator("line.position")
    standing = position.get_attribute("x1")
    line.run("command", "run")
    expect(position).not_to_have_attribute("x1", standing)


def test_a_register_says_what_it_means(run_line, open_console):
    line = run_line("converter")
    console = open_console(line, "devices/dim")
    # The rewind starts on its core of 170 mm, and this register counts millimetres.
    expect(console.row("rewind.diameter").get_by_role("cell")).to_have_text(
        ["267", re.compile("."), "170", "00AA", re.compile("170 mm")]
    )
