"""The optional fields, alone and in every combination, against brute force."""

import itertools
import math

import pytest

import slackwater
from slackwater.contingency._constrained import _preparing

from .constrained import FIELDS, check, every_plan, small_problem, within_cap
from .reference import METHODS, SEARCHES, near

COMBINATIONS = [fields for size in range(1, len(FIELDS) + 1) for fields in itertools.combinations(FIELDS, size)]


def compare_with_brute_force(problem):
    plans = every_plan(problem)
    fewest = min((stranding for stranding, _, _ in plans), default=None)

    def least_cost(most_stranding):
        allowed = (cost for n, cost, costs in plans if n <= most_stranding and within_cap(problem, costs))
        return min(allowed, default=math.inf)

    for method in SEARCHES if "max_scenario_cost" in problem else METHODS:
        result = slackwater.solve(problem, method)
        if not plans or least_cost(fewest) == math.inf:
            assert result["status"] == "infeasible"
            assert result["conflicts"]
            for conflict in result["conflicts"] if plans else ():
                named = [scenario["id"] in conflict["ids"] for scenario in problem["scenarios"]]
                assert conflict["rule"] == "max_scenario_cost"
                assert not any(within_cap(problem, itertools.compress(c, named)) for n, _, c in plans if n == fewest)
            continue
        stranding = check(problem, result)
        assert result["bound"] <= least_cost(stranding) * (1 + 1e-9)
        if method in SEARCHES or result["status"] == "optimal":
            assert (result["status"], stranding, result["objective"]) == ("optimal", fewest, near(least_cost(fewest)))


@pytest.mark.parametrize("field", FIELDS)
def test_each_field_alone(field):
    for seed in range(8):
        compare_with_brute_force(small_problem((field,), seed))


@pytest.mark.parametrize("size", range(2, len(FIELDS) + 1))
def test_every_combination(size):
    for fields in itertools.combinations(FIELDS, size):
        compare_with_brute_force(small_problem(fields, 0))


def test_the_search_that_large_problems_get(monkeypatch):
    monkeypatch.setattr(_preparing, "_MOST_INTERPRETED", -1)
    for fields in COMBINATIONS[::3]:
        compare_with_brute_force(small_problem(fields, 1))


def test_costs_of_very_different_sizes():
    for fields in COMBINATIONS[::6]:
        compare_with_brute_force(small_problem(fields, 0, costs=[0, 1e-12, 1e-3, 1, 3, 1e9, 1e9 + 1, 1e15]))
