import math
import random
from collections import Counter

import numpy as np
import pytest
from scipy import stats

import slackwater
from tests.library.impact import instances
from tests.library.impact.examples import block, branching_problem, change, impact, process


def p95(processes, downtime=((1, 1),), **fields):
    return impact(change("c", ["db"], downtime=downtime, **fields), None, processes, horizon=1)["p95"]


def counts(mean, spread):
    return stats.nbinom(spread**-2, 1 / (1 + mean * spread**2)) if spread and mean else stats.poisson(mean)


@pytest.mark.parametrize("spread", [0, 0.01, 0.3, 2])
@pytest.mark.parametrize("mean", [1e-9, 0.05, 0.06, 0.4, 3, 40, 5e3, 1e6, 1e10])
def test_one_process_has_the_percentile_of_its_count(mean, spread):
    expected = 2.5 * counts(mean, spread).ppf(0.95)
    tolerance = 1e-12 if mean * (1 + spread) < 50 else 2e-3 if spread else 2e-4
    served = process("p", ["db"], [mean], 2.5, demand_spread=spread)
    assert p95([served]) == pytest.approx(expected, rel=tolerance)


@pytest.mark.parametrize("mean", [0.02, 8, 1e6])
@pytest.mark.parametrize("chance", [0.03, 0.05, 0.0501, 0.06])
def test_a_rollback_shows_only_if_its_chance_is_over_5_percent(chance, mean):
    served = process("p", ["db"], [mean], 10)
    rolled_back = 7 * 12 + 10 * stats.poisson(12 * mean).ppf(1 - 0.05 / chance) if chance > 0.05 else 0
    assert p95([served], [(0, 1 - chance), (12, chance)], wait_cost=7) == pytest.approx(rolled_back, rel=1e-4)


def test_a_rare_rollback_pushes_the_percentile_of_the_planned_downtime_up():
    served = process("p", ["db"], [100])
    assert p95([served], [(1, 0.97), (50, 0.03)]) == stats.poisson(100).ppf(0.95 / 0.97)


@pytest.mark.parametrize("penalty", [1e4, math.pi * 1e14])
def test_a_rare_and_ruinous_instance_does_not_blur_the_rest(penalty):
    processes = [process("common", ["db"], [50], 0.35), process("rare", ["db"], [0.02], penalty)]
    assert p95(processes) == pytest.approx(0.35 * stats.poisson(50).ppf(0.95 / math.exp(-0.02)))


def test_routes_thin_the_arrivals_and_running_instances_are_not_poisson():
    steps = [block((0.3, "db"))]
    assert p95([process("p", steps, [100])]) == stats.poisson(30).ppf(0.95)
    assert p95([process("p", steps, [0], running=[{"age": 0, "count": 100}])]) == stats.binom(100, 0.3).ppf(0.95)
    assert p95([process("p", ["db"], [0], running=[{"age": 0, "count": 100}], demand_spread=1)]) == 100


def test_thousands_of_downtimes_are_thinned_without_moving_it():
    slots = np.arange(1, 5001) / 500
    found = p95([process("p", ["db"], [300])], [(length, 1 / 5000) for length in slots.tolist()])
    assert stats.poisson(300 * slots).cdf(found).mean() == pytest.approx(0.95, abs=5e-4)


def test_the_spread_leaves_the_expected_cost_alone():
    calm, wild = (impact(change("c", ["db"]), None, [process("p", ["db"], [90], demand_spread=cv)]) for cv in (0, 0.5))
    assert (calm["costs"], calm["processes"]) == (wild["costs"], wild["processes"])
    assert (calm["p95"], calm["processes"]["p"]["instances"]) == (106, 90)
    assert wild["p95"] > 170


def added(totals, step, distribution):
    """The distribution of a total plus `step` times a count."""
    values = np.arange(distribution.isf(1e-9) + 1)
    sums = np.add.outer(totals[0], step * values).round(9).ravel()
    kept, group = np.unique(sums, return_inverse=True)
    return kept, np.bincount(group, np.outer(totals[1], distribution.pmf(values)).ravel())


def convolved(case, own, start):
    """The percentile, from every total that can come about."""
    mixture = Counter()
    for slots, chance in own["downtime"]:
        totals = [instances.timing_cost(case, {**own, "downtime": [[slots, 1]]}, start)], [chance]
        for served in case["processes"]:
            mean = instances.arrivals_harmed(case, own, served, start, slots)
            totals = added(totals, served["penalty"], counts(mean, served["demand_spread"]))
            for count, risk in instances.running_risks(case, own, served, start, slots):
                totals = added(totals, served["penalty"], stats.binom(count, min(1, risk)))
        mixture.update(dict(zip(*totals, strict=True)))
    values = sorted(mixture)
    return values[np.searchsorted(np.cumsum([mixture[value] for value in values]), 0.95 - 1e-8)]


@pytest.mark.parametrize("seed", range(50))
def test_it_agrees_with_convolving_all_counts(seed):
    case, draw = branching_problem(seed), random.Random(seed)
    own = {**case["changes"][0], "after": [], "replaces": None, "items": ["host0", "service0", "flow0"]}
    case.update(changes=[own], at={own["id"]: seed % 2}, processes=case["processes"][:2])
    for served in case["processes"]:
        served["demand"] = [rate / 10 for rate in served["demand"]]
        served["penalty"] *= draw.lognormvariate(0, 2) if seed % 3 else 1
    found = slackwater.solve(case)["changes"][own["id"]]["p95"]
    assert found == pytest.approx(convolved(case, own, seed % 2), rel=5e-3 if seed % 3 else 1e-9)


def test_hundreds_of_running_instances_each_with_its_own_risk():
    items = [{"id": "db"}, *({"id": str(n), "duration": 2**n / 128} for n in range(8))]
    running = [{"age": n / 256, "count": 1 + n % 20} for n in range(60)]
    served = process("p", [*(block((0.4, str(n))) for n in range(8)), "db"], [0], running=running)
    own, chances = change("c", ["db"], downtime=[(0.6, 1)]), [1.0]
    for count, risk in instances.running_risks({"items": items}, own, served, 0, 0.6):
        chances = np.convolve(chances, stats.binom(count, risk).pmf(range(count + 1)))
    assert impact(own, items, [served], at={"c": 0})["p95"] == chances.cumsum().searchsorted(0.95) > 100
