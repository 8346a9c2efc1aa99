"""Every page of every example opens without an error, and fits a tablet."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

EXAMPLES = sorted(file.parent.name for file in Path(__file__).resolve().parents[3].glob("lines/*/line.toml"))
TABLET = {"viewport": {"width": 820, "height": 1180}, "has_touch": True}


@pytest.mark.parametrize("example", EXAMPLES)
def test_every_page_opens_and_fits_a_tablet(run_line, open_console, example):
    console = open_console(run_line(example, "--simulate-io"), **TABLET)
    page = console.page

    def visit(label):
        links = page.get_by_role("navigation", name=label).get_by_role("link")
        expect(links.first).to_be_visible()
        for link in links.all():
            link.click()
            expect(link).to_have_attribute("aria-current", "page")
            expect(console.value("line.state")).to_have_text("Off")
            assert page.evaluate("document.documentElement.scrollWidth - innerWidth") <= 0, page.url
            yield link.inner_text()

    assert len(list(visit("Pages"))) == 9
    console.go("devices")
    assert len(list(visit("Views"))) == 4
    names = page.locator(".picker a, [aria-label=Node] option").all_text_contents()
    # Drives have the same views, and come first.
    for name in names[-4:]:
        console.go(f"devices/{name}")
        expect(page.locator(".picker [aria-current], [aria-label=Node] :checked").first).to_have_text(name)
        assert list(visit("Views"))
