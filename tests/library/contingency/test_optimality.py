"""Costs and bounds against brute force, and against HiGHS where that is too slow."""

import itertools
import math
import random

import pytest
from hypothesis import given, settings

import slackwater
from benchmarks.contingency_mip import plain_mip
from benchmarks.contingency_problems import generated
from slackwater.contingency import _program, _tree
from slackwater.contingency._annealing import Annealer
from slackwater.contingency._baselines import procedure_plan
from slackwater.contingency._effort import Effort
from slackwater.contingency._model import estate_of
from slackwater.contingency._plans import Standing
from slackwater.contingency._problem import ContingencyProblem

from .reference import (
    EXTREME_COSTS,
    METHODS,
    SEARCHES,
    check,
    least_cost,
    least_recourse,
    near,
    problem_of,
    problems,
)


def compare_with_brute_force(problem):
    least = least_cost(problem)
    for method in METHODS:
        result = slackwater.solve(problem, method)
        if least is None:
            assert result["status"] == "infeasible"
            continue
        check(problem, result)
        assert result["bound"] <= least * (1 + 1e-9)
        if method in SEARCHES:
            assert (result["status"], result["objective"]) == ("optimal", near(least))


@settings(max_examples=250)
@given(problems())
def test_every_method_is_valid_and_honest_and_the_searches_are_optimal(problem):
    compare_with_brute_force(problem)


@settings(max_examples=120)
@given(problems(EXTREME_COSTS))
def test_costs_of_very_different_sizes(problem):
    compare_with_brute_force(problem)


@given(problems())
def test_each_scenario_gets_its_cheapest_answer_however_unlikely(problem):
    result = slackwater.solve(problem)
    cost = {site["id"]: site["recourse_cost"] for site in problem["sites"]}
    for scenario in problem["scenarios"] if result["status"] == "optimal" else ():
        paid = math.fsum(cost[site] for site in result["scenarios"][scenario["id"]]["activate"])
        assert paid == near(least_recourse(problem, set(result["open"]), scenario))


def medium_problem(seed):
    draw = random.Random(seed)
    problem = generated(18, 50, draw.choice([0, 6, 12]), seed, fewest=2, most=6)
    for site in problem["sites"]:
        site["recourse_cost"] = site["setup_cost"] * draw.uniform(0.3, 10)
    problem["sites"][0]["in_advance"], problem["sites"][1]["in_advance"] = True, False
    return problem


def poor_start(problem):
    estate = estate_of(ContingencyProblem.parse(problem))
    return estate.model, Standing(procedure_plan(estate, Effort()))


@pytest.mark.parametrize("seed", range(10))
def test_branching_alone_reaches_the_optimum_and_its_bound_is_honest_all_the_way(seed):
    # In `auto` the annealer has usually found the optimum first, which would hide a bound that is too high.
    problem = medium_problem(seed)
    least, _ = plain_mip(problem)
    model, standing = poor_start(problem)
    tree = _tree.Tree(model, _program.program_of(model, Effort()), standing)
    while not standing.proved:
        tree.search(Effort(work=400_000))
        assert standing.bound <= least + 1e-6
    assert standing.plan.cost == pytest.approx(least)
    assert slackwater.solve(problem)["objective"] == pytest.approx(least)


@pytest.mark.parametrize("seed", range(3))
def test_the_bound_holds_when_scenarios_do_not_fit_in_the_program(seed, monkeypatch):
    monkeypatch.setattr(_program, "_MOST_ENTRIES", 60)
    monkeypatch.setattr(_tree, "_MOST_BYTES", 2000)
    problem = generated(8, 14, 6, seed, fewest=2, most=4)
    model, standing = poor_start(problem)
    program = _program.program_of(model, Effort())
    assert not program.complete
    _tree.Tree(model, program, standing).search(Effort())
    assert (standing.bound, standing.plan.cost) == (near(least_cost(problem)),) * 2


@pytest.mark.parametrize("seed", range(3))
def test_annealing_alone_finds_the_optimum_and_keeps_its_books(seed):
    problem = generated(14, 40, 150, seed, fewest=2, most=5)  # more than one word of scenarios
    for number, scenario in enumerate(problem["scenarios"]):
        scenario["down"] = [site["id"] for site in random.Random(number).sample(problem["sites"], 4)]
    model, standing = poor_start(problem)
    annealer = Annealer(model, seed)
    opened = annealer.improve(standing.plan.opened, Effort(work=3e7))
    plan, _ = _tree.complete_plan(model, opened, Effort())
    assert annealer.estimate(opened, Effort()) == near(plan.cost)
    assert plan.cost == near(slackwater.solve(problem)["bound"])


@pytest.mark.parametrize("method", SEARCHES)
def test_a_scenario_that_is_a_hard_cover_of_its_own(method):
    cover = generated(40, 70, 0, fewest=3, most=6)
    least, _ = plain_mip(cover)
    problem = problem_of(
        {"hub": (1, 1)} | {site["id"]: (1000, site["setup_cost"]) for site in cover["sites"]},
        {service["id"]: ["hub", *service["sites"]] for service in cover["services"]},
        {"fire": (0.5, ["hub"])},
    )
    result = slackwater.solve(problem, method)
    check(problem, result)
    assert (result["status"], result["objective"]) == ("optimal", pytest.approx(1 + least / 2))


def test_many_separate_parts_do_not_stop_the_proof():
    triangles = [[f"{corner}{number}" for corner in "abc"] for number in range(40)]
    sides = [side for triangle in triangles for side in itertools.combinations(triangle, 2)]
    problem = problem_of(dict.fromkeys(itertools.chain(*triangles), (1, 1)), {"".join(side): side for side in sides})
    result = slackwater.solve(problem)
    assert (result["status"], result["objective"]) == ("optimal", 80)


def test_many_tied_plans_do_not_stop_the_proof():
    pairs = [(f"east{number}", f"west{number}") for number in range(60)]
    sites = list(itertools.chain(*pairs))
    problem = problem_of(
        dict.fromkeys(sites, (10, 40)), {pair[0]: pair for pair in pairs}, {site: (0.005, [site]) for site in sites}
    )
    result = slackwater.solve(problem)
    assert (result["status"], result["objective"]) == ("optimal", near(60 * (10 + 0.005 * 40)))


@settings(max_examples=150)
@given(problems())
def test_greedy_keeps_the_papers_guarantee_and_its_bound_says_as_much(problem):
    for site in problem["sites"]:
        site["setup_cost"] += 0.5
    if (least := least_cost(problem)) is None:
        return
    most = max(sum(site["id"] in service["sites"] for service in problem["services"]) for site in problem["sites"])
    alpha = sum(1 / count for count in range(1, max(most, 1) + 1))
    beta = max(site["recourse_cost"] / site["setup_cost"] for site in problem["sites"])
    result = slackwater.solve(problem, "greedy")
    assert result["bound"] <= least * (1 + 1e-9)
    assert result["objective"] <= (1 + beta) * alpha * result["bound"] * (1 + 1e-9)


def test_the_guarantee_is_tight_in_the_ratio_of_the_costs():
    # Greedy saves a trifle on the site that is sure to be lost.
    problem = problem_of({"a": (99.99, 1), "b": (100, 700)}, {"mail": "ab"}, {"x": (1, "a")})
    assert slackwater.solve(problem, "greedy")["objective"] / least_cost(problem) == pytest.approx(1 + 7, rel=1e-4)


@pytest.mark.parametrize(("method", "bound"), [("greedy", 51), ("procedure_greedy", 51), ("procedure", 1)])
def test_the_guarantee_bounds_recourse_that_no_standby_could_save(method, bound):
    problem = problem_of({"a": (1, 0), "b": (1, 100, False)}, {"mail": "ab"}, {"x": (0.5, "a")})
    result = slackwater.solve(problem, method)
    assert (result["objective"], result["bound"]) == (51, bound)
