"""`--junit`, as junitparser reads it."""

import subprocess

import pytest
from junitparser import Failure, JUnitXml

NAME = 'near <300> & "steady" ]]>'
SWEEP = f"""
duration = "2 s"
expect = [
  {{ name = '{NAME}', signal = "pull.tension_setpoint", near = "300 N", within = "10 %" }},
  {{ signal = "line.state", is = "off" }},
  {{ signal = "line.state", is = "off" }},
]
sweep = {{ "pull.tension_setpoint" = ["310 N", "360 N"] }}
"""
REFUSED = 'duration = "1 s"\nstep = [{ at = "0.5 s", command = "hold" }]'


@pytest.fixture
def results(binary, root, tmp_path):
    for name, text in [("sweep.toml", SWEEP), ("refused.toml", REFUSED)]:
        (tmp_path / name).write_text(text)
    line = root / "lines" / "rewinder" / "line.toml"
    command = [binary, "test", line, "sweep.toml", "refused.toml", "--junit", "junit.xml"]
    assert subprocess.run(command, cwd=tmp_path, check=False).returncode == 1
    return JUnitXml.fromfile(str(tmp_path / "junit.xml"))


def test_each_case_is_a_suite_with_a_test_for_each_expectation(results):
    assert {suite.name: [case.is_passed for case in suite] for suite in results} == {
        "rewinder.sweep.case-1": [True, True, True, True],
        "rewinder.sweep.case-2": [True, False, True, True],
        "rewinder.refused": [False],
    }
    assert len({(case.classname, case.name) for suite in results for case in suite}) == 9


def test_the_totals_are_those_that_the_reader_counts(results):
    def totals():
        return [(part.tests, part.failures, part.errors, part.time) for part in [results, *results]]

    written = totals()
    results.update_statistics()
    assert written == totals()
    assert written[0] == (9, 2, 0, 5.0)


def test_a_failure_tells_its_case_and_its_cause(results):
    _, swept, refused = results
    assert {it.name: it.value for it in swept.properties()} == {
        "case": "2",
        "seed": "0",
        "pull.tension_setpoint": "360 N",
    }
    case = list(swept)[1]
    [failure] = case.result
    assert (case.name, type(failure)) == (NAME, Failure)
    assert "was 360 N (+20.000 %) at 0.000 s; limit 300 N ± 30 N" in failure.message
    assert "cannot `hold`" in next(iter(refused)).result[0].message
