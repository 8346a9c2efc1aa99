"""A console must never call a real motor simulated."""

import socket

import pytest
from playwright.sync_api import expect


@pytest.mark.parametrize(("options", "mark"), [([], "Partly simulated"), (["--simulate-io"], "Simulated")])
def test_the_mark_says_whether_any_of_the_line_is_real(run_line, open_console, root, tmp_path, options, mark):
    with socket.create_server(("127.0.0.1", 0)) as rack:
        text = (root / "lines/test-stand/line.toml").read_text()
        (tmp_path / "line.toml").write_text(text.replace(":5502", f":{rack.getsockname()[1]}"))
        console = open_console(run_line(tmp_path / "line.toml", *options))
        expect(console.page.locator(".simulated").first).to_have_text(mark)
