"""Roles, the checks on every request, and a link that drops."""

import http.client
import json
import signal
import ssl
import subprocess

import pytest
from playwright.sync_api import expect

RUN = {"node": "line", "name": "run"}


def post(line, call, body, headers=None, tls=None):
    """The status and the text of the answer to a call."""
    connection = http.client.HTTPSConnection(line.http, context=tls) if tls else http.client.HTTPConnection(line.http)
    text = body if isinstance(body, str) else json.dumps(body)
    connection.request("POST", f"/api/{call}", text, {"Content-Type": "application/json"} | (headers or {}))
    response = connection.getresponse()
    return response.status, response.read().decode()


@pytest.fixture
def keys(binary, root, tmp_path):
    subprocess.run([binary, "credentials", root / "lines/rewinder/line.toml", tmp_path / "keys"], check=True)
    return tmp_path / "keys"


@pytest.fixture
def secured(run_line, keys):
    line = run_line("rewinder", "--credentials", keys)
    line.client = ["--credentials", keys, "--token", keys / "viewer.token"]
    return line


@pytest.fixture
def sign_in(open_console, secured, keys):
    def sign_in(role):
        # The certificate is checked by `ssl` below, since Chromium takes authorities only from the system.
        console = open_console(secured, ignore_https_errors=True)
        console.page.get_by_label("Token").fill((keys / f"{role}.token").read_text().strip())
        console.press("Sign in")
        expect(console.value("line.state")).to_have_text("Off")
        return console

    return sign_in


def bearer(keys, role):
    return {"Authorization": "Bearer " + (keys / f"{role}.token").read_text().strip()}


def test_a_viewer_sees_the_line_and_cannot_command(sign_in, secured):
    console = sign_in("viewer")
    expect(console.page.get_by_label("Missing permissives")).to_contain_text("needs the role operator")
    for name in ["Run", "Tension on", "Stop", "Reset"]:
        expect(console.button(name)).to_be_disabled()
    expect(console.page.get_by_label("line.speed_setpoint")).to_be_disabled()
    console.button("Run").click(force=True)
    expect(console.page.get_by_role("alert")).to_be_visible()
    assert secured.word("line.state") == "off"
    console.press("Sign out")
    expect(console.page.get_by_label("Token")).to_be_visible()


def test_an_operator_commands_under_their_name_and_cannot_tune(sign_in):
    console = sign_in("operator")
    console.press("Tension on")
    expect(console.value("line.state")).not_to_have_text("Off")
    console.go("devices/pull")
    console.page.get_by_label("Search", exact=True).fill("stall time")
    expect(console.page.get_by_label("pull.stall_time")).to_be_disabled()
    console.go("audit")
    expect(console.row("tension-on")).to_contain_text("operator")


def test_the_server_holds_every_call_to_the_roles(secured, keys):
    tls = ssl.create_default_context(cafile=keys / "ca.pem")
    file = {"name": "a.toml", "text": ""}
    reads = dict.fromkeys(["description", "live", "status", "events", "audit", "capture", "backup", "recipes/list"], "")
    reads |= dict.fromkeys(["recipes/compare", "recipes/export", "acknowledge"], "")
    operators = {"command": RUN, "set": [{"name": "pull.tension_setpoint", "text": "280 N"}], "recipes/apply": '"a"'}
    engineers = {
        "force": {"name": "pull.tension", "text": "1 N"},
        "release": '"pull"',
        "restore": file,
        "recipes/save": {"name": "a", "description": "", "replace": False},
        "recipes/import": {"file": file, "replace": False},
        "recipes/delete": '"a"',
    }
    for call, body in (reads | operators | engineers).items():
        for headers in [{}, {"Authorization": "Bearer unknown"}]:
            assert post(secured, call, body, headers, tls)[0] == 401, call
    for role, calls in [("viewer", operators | engineers), ("operator", engineers)]:
        for call, body in calls.items():
            assert post(secured, call, body, bearer(keys, role), tls)[0] == 403, (role, call)
    assert (secured.word("line.state"), secured.number("pull.tension_setpoint")) == ("off", 300)


def test_a_client_certificate_is_asked_for_as_by_grpc(run_line, keys):
    line = run_line("rewinder", "--credentials", keys, "--client-certificates")
    tls = ssl.create_default_context(cafile=keys / "ca.pem")
    with pytest.raises(OSError):
        post(line, "status", {}, bearer(keys, "viewer"), tls)
    tls.load_cert_chain(keys / "client.pem", keys / "client.key")
    assert post(line, "status", {}, bearer(keys, "viewer"), tls)[0] == 200


def test_only_its_own_pages_may_call(run_line):
    line = run_line("rewinder")
    assert post(line, "command", RUN, {"Host": "other.example"})[0] == 403
    for origin in ["http://other.example", "http://127.0.0.1:1", "null"]:
        assert post(line, "command", RUN, {"Origin": origin})[0] == 403
    assert post(line, "command", RUN, {"Content-Type": "text/plain"})[0] == 415
    assert line.word("line.state") == "off"
    assert post(line, "command", RUN, {"Origin": line.url})[0] == 200

    connection = http.client.HTTPConnection(line.http)
    connection.request("GET", "/")
    policy = connection.getresponse().headers["Content-Security-Policy"]
    assert {"default-src 'none'", "script-src 'self'", "frame-ancestors 'none'"} <= set(policy.split("; "))


def test_a_bad_call_is_refused_with_its_cause(run_line):
    line = run_line("rewinder")
    edition = json.loads(post(line, "description", {})[1])["edition"]
    live = {"edition": edition, "signals": [], "pens": [], "after": 0}
    for call, body, status, cause in [
        ("command", "{", 400, "unreadable"),
        ("command", {"node": "line", "name": "fly"}, 404, "no command `fly`"),
        ("set", [{"name": "pull.tension_setpoint", "text": "NaN"}], 400, "NaN"),
        ("live", live | {"signals": [10**9]}, 404, "no such signal"),
        ("live", live | {"pens": [0] * 17}, 400, "16 pens"),
        ("acknowledge", ["pull nothing"], 404, "no such event"),
    ]:
        answer = post(line, call, body)
        assert answer[0] == status and cause in answer[1], answer


def test_a_page_may_poll_every_signal_of_the_line_but_no_more(run_line):
    line = run_line("rewinder")
    description = json.loads(post(line, "description", {})[1])
    ids = list(range(sum(len(node["signals"]) for node in description["nodes"])))
    live = {"edition": description["edition"], "pens": [], "after": 0}
    assert len(json.loads(post(line, "live", live | {"signals": ids})[1])["values"]) == len(ids) > 4096
    assert post(line, "live", live | {"signals": [*ids, 0]})[0] == 400


def test_it_listens_beyond_loopback_only_when_secured(binary, root, tmp_path):
    options = ["--state", tmp_path, "--grpc", "127.0.0.1:0", "--http", "192.0.2.1:0"]
    ended = subprocess.run(
        [binary, "run", root / "lines/rewinder/line.toml", *options], capture_output=True, text=True, check=False
    )
    assert ended.returncode == 2 and "beyond loopback" in ended.stderr


@pytest.mark.parametrize("how", ["killed", "frozen"])
def test_a_lost_link_is_marked_and_comes_back_by_itself(run_line, open_console, how):
    line = run_line("rewinder")
    console = open_console(line)
    banner = console.page.locator(".banner")
    expect(console.button("Run")).to_be_enabled()

    if how == "killed":
        line.kill()
    else:
        line.process.send_signal(signal.SIGSTOP)
    expect(banner).to_contain_text("Values are stale")
    expect(console.value("pull.speed")).to_have_css("text-decoration-line", "line-through")
    expect(console.button("Run")).to_be_disabled()
    expect(console.page.get_by_label("line.speed_setpoint")).to_be_disabled()

    if how == "killed":
        line.start(line.http)
    else:
        line.process.send_signal(signal.SIGCONT)
    console.press("Tension on")
    expect(console.value("line.state")).not_to_have_text("Off")
    expect(console.value("pull.speed")).to_have_css("text-decoration-line", "none")
    console.errors[:] = [error for error in console.errors if "net::ERR_" not in error]
