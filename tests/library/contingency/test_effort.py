"""Repeatability, and what comes back when the effort runs out."""

import itertools
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import slackwater
from benchmarks.contingency_problems import generated
from slackwater.contingency import _auto, _exact

from .reference import METHODS, check


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_an_unfinished_search_repeats_exactly_even_in_threads(method, monkeypatch):
    monkeypatch.setattr(_auto, "_MOST_UNTIMED", 1e8)
    monkeypatch.setattr(_exact, "_UNTIMED_WORK", 1e8)
    problem = generated(100, 700, 10)
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(lambda _: slackwater.solve(problem, method, seed=7) | {"seconds": 0}, range(2))
    check(problem, first)
    assert first["status"] == "feasible"
    assert first == second


@pytest.mark.parametrize("looks", [1, 10, 30, 60, 100, 150, 220, 300, 400, 600])
def test_wherever_the_deadline_falls_the_plan_is_valid_and_the_bound_honest(looks, monkeypatch):
    problem = generated(25, 120, 15, seed=1)
    least = slackwater.solve(problem)["objective"]
    clock = itertools.count()
    monkeypatch.setattr(time, "monotonic", lambda: float(next(clock)))  # A second passes at each look at the clock.
    result = slackwater.solve(problem, time_limit=4 * looks)
    check(problem, result)
    assert result["bound"] <= least * (1 + 1e-9)
    assert result["seconds"] <= max(4 * looks, 60)


@pytest.mark.parametrize("method", METHODS)
def test_a_problem_of_ordinary_size_gets_a_plan_under_any_limit(method):
    problem = generated(50, 1000, 20)
    check(problem, slackwater.solve(problem, method, time_limit=1e-9))


def test_a_large_problem_without_time_for_a_plan_says_so():
    result = slackwater.solve(generated(300, 3000, 300), time_limit=1e-9)
    assert (result["status"], result["objective"], result["open"], result["scenarios"]) == ("unknown", None, [], {})


def test_a_short_search_of_a_large_problem_beats_the_simple_methods(monkeypatch):
    monkeypatch.setattr(_auto, "_MOST_UNTIMED", 2e8)
    problem = generated(200, 3000, 100)
    result = slackwater.solve(problem)
    check(problem, result)
    simple = [slackwater.solve(problem, method) for method in ("greedy", "procedure", "procedure_greedy")]
    assert result["objective"] < min(other["objective"] for other in simple)
    assert result["bound"] > max(other["bound"] for other in simple)
