import io
import json
import pickle
import subprocess
import sys

import jsonschema
import numpy as np
import pytest

import slackwater
from slackwater import ProblemError

PROBLEM = {
    "kind": "contingency",
    "sites": [{"id": "Büro", "setup_cost": 3, "recourse_cost": 9}],
    "services": [{"id": "pay", "sites": ["Büro"]}],
    "scenarios": [],
}


def test_a_result_has_the_common_fields_and_leaves_the_problem_alone():
    before = json.dumps(PROBLEM)
    result = slackwater.solve(PROBLEM, time_limit=np.float64(5), seed=np.int64(1))
    assert result.items() >= {"kind": "contingency", "method": "auto", "status": "optimal", "objective": 3}.items()
    assert (result["bound"], result["seconds"] >= 0, json.dumps(PROBLEM)) == (3, True, before)


@pytest.mark.parametrize(
    ("problem", "options", "message"),
    [
        ([], {}, "a problem is a JSON object, not list"),
        ({}, {}, "kind: is required; choose from impact, changes, tickets, contingency"),
        ({"kind": ["changes"]}, {}, "kind: unknown kind"),
        (PROBLEM, {"method": "magic"}, "method: unknown method 'magic'; choose from auto"),
        *((PROBLEM, {"time_limit": limit}, "time_limit: ") for limit in (0, -1, float("nan"), float("inf"), "5", True)),
        *((PROBLEM, {"seed": seed}, "seed: ") for seed in (-1, 2**31, 1.5, None)),
        (PROBLEM | {"sites": [{"id": "a", "setup_cots": 1, "recourse_cost": 1}]}, {}, "did you mean 'setup_cost'?"),
        (
            PROBLEM | {"services": [{"id": "a", "sites": {"Büro"}}]},
            {},
            "services[0].sites: should be a list, not a set",
        ),
        (PROBLEM | {"sites": None}, {}, "sites: should be a valid list"),
    ],
)
def test_a_bad_call_says_what_is_wrong(problem, options, message):
    with pytest.raises(ProblemError) as refusal:
        slackwater.solve(problem, **options)
    assert message in str(refusal.value)


def test_the_error_is_a_value_error_that_can_cross_processes():
    error = pickle.loads(pickle.dumps(ProblemError("is wrong", ("items", 2, "id"))))
    assert (isinstance(error, ValueError), error.path, str(error)) == (True, "items[2].id", "items[2].id: is wrong")


@pytest.mark.parametrize("kind", slackwater.kinds())
def test_every_kind_has_auto_and_a_schema_that_refuses_other_kinds(kind):
    schema = slackwater.json_schema(kind)
    jsonschema.Draft202012Validator.check_schema(schema)
    assert slackwater.methods(kind)[0] == "auto"
    assert jsonschema.Draft202012Validator(schema).is_valid(PROBLEM) == (kind == "contingency")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
def test_a_file_reads_the_same_in_every_unicode_encoding(encoding):
    text = json.dumps(PROBLEM, ensure_ascii=False, indent=1).replace("\n", "\r\n")
    assert slackwater.read_problem(io.BytesIO(text.encode(encoding))) == PROBLEM


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b" \n", "is empty"),
        (b'{\n"kind": "changes",\n}', "not valid JSON at line"),
        ('{\n"id": "Büro"}'.encode("cp1252"), "line 2 is not Unicode text"),
        (b'{"horizon": 1, "horizon": 2}', "'horizon' is given twice"),
        (b"[" * 65 + b"]" * 65, "64 levels of nesting"),
        (b"[" * 100_000, "64 levels of nesting"),
        (rb'{"\ud83d": 1}', "half of a character"),
        (b"9" * 5000, "too many digits"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unreadable_file_says_why(data, message):
    with pytest.raises(ProblemError, match=message):
        slackwater.read_problem(io.BytesIO(data))


def test_a_limit_is_a_setting(monkeypatch):
    monkeypatch.setenv("SLACKWATER_MAX_PROBLEM_BYTES", "10")
    with pytest.raises(ProblemError, match=r"10 bytes \(setting SLACKWATER_MAX_PROBLEM_BYTES\)"):
        slackwater.read_problem(io.BytesIO(json.dumps(PROBLEM).encode()))


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("import slackwater; [slackwater.json_schema(kind) for kind in slackwater.kinds()]", "django numba ortools"),
        ("import config.wsgi, config.urls", "numba ortools pandas"),
    ],
)
def test_heavy_packages_load_only_when_a_problem_is_solved(code, unwanted):
    report = "; import sys; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code + report], capture_output=True, text=True, check=True).stdout
    assert set(unwanted.split()) & set(loaded.split()) == set()
