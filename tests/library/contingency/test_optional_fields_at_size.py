"""The optional fields where brute force is too slow: the parts of the search against each other, and short effort."""

import itertools
import time

import numpy as np
import pytest

import slackwater
from benchmarks.contingency_problems import constrained, generated
from slackwater._compiling import compiled
from slackwater._kind import Budget
from slackwater.contingency import _frame
from slackwater.contingency._constrained import _building, _methods, _search
from slackwater.contingency._constrained._board import CHOSEN
from slackwater.contingency._constrained._building import Builder
from slackwater.contingency._constrained._guide import Guide
from slackwater.contingency._constrained._layouts import Record
from slackwater.contingency._constrained._preparing import compile_board
from slackwater.contingency._constrained._proof import Prover
from slackwater.contingency._constrained._terms import case_of
from slackwater.contingency._constrained._walk import anneal
from slackwater.contingency._effort import Effort
from slackwater.contingency._model import CLOSED, estate_of
from slackwater.contingency._problem import ContingencyProblem

from .constrained import FIELDS, check, every_plan, small_problem, within_cap
from .reference import METHODS, near

ALL = ["capacity", "recovery_time", "loss"]


def poor_start(problem):
    """Every site open, or None if the services do not fit."""
    builder = Builder(case_of(estate_of(ContingencyProblem.parse(problem))))
    layout = builder.answer(builder.house(builder.case.rules != CLOSED, Effort()), Effort())
    return builder, layout and Record(layout, builder.case.unavoidable(), 0)


@pytest.mark.parametrize("part", ["guide", "program without packing", "program"])
def test_each_bound_is_honest_by_itself(part):
    # In a whole search the optimum is usually found first, which would hide a bound that is too high.
    raised = 0
    for seed, missing in itertools.product(range(8), FIELDS):
        problem = small_problem([field for field in FIELDS if field not in (missing, "closed", "in_advance")], seed)
        if not (plans := every_plan(problem)) or (start := poor_start(problem))[1] is None:
            continue
        builder, record = start
        if part == "guide":
            Guide(builder, record, seed).follow(Effort(1e8))
        else:
            Prover(builder, part == "program", seed).improve(record, Effort(1e9))
        rivals = [cost for n, cost, costs in plans if n <= record.layout.stranding and within_cap(problem, costs)]
        assert record.bound <= min(rivals, default=np.inf) * (1 + 1e-9)
        assert record.least_stranding <= min(stranding for stranding, _, _ in plans)
        assert record.settled or part != "program"
        raised += record.bound > 0
    assert raised > 25


@pytest.mark.parametrize("fields", [ALL, [*ALL, "keep_current"], ["recovery_time", "loss"]], ids=" ".join)
@pytest.mark.parametrize("lenient", [False, True])
def test_annealing_alone_comes_close_to_the_proved_optimum(fields, lenient):
    problem = constrained(generated(10, 30, 10, fewest=3, most=6), fields)
    best = slackwater.solve(problem, "exact")
    builder, record = poor_start(problem)
    assert best["status"] == "optimal"
    assert record.layout.cost > 1.05 * best["objective"] or record.layout.stranding > check(problem, best)
    layout = anneal(builder, record.layout, Effort(5e7), np.random.default_rng(0), lenient=lenient)
    assert (layout.stranding, layout.cost) == (check(problem, best), pytest.approx(best["objective"], rel=0.02))


def test_fields_that_change_nothing_give_the_plain_optimum():
    problem = generated(25, 120, 15)
    roomy = problem | {"sites": [site | {"capacity": 120} for site in problem["sites"]], "max_scenario_cost": 1e9}
    result = slackwater.solve(roomy)
    assert (result["status"], result["objective"]) == ("optimal", near(slackwater.solve(problem)["objective"]))


def test_a_short_search_of_a_large_problem_repeats_and_beats_the_simple_methods(monkeypatch):
    monkeypatch.setattr(_search, "_MOST_UNTIMED", 2e8)
    problem = constrained(generated(80, 700, 70), ALL, room=4)
    result, again = (slackwater.solve(problem, seed=3) | {"seconds": 0} for _ in range(2))
    assert result == again
    rank = check(problem, result), result["objective"]
    for method in ("greedy", "procedure", "procedure_greedy"):
        other = slackwater.solve(problem, method)
        assert rank < (check(problem, other), other["objective"])


def test_the_first_tries_strand_fewer_vital_services_for_less_than_greedy_pays(monkeypatch):
    monkeypatch.setattr(_search, "_MOST_UNTIMED", 0)
    problem = constrained(generated(100, 2000, 100), ["capacity", "recovery_time", "loss"])
    result, greedy = slackwater.solve(problem), slackwater.solve(problem, "greedy")
    assert check(problem, result) < check(problem, greedy)
    assert result["objective"] < greedy["objective"]


def test_auto_saves_the_vital_services_even_without_time_to_search(monkeypatch):
    monkeypatch.setattr(_methods, "seconds_to_search", lambda *_: 0)
    problem = constrained(generated(40, 600, 40), ["capacity", "recovery_time", "loss"])
    assert check(problem, slackwater.solve(problem)) < check(problem, slackwater.solve(problem, "greedy"))


def test_auto_opens_every_site_where_there_is_no_time_to_choose(monkeypatch):
    problem = constrained(generated(60, 600, 20), ["capacity"])
    monkeypatch.setattr(_building, "_STEP", 1.0)
    monkeypatch.setattr(_frame, "_ALWAYS_PLANNED", 0)
    clock, fill = [0.0], _building.fill

    def slow_fill(board, market):
        fill(board, market)
        clock[0] += board.counts[CHOSEN]  # Each site that it chooses takes a second.

    compiled(Budget(seed=0), compile_board)
    monkeypatch.setattr(_building, "fill", slow_fill)
    monkeypatch.setattr(time, "monotonic", lambda: clock[0])
    assert slackwater.solve(problem, "greedy", time_limit=10)["status"] == "unknown"
    monkeypatch.setattr(_methods, "seconds_to_search", lambda *_: 0)
    check(problem, slackwater.solve(problem, time_limit=10))


def test_a_first_stage_built_in_many_steps_is_the_same(monkeypatch):
    problem = constrained(generated(30, 200, 10), ALL)
    whole = slackwater.solve(problem, "greedy")
    monkeypatch.setattr(_building, "_STEP", 1.0)
    assert slackwater.solve(problem, "greedy") | {"seconds": 0} == whole | {"seconds": 0}


def test_a_cap_that_a_larger_problem_cannot_keep_is_refuted_by_its_worst_scenarios():
    problem = constrained(generated(50, 1000, 50), ["recovery_time", "loss", "keep_current"])
    problem["sites"] = [site | {"in_advance": None if n % 2 else True} for n, site in enumerate(problem["sites"])]
    problem["sites"] += [{"id": "far", "setup_cost": 1, "recourse_cost": 10**6, "in_advance": False}]
    problem["services"] += [{"id": "vital", "sites": [problem["scenarios"][7]["down"][0], "far"]}]
    result = slackwater.solve(problem | {"max_scenario_cost": 10**5})
    assert result["status"] == "infeasible"
    assert ["loss7"] in [conflict["ids"] for conflict in result["conflicts"]]


@pytest.mark.parametrize("looks", [1, 30, 100, 300, 1000, 3000])
def test_wherever_the_deadline_falls_the_plan_is_valid_and_the_bound_honest(looks, monkeypatch):
    problem = constrained(generated(10, 30, 10, fewest=3, most=6), ALL)
    least = slackwater.solve(problem, "exact")
    clock = itertools.count()
    monkeypatch.setattr(time, "monotonic", lambda: float(next(clock)))  # A second passes at each look at the clock.
    result = slackwater.solve(problem, time_limit=looks)
    assert check(problem, result) >= check(problem, least)
    assert result["bound"] <= least["objective"] * (1 + 1e-9)
    assert result["seconds"] <= max(looks, 60)


@pytest.mark.parametrize("method", METHODS)
def test_a_problem_of_ordinary_size_gets_a_plan_under_any_limit(method):
    problem = constrained(generated(30, 200, 10), ALL)
    check(problem, slackwater.solve(problem, method, time_limit=1e-9))
