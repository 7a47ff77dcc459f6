"""Malformed problems are refused with the path of the field, and the JSON Schema agrees."""

import math

import pytest
from hypothesis import given
from jsonschema import Draft202012Validator

import slackwater

from .reference import METHODS, check, problem_of, problems

SCHEMA = slackwater.json_schema("contingency")
MISSING = object()

FAULTS_OF_FORM = [
    ("sites", 0, "setup_cost", -1, "sites[0].setup_cost: should be greater than or equal to 0"),
    ("sites", 0, "setup_cost", "3", "sites[0].setup_cost: should be a valid number"),
    ("sites", 1, "recourse_cost", MISSING, "sites[1].recourse_cost: is required"),
    ("sites", 0, "in_advance", 1, "sites[0].in_advance: should be a valid boolean"),
    ("sites", 0, "colour", "red", "sites[0].colour: unknown field"),
    ("sites", 0, "capacity", -1, "sites[0].capacity: should be greater than or equal to 0"),
    ("sites", 0, "closed", "yes", "sites[0].closed: should be a valid boolean"),
    ("services", 0, "recovery_time", "4h", "services[0].recovery_time: should be a valid number"),
    ("services", 0, "loss", -5, "services[0].loss: should be greater than or equal to 0"),
    ("services", 0, "id", 7, "services[0].id: should be a valid string"),
    ("services", 0, "sites", "a", "services[0].sites: should be a valid list"),
    ("scenarios", 1, "probability", 1.5, "scenarios[1].probability: should be less than or equal to 1"),
    ("scenarios", 0, "down", None, "scenarios[0].down: should be a valid list"),
]
FAULTS_OF_SENSE = [
    ("sites", 0, "setup_cost", math.nan, "sites[0].setup_cost: should be a finite number"),
    ("sites", 1, "id", "a", "sites[1].id: the id 'a' is repeated"),
    ("services", 1, "id", "mail", "services[1].id: the id 'mail' is repeated"),
    ("scenarios", 1, "id", "x", "scenarios[1].id: the id 'x' is repeated"),
    ("services", 1, "sites", ["a", "z"], "services[1].sites[1]: unknown site 'z'"),
    ("services", 1, "sites", ["a", "a"], "services[1].sites[1]: the site 'a' is repeated"),
    ("services", 1, "current", "z", "services[1].current: unknown site 'z'"),
    ("services", 1, "current", "a", "services[1].current: the site 'a' is not one of this service's sites"),
    ("scenarios", 0, "down", ["z"], "scenarios[0].down[0]: unknown site 'z'"),
    ("scenarios", 0, "probability", 0.501, "scenarios: the sum of each scenario's probability should be at most 1"),
]


def sample():
    return problem_of({"a": (1, 2), "b": (3, 4)}, {"mail": "ab", "pay": "b"}, {"x": (0.5, "a"), "y": (0.5, "b")})


def spoiled(table, row, field, value):
    problem = sample()
    problem[table][row][field] = value
    if value is MISSING:
        del problem[table][row][field]
    return problem


@pytest.mark.parametrize("fault", FAULTS_OF_FORM + FAULTS_OF_SENSE, ids=lambda fault: fault[-1])
def test_a_fault_is_named_with_its_path(fault):
    with pytest.raises(slackwater.ProblemError) as raised:
        slackwater.solve(spoiled(*fault[:-1]))
    assert str(raised.value).startswith(fault[-1])


@pytest.mark.parametrize(("count", "probability"), [(10, 0.1), (7, 1 / 7), (6, 0.16667)])
def test_probabilities_may_pass_1_by_rounding(count, probability):
    problem = problem_of(
        {"a": (1, 2), "b": (9, 4)}, {"mail": "ab"}, {f"e{n}": (probability, "a") for n in range(count)}
    )
    check(problem, slackwater.solve(problem))


def test_a_problem_too_large_for_memory_is_refused_with_the_setting(monkeypatch):
    monkeypatch.setenv("SLACKWATER_MAX_SCENARIO_CELLS", "7")
    with pytest.raises(slackwater.ProblemError, match=r"scenarios: the limit is 7 .*SLACKWATER_MAX_SCENARIO_CELLS"):
        slackwater.solve(sample())


def test_the_methods_are_listed():
    assert slackwater.methods("contingency") == METHODS


def test_the_schema_is_well_formed_and_describes_every_field():
    Draft202012Validator.check_schema(SCHEMA)
    for record in [SCHEMA, *SCHEMA["$defs"].values()]:
        assert all(field.get("description") for field in record["properties"].values())


@given(problems())
def test_the_schema_accepts_valid_problems(problem):
    Draft202012Validator(SCHEMA).validate(problem)


@pytest.mark.parametrize("fault", FAULTS_OF_FORM, ids=lambda fault: fault[-1])
def test_the_schema_refuses_faults_of_form(fault):
    assert not Draft202012Validator(SCHEMA).is_valid(spoiled(*fault[:-1]))
