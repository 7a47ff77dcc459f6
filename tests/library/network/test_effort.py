"""A search that is cut short at any point still gives a valid plan and an honest bound, and repeats exactly."""

import itertools
from concurrent.futures import ThreadPoolExecutor

import pytest

from benchmarks.network_problems import generated
from slackwater import _kind, methods, solve
from slackwater.network import _methods, _writing

from .reference import judge


@pytest.fixture(scope="module")
def middling():
    problem = generated(25, 70, 20, 5)
    best = solve(problem)
    assert best["status"] == "optimal"
    return problem, best["objective"]


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_any_amount_of_work_gives_a_plan_and_a_true_bound(monkeypatch, middling, method):
    (problem, least), greedy = middling, solve(middling[0], "greedy")["objective"]
    for work in [0, *(3.3**power for power in range(6, 15))]:
        monkeypatch.setattr(_methods, "_UNTIMED_WORK", work)
        result = solve(problem, method)
        assert result["bound"] - 1e-6 <= least <= judge(problem, result) + 1e-6 <= greedy + 2e-6


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_the_search_ends_at_whichever_reading_of_the_clock_is_past_the_limit(monkeypatch, middling, method):
    problem, least = middling
    for readings in (1, 3, 10, 30, 60, 150, 400):
        clock = itertools.count()
        monkeypatch.setattr(_kind.Budget, "remaining", lambda _, c=clock, r=readings: 60.0 * (next(c) < r))
        monkeypatch.setattr(_kind.Budget, "expired", lambda self: self.timed and self.remaining() <= 0)
        result = solve(problem, method, 60)
        assert result["bound"] - 1e-6 <= least <= judge(problem, result) + 1e-6
        assert next(clock) < readings + 40


@pytest.mark.parametrize("method", methods("network"))
def test_a_small_problem_gets_a_plan_in_any_time_and_a_large_one_says_unknown(method):
    small, large = generated(20, 60, 20, 0), generated(200, 3000, 200, 0)
    assert judge(small, solve(small, method, 1e-6)) > 0
    empty = {"status": "unknown", "objective": None, "bound": None, "open": [], "standby": [], "scenarios": {}}
    assert solve(large, method, 1e-6).items() >= empty.items()


def test_the_sites_that_are_cut_off_are_listed_on_the_clock(monkeypatch):
    problem, listed = generated(100, 400, 200, 0), []
    monkeypatch.setattr(_writing, "_main_root", lambda roots: listed.append(roots) or roots[0])
    monkeypatch.setattr(_kind.Budget, "remaining", lambda self: 60.0 * (len(listed) < 5))
    assert (solve(problem, time_limit=60)["status"], len(listed)) == ("unknown", 5)


def test_a_large_problem_gets_a_plan_cheaper_than_greedy(monkeypatch):
    monkeypatch.setattr(_methods, "_UNTIMED_WORK", 1e8)
    problem = generated(200, 1200, 24, 0)
    result, greedy = solve(problem), solve(problem, "greedy")
    assert 0 < greedy["bound"] <= result["bound"] < judge(problem, result) < 0.95 * greedy["objective"]


def test_a_seed_repeats_exactly_also_in_threads_and_nothing_is_printed(monkeypatch, capfd):
    monkeypatch.setattr(_methods, "_UNTIMED_WORK", 6e7)
    problem = generated(50, 150, 30, 3)
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(lambda _: solve(problem, seed=7) | {"seconds": 0}, range(2))
    assert first == second
    assert capfd.readouterr() == ("", "")
