"""The JSON Schemas of the files, as the `jsonschema` package judges them."""

import json
import re
import subprocess
import tomllib

import pytest
from jsonschema import Draft7Validator

KINDS = ["line", "scenario", "application", "recipe"]


@pytest.fixture(scope="module")
def validators(binary):
    return {kind: Draft7Validator(json.loads(subprocess.check_output([binary, "schema", kind]))) for kind in KINDS}


def kind_of(document):
    if "duration" in document:
        return "scenario"
    if "top_speed" in document:
        return "line"
    return "application" if {"include", "block", "calibration"} & set(document) else "recipe"


def keys(schema):
    """Every key that the schema names, at any depth, with its own schema."""
    yield from schema.get("properties", {}).items()
    inner = [schema.get("items"), schema.get("additionalProperties"), *schema.get("anyOf", [])]
    for part in [*inner, *schema.get("properties", {}).values()]:
        if isinstance(part, dict):
            yield from keys(part)


@pytest.mark.parametrize("kind", KINDS)
def test_a_schema_is_valid_and_describes_every_key(validators, kind):
    schema = validators[kind].schema
    Draft7Validator.check_schema(schema)
    described = [(key, bool(value.get("description"))) for key, value in keys(schema)]
    assert len(described) > 15
    assert [key for key, has_one in described if not has_one] == []
    assert '"null"' not in json.dumps(schema)


def test_every_example_fits_its_own_schema_and_no_other(validators, root):
    seen = set()
    for folder in ["lines", "config/applications", "tests/recipes"]:
        for path in (root / folder).rglob("*.toml"):
            document = tomllib.loads(path.read_text(encoding="utf-8"))
            validators[kind_of(document)].validate(document)
            assert [kind for kind in KINDS if validators[kind].is_valid(document)] == [kind_of(document)], path
            seen.add(kind_of(document))
    assert seen == set(KINDS)


@pytest.mark.parametrize(
    ("name", "old", "new", "is_valid"),
    [
        ("line.toml", '"load-cell"', '"Load Cell"', True),
        ("line.toml", '"load-cell"', '"load-sell"', False),
        ("line.toml", "caliper", "calliper", False),
        ("line.toml", 'power = "22 kW", ', "", False),
        ("line.toml", "[web]", "[[web]]", False),
        ("taper.toml", '"CLAMPING"', '"clamping"', True),
        ("taper.toml", '"CLAMPING"', '"CLAMPS"', False),
        ("scenario.toml", 'command = "run"', 'fault = "Web_Break"\non = "pull"', True),
        ("scenario.toml", 'command = "run"', 'fault = "web-brake"\non = "pull"', False),
        ("scenario.toml", 'at = "1 s"', 'when = [{ signal = "line.state", is = "off" }]', True),
        ("scenario.toml", 'at = "1 s"', 'when = { signal = "line.state", equals = "off" }', False),
        ("scenario.toml", "seed = 1", "seed = -1", False),
    ],
)
def test_the_schema_and_the_program_agree(validators, binary, root, tmp_path, name, old, new, is_valid):
    texts = {
        "line.toml": (root / "lines/starter/line.toml").read_text() + 'application = "taper.toml"\n',
        "taper.toml": 'include = ["winder"]\nblock = [{ name = "limited", type = "CLAMPING" }]\n',
        "scenario.toml": 'duration = "2 s"\nseed = 1\n[[step]]\nat = "1 s"\ncommand = "run"\n',
    }
    assert old in texts[name]
    texts[name] = texts[name].replace(old, new, 1)
    for file, text in texts.items():
        (tmp_path / file).write_text(text)
    document = tomllib.loads(texts[name])
    assert validators[kind_of(document)].is_valid(document) == is_valid
    done = subprocess.run(
        [binary, "test", "line.toml", "scenario.toml"], cwd=tmp_path, capture_output=True, check=False
    )
    assert done.returncode == (0 if is_valid else 2), done.stderr


def test_a_block_is_offered_its_own_pins(validators):
    rules = validators["application"].schema["properties"]["block"]["items"]["allOf"]
    [pins] = [rule["then"] for rule in rules if Draft7Validator(rule["if"]).is_valid({"type": "Multiply"})]
    assert set(pins["properties"]["inputs"]["properties"]) == {"INPA", "INPB"}


def test_the_files_of_init_name_schemas_that_are_there(validators, binary, tmp_path):
    subprocess.run([binary, "init", tmp_path], check=True)
    for kind, path in [("line", tmp_path / "line.toml"), ("scenario", tmp_path / "scenarios/start-run-stop.toml")]:
        named = re.match(r"#:schema (.*)\n", path.read_text())[1]
        assert json.loads((path.parent / named).read_text()) == validators[kind].schema
