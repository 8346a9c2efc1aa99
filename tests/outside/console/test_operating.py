"""What an operator does: run the line, watch it, and recover from a fault."""

import csv
import re
from datetime import datetime

import pytest
from playwright.sync_api import expect


def columns(path):
    with path.open() as file:
        return {name: cells for name, *cells in zip(*csv.reader(file), strict=True)}


def test_a_tension_is_changed_and_its_trend_follows(run_line, open_console, wait_for):
    line = run_line("rewinder")
    console = open_console(line)
    console.enter("line.speed_setpoint", "120")
    console.press("Run")
    expect(console.value("line.state")).to_have_text("Running")
    expect(console.value("line.speed")).to_have_text("120.0")
    assert line.number("plant.lead.speed") == pytest.approx(2, rel=0.01)

    console.enter("pull.tension_setpoint", "340")
    console.go("trends/pull.tension")
    latest = console.row("pull.tension").locator(".live")
    wait_for(lambda: float(latest.inner_text() or 0) == pytest.approx(340, abs=3))
    assert line.number("plant.pull.tension") == pytest.approx(340, rel=0.03)

    # The trend was opened after the change, so all before it is the supervisor's history.
    console.press("10 min")
    trend = columns(console.download("Export CSV"))
    tensions = [float(cell) for cell in trend["pull.tension"] if cell]
    assert list(trend) == ["time", "pull.tension"]
    assert tensions[0] == pytest.approx(0, abs=5)
    assert sum(abs(tension - 300) < 6 for tension in tensions) >= 5
    assert tensions[-1] == pytest.approx(340, rel=0.03)


def test_a_web_break_is_read_acknowledged_and_recovered_from(run_line, open_console):
    line = run_line("rewinder")
    console = open_console(line)
    page = console.page
    console.enter("line.speed_setpoint", "120")
    console.press("Run")
    expect(console.value("line.speed")).to_have_text("120.0")

    console.go("simulation")
    console.press("Break", console.row("rewind"))
    banner = page.locator(".banner")
    expect(banner).to_contain_text("First out")
    expect(banner).to_contain_text("Web break on rewind")

    console.go("line")
    expect(page.locator(".web.broken")).to_have_count(1)
    expect(console.button("Run")).to_be_disabled()
    expect(page.get_by_label("Missing permissives")).to_contain_text(re.compile("Run.*reset"))

    banner.click()
    first = page.locator(".alarm").first
    for words in ["First out", "Web break on rewind", "Likely cause", "What to check", "Latched, unacknowledged"]:
        expect(first).to_contain_text(words)
    console.press("Acknowledge all")
    expect(first).to_contain_text("Latched, acknowledged")

    first.get_by_role("link", name="Capture").click()
    capture = columns(console.download("Export CSV"))

    def tension_at(seconds):
        rows = zip(capture["time"], capture["rewind.tension"], strict=True)
        return next(float(tension) for time, tension in rows if float(time) >= seconds)

    assert tension_at(-1) == pytest.approx(240, rel=0.1)
    assert tension_at(0) == pytest.approx(0, abs=10)

    console.go("simulation")
    console.press("Rethread", console.row("rewind"))
    console.go("line")
    console.press("Reset")
    console.press("Run")
    expect(console.value("line.state")).to_have_text("Running")
    expect(console.value("line.speed")).to_have_text("120.0")
    expect(page.locator(".banner.fault")).to_have_count(0)
    assert line.number("plant.rewind.tension") == pytest.approx(240, rel=0.05)

    console.go("audit")
    for words in ["acknowledge", "plant.rewind.web_break", "reset"]:
        expect(console.row(words).first).to_contain_text("Done")


def test_us_units_are_shown_and_taken(run_line, open_console):
    line = run_line("rewinder")
    console = open_console(line)
    console.press("US")
    # 300 N over 4.44822 N a pound, and 1 m over 25.4 mm an inch.
    expect(console.page.get_by_label("pull.tension_setpoint")).to_have_value(re.compile(r"^67\.44"))
    expect(console.value("unwind.diameter")).to_have_text("39.4")
    console.enter("line.speed_setpoint", "1000")
    assert line.number("line.speed_setpoint") == pytest.approx(5.08)
    console.enter("line.speed_setpoint", "90 m/min")
    assert line.number("line.speed_setpoint") == pytest.approx(1.5)


def test_a_value_out_of_range_is_refused_in_the_units_shown(run_line, open_console):
    line = run_line("rewinder")
    before = line.number("line.speed_setpoint")
    console = open_console(line)
    field = console.page.get_by_label("line.speed_setpoint")
    field.fill("601")
    field.press("Enter")
    expect(console.page.get_by_role("alert")).to_contain_text("allowed: 0 to 600 m/min")
    assert line.number("line.speed_setpoint") == before


def test_a_new_roll_is_drawn_at_its_true_diameter(run_line, open_console, wait_for):
    line = run_line("rewinder")
    console = open_console(line, "simulation")
    console.page.get_by_label("New roll on unwind").fill("600")
    console.press("Load", console.row("unwind"))
    wait_for(lambda: line.number("plant.unwind.diameter") == pytest.approx(0.6))
    console.go("line")

    def radius(circle):
        return float(console.page.locator(circle).first.get_attribute("r"))

    # The lead roll is 300 mm across.
    wait_for(
        lambda: radius("[data-roll=unwind] .wound") == pytest.approx(2 * radius("[data-roll=lead] .body"), abs=0.2)
    )


def test_a_trend_takes_any_signal_zooms_and_measures_between_cursors(run_line, open_console, wait_for):
    line = run_line("rewinder")
    line.run("set", "line.speed_setpoint", "60 m/min")
    console = open_console(line, "trends/none")
    console.page.get_by_label("Add a signal").fill("line.speed_setpoint")
    console.page.get_by_label("Add a signal").press("Enter")
    console.press("30 s")
    cells = console.row("line.speed_setpoint").get_by_role("cell")

    def seconds_at(speed):
        trend = columns(console.download("Export CSV"))
        rows = zip(trend["time"], trend["line.speed_setpoint"], strict=True)
        return [datetime.fromisoformat(time).timestamp() for time, cell in rows if cell and float(cell) == speed]

    def hold(speed):
        wait_for(lambda: (times := seconds_at(speed)) and times[-1] - times[0] > 3)

    hold(1)
    line.run("set", "line.speed_setpoint", "150 m/min")
    hold(2.5)
    console.press("Pause")
    slow, fast = seconds_at(1), seconds_at(2.5)
    box = console.page.locator(".u-over").bounding_box()

    def place(time):
        return box["x"] + box["width"] * (1 - (fast[-1] - time) / 30), box["y"] + box["height"] / 2

    console.page.mouse.click(*place(slow[-1] - 1))
    console.page.mouse.click(*place(fast[0] + 1))
    for column, text in [(5, "60"), (6, "150"), (7, "90")]:
        expect(cells.nth(column)).to_have_text(text)

    console.page.mouse.move(*place(fast[0] + 0.5))
    console.page.mouse.down()
    console.page.mouse.move(*place(fast[-1] - 0.5), steps=4)
    console.page.mouse.up()
    expect(cells.nth(3)).to_have_text("150")
    assert seconds_at(1) == []
