"""A line with its console, and Chromium to look at it."""

import os
import re
import shutil
import subprocess
import time

import pytest
from playwright.sync_api import expect, sync_playwright

PATIENCE = 180
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]

expect.set_options(timeout=1000 * PATIENCE)


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.2)
    return result


class Line:
    """`lineshaft run`, and the command line as a witness of what the console did."""

    def __init__(self, binary, file, folder, options):
        self.binary, self.output = binary, folder / "output"
        self.arguments = ["run", file, "--state", folder / "state", "--grpc", "127.0.0.1:0", *options]
        self.client = []

    def start(self, http="127.0.0.1:0"):
        with self.output.open("w") as output:
            self.process = subprocess.Popen([self.binary, *self.arguments, "--http", http], stdout=output)

        def announced():
            assert self.process.poll() is None
            return re.search(r"The console is on (\S+)\n.*gRPC is on (\S+)\n", self.output.read_text(), re.DOTALL)

        self.url, self.grpc = wait_for(announced).groups()
        self.http = self.url.split("//")[1]

    def kill(self):
        self.process.kill()
        self.process.wait()

    def run(self, *arguments):
        command = [self.binary, *arguments, "--server", self.grpc, *self.client]
        return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout

    def word(self, signal):
        return self.run("get", signal).split()[0]

    def number(self, signal):
        return float(self.word(signal))


class Console:
    """One tab. Whatever it logs as an error, and any request that leaves the line, is kept in `errors`."""

    def __init__(self, page, line):
        self.page, self.line, self.errors = page, line, []
        page.set_default_timeout(1000 * PATIENCE)
        page.on("console", lambda message: message.type == "error" and self.errors.append(message.text))
        page.on("pageerror", lambda error: self.errors.append(error.stack))
        page.on("request", lambda request: line.url not in request.url and self.errors.append(request.url))

    def go(self, place):
        self.page.goto(f"{self.line.url}/#/{place}")

    def button(self, name, within=None):
        return (within or self.page).get_by_role("button", name=name, exact=True)

    def value(self, signal):
        return self.page.locator(f'[data-signal="{signal}"]').first

    def row(self, text):
        return self.page.get_by_role("row").filter(has_text=text)

    @property
    def dialog(self):
        return self.page.get_by_role("dialog")

    def press(self, name, within=None):
        """On a loaded machine the link may go stale under the pointer. A user would press again."""
        stale = self.page.get_by_role("alert").filter(has_text="There is no link")
        while True:
            self.button(name, within).click()
            if stale.count() == 0:
                return
            self.button("Dismiss", stale).click()

    def enter(self, signal, text):
        """Types into a setting's field. What is typed is dropped if the link goes stale, and then typed again."""
        field, sent = self.page.get_by_label(signal, exact=True), []

        def note(request):
            sent.extend([request] if request.url.endswith("/api/set") else [])

        def typed():
            field.fill(text)
            field.press("Enter")
            self.page.wait_for_timeout(500)
            return sent

        self.page.on("request", note)
        wait_for(typed)[0].response()
        self.page.remove_listener("request", note)

    def download(self, name, within=None):
        with self.page.expect_download() as downloading:
            self.press(name, within)
        return downloading.value.path()


@pytest.fixture(name="wait_for")
def waiting():
    return wait_for


@pytest.fixture(scope="package")
def browser():
    path = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert path, "these tests need `chromium` on the PATH, or its path in CHROMIUM"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=OFFLINE, timeout=1000 * PATIENCE)


@pytest.fixture
def run_line(binary, root, tmp_path):
    lines = []

    def run_line(name, *options):
        file = root / "lines" / name / "line.toml" if isinstance(name, str) else name
        lines.append(Line(binary, file, tmp_path, options))
        lines[-1].start()
        return lines[-1]

    yield run_line
    for line in lines:
        line.kill()


@pytest.fixture
def open_console(browser, run_line):
    """Opens a tab on a line. The test fails if the tab has logged an error."""
    consoles = []

    def open_console(line, place="line", **options):
        context = browser.new_context(**{"viewport": {"width": 1440, "height": 900}} | options)
        consoles.append(Console(context.new_page(), line))
        consoles[-1].go(place)
        return consoles[-1]

    yield open_console
    errors = [error for console in consoles for error in console.errors]
    for console in consoles:
        console.page.context.close()
    assert errors == []
