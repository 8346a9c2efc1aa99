"""`--json` on the client commands, as Google's own reader of protobuf's JSON form takes it."""

import json
import subprocess

import pytest
from google.protobuf import json_format


@pytest.fixture
def call(binary, root, start, tmp_path):
    line = root / "lines" / "rewinder" / "line.toml"
    _, address = start("run", line, "--state", tmp_path / "state", "--grpc", "127.0.0.1:0")

    def call(*arguments, status=0):
        command = [binary, *arguments, "--json", "--server", address]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        assert done.returncode == status, done.stderr
        return done.stdout

    return call


def test_each_command_prints_the_message_of_its_call(call, api):
    for message, *arguments in [
        (api.pb.GetStatusResponse, "status"),
        (api.pb.GetResponse, "get", "line.state"),
        (api.pb.SetResponse, "set", "pull.tension_setpoint", "280 N"),
        (api.pb.CommandResponse, "command", "reset"),
        (api.pb.WatchResponse, "watch", "--count", "1"),
        (api.pb.ForceResponse, "force", "pull.user_1", "1"),
        (api.pb.ReleaseResponse, "release"),
        (api.pb.ListFaultsResponse, "faults"),
        (api.pb.ListAuditResponse, "audit"),
        (api.pb.ListParametersResponse, "parameters", "pull"),
        (api.pb.BackupResponse, "backup", "backup.toml"),
        (api.pb.RestoreResponse, "restore", "backup.toml"),
    ]:
        printed = call(*arguments)
        again = json_format.MessageToDict(
            json_format.Parse(printed, message()),
            preserving_proto_field_name=True,
            always_print_fields_with_no_presence=True,
        )
        assert json.loads(printed) == again, arguments


def test_values_keep_their_units_and_zeros_are_not_left_out(call):
    [value] = json.loads(call("get", "pull.tension_setpoint", "--unit", "N/m"))["values"]
    assert value == {"name": "pull.tension_setpoint", "number": pytest.approx(250), "unit": "N/m", "word": ""}
    samples = [json.loads(line) for line in call("watch", "--period", "0.05 s", "--count", "3").splitlines()]
    assert [(it["values"][0]["word"], it["values"][0]["number"]) for it in samples] == [("off", 0)] * 3
    assert call("get", "pull.tenson", status=2) == ""


def test_recipes_answer_in_json_too(call, root):
    imported = json.loads(call("recipe", "import", root / "tests" / "recipes" / "light.toml"))
    assert imported["recipe"]["description"] == "45 g/m² tissue backing"
    for action, key in [("show", "settings"), ("compare", "differences"), ("apply", "values"), ("export", "toml")]:
        assert json.loads(call("recipe", action, "Light 45"))[key]
    assert json.loads(call("recipe", "save", "copy"))["recipe"]["name"] == "copy"
    assert json.loads(call("recipe", "delete", "copy")) == {}
    assert json.loads(call("recipe", "list"))["applied"]["line_match"] == "RECIPE_MATCH_SAME"


def test_bash_completes_commands_and_options(binary):
    def complete(*words):
        script = """eval "$("$0" completions bash)"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
            _lineshaft lineshaft "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}"
        """
        return subprocess.check_output(["bash", "-c", script, binary, "lineshaft", *words], text=True).split()

    assert complete("reci") == ["recipe"]
    assert complete("recipe", "ap") == ["apply"]
    assert complete("test", "--ju") == ["--junit"]
    assert complete("test", "--transport", "") == ["direct", "zenoh"]
