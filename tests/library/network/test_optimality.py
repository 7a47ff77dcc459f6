"""The methods against brute force, a flow program, spanning trees and shortest paths."""

import math
import random

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra, minimum_spanning_tree

from benchmarks.network_mip import flow_mip
from benchmarks.network_problems import generated
from slackwater import methods, solve
from slackwater.network import _branching, _methods, _relaxation

from .reference import PRICES, judge, least_cost, link, network, small_problem, surviving


def matrix(problem, links, cost):
    ends = np.array([[int(site.removeprefix("site-")) for site in each["sites"]] for each in links])
    return coo_array(([cost(each) for each in links], ends.T), (len(problem["sites"]),) * 2).tocsr()


@pytest.mark.parametrize("prices", PRICES)
def test_small_problems_are_proved_at_the_cost_of_brute_force(prices):
    feasible = 0
    for seed in range(50, 120):
        problem = small_problem(seed, prices)
        least, results = least_cost(problem), {method: solve(problem, method) for method in methods("network")}
        if least == math.inf:
            assert all(result["status"] == "infeasible" and result["conflicts"] for result in results.values()), seed
            continue
        feasible += 1
        for method, result in results.items():
            assert judge(problem, result) >= least * (1 - 1e-12), (seed, method)
            assert result["bound"] <= least * (1 + 2e-9), (seed, method)
            assert result["status"] == "optimal" or method == "greedy", (seed, method)
    assert 50 < feasible < 70


def test_greedy_keeps_the_guarantee_of_the_paper():
    ratios = []
    for problem in map(small_problem, range(200, 320)):
        if 0 < (least := least_cost(problem)) < math.inf:
            beta = max(each["recourse_cost"] / each["setup_cost"] for each in problem["links"])
            ratios.append(solve(problem, "greedy")["objective"] / least)
            assert ratios[-1] <= 2 * (1 + beta)
    assert max(ratios) > 1.2


def test_greedy_can_lose_nearly_the_whole_ratio_of_recourse_to_setup():
    problem = network([link("ab", 1, 50), link("ab2", 1.01, 50)], [(1, "ab")])
    assert (solve(problem, "greedy")["objective"], solve(problem)["objective"]) == (51, 1.01)


@pytest.mark.parametrize("seed", range(6))
def test_greedy_builds_a_tree_of_at_most_twice_the_least_cost(seed):
    problem = generated(40, 120, 0, seed, required=0.3)
    best = solve(problem, "exact")
    assert best["status"] == "optimal"
    assert best["objective"] <= judge(problem, solve(problem, "greedy")) + 1e-9 <= 2 * best["objective"]


@pytest.mark.parametrize("seed", [0, 3, 4, 7])
def test_larger_problems_cost_what_a_flow_program_finds(seed):
    problem = generated(9, 18, 6, seed)
    least, _ = flow_mip(problem)
    for method in ("auto", "exact"):
        result = solve(problem, method)
        assert (result["status"], judge(problem, result)) == ("optimal", pytest.approx(least))


def test_branching_alone_reaches_the_same_optimum_with_few_cuts_and_rows_that_come_and_go(monkeypatch):
    problems = [generated(11, 28, 10, seed) for seed in range(6)]
    least = [solve(problem)["objective"] for problem in problems]
    monkeypatch.setattr(_branching.Tree, "_stalled", lambda *_: True)
    monkeypatch.setattr(_relaxation, "_IDLE_SOLVES", 2)
    monkeypatch.setattr(_relaxation, "_FEW_ROWS", 0)
    results = [solve(problem, "exact") for problem in problems]
    assert {result["status"] for result in results} == {"optimal"}
    assert list(map(judge, problems, results)) == pytest.approx(least)


@pytest.mark.parametrize("prices", PRICES)
def test_regions_keep_a_plan_valid_among_forced_barred_and_parallel_links(monkeypatch, prices):
    problem, draw = generated(45, 90, 12, 4), random.Random(prices)
    problem["links"] += [each | {"id": f"second-{each['id']}", "in_advance": False} for each in problem["links"][::3]]
    for each in problem["links"]:
        each |= {"setup_cost": PRICES[prices](draw), "recourse_cost": 8 * PRICES[prices](draw)}
        each.setdefault("in_advance", draw.choice([None] * 15 + [True]))
    best = solve(problem, "exact")
    monkeypatch.setattr(_methods, "_MOST_COLUMNS", 0)
    monkeypatch.setattr(_methods, "_UNTIMED_WORK", 3e7)
    result = solve(problem)
    assert best["status"] == "optimal"
    assert result["bound"] * (1 - 1e-9) <= judge(problem, best) <= judge(problem, result) * (1 + 1e-9)


def test_annealing_alone_comes_close_to_the_proved_optimum(monkeypatch):
    problem = generated(45, 110, 16, 1)
    best, greedy = solve(problem, "exact"), solve(problem, "greedy")
    monkeypatch.setattr(_methods, "_MOST_COLUMNS", 0)
    monkeypatch.setattr(_methods, "_UNTIMED_WORK", 1e8)
    result = solve(problem)
    assert (best["status"], result["status"]) == ("optimal", "feasible")
    assert result["bound"] <= best["objective"] <= judge(problem, result) + 1e-9 < 1.02 * best["objective"]
    assert greedy["objective"] > 1.05 * best["objective"]


@pytest.mark.parametrize("method", methods("network"))
def test_without_relays_and_scenarios_the_plan_is_a_minimum_spanning_tree(method):
    problem = generated(200, 1500, 0, 1, required=1)
    least = minimum_spanning_tree(matrix(problem, problem["links"], lambda each: each["setup_cost"])).sum()
    result = solve(problem, method)
    assert (result["status"], judge(problem, result)) == ("optimal", pytest.approx(least))


@pytest.mark.parametrize("method", methods("network"))
def test_two_required_sites_get_a_shortest_path(method):
    problem = generated(200, 900, 0, 2, required=0)
    problem["sites"][3]["required"] = problem["sites"][150]["required"] = True
    least = dijkstra(matrix(problem, problem["links"], lambda each: each["setup_cost"]), False, 3)[150]
    result = solve(problem, method)
    assert (result["status"], judge(problem, result)) == ("optimal", pytest.approx(least))


def test_without_relays_each_answer_completes_a_minimum_spanning_forest():
    problem = generated(60, 200, 20, 3, required=1)
    result = solve(problem, "greedy")
    for scenario in problem["scenarios"]:
        costs = matrix(
            problem,
            surviving(problem, scenario),
            lambda each: 1e-12 if each["id"] in result["open"] else each["recourse_cost"],
        )
        least = minimum_spanning_tree(costs).sum()
        assert result["scenarios"][scenario["id"]]["cost"] == pytest.approx(least, abs=1e-6)
