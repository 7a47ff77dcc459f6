"""The formulas against the simulator. Every run is seeded, so what holds once holds always."""

import functools
import json

import pytest

import slackwater
from slackwater.impact import _spans
from tests.library.impact import instances
from tests.library.impact.examples import block, branching_problem, change, impact, problem, process

ITEMS = [
    {"id": "db", "duration": 0.7},
    {"id": "form", "duration": 0.3},
    {"id": "review", "duration": 2.1},
    {"id": "save", "steps": ["form", block((0.4, "review")), "form"], "needs": ["db"]},
]
RUNNING = [{"age": 0.2, "count": 3}, {"age": 1.5, "count": 2}, {"age": 4, "step": "form", "spent": 0.1, "count": 2}]
SHAPES = {
    "one call": {"steps": ["form", "db", "review"]},
    "repeated calls": {"steps": ["db", "form", "db", "review", "db"]},
    "branches": {"steps": [block((0.5, "form", block((0.6, "db"))), (0.3, "review", "db")), block((0.5, "review"))]},
    "branches inside a down item": {"steps": ["save", "form", "db"]},
    "running": {"steps": ["form", block((0.5, "review", "db"), (0.3, "save")), "db"], "running": RUNNING},
    "uncertain demand": {"steps": ["db", "review"], "demand_spread": 0.6},
}


def shaped(name, queuing):
    served = process("p", demand=[1, 4, 0, 2, 5, 1], penalty=3, queuing=queuing, max_duration=4.8, **SHAPES[name])
    own = change("c", ["db"], downtime=[(0, 0.1), (1.2, 0.5), (3.3, 0.4)], wait_cost=0.2, move_cost=1, announced=0)
    return problem([own], ITEMS, [served], kind="impact", at={"c": 1}, replications=1200)


@functools.cache
def simulated(name, queuing):
    return slackwater.solve(shaped(name, queuing), "simulate")["changes"]["c"]


def misses(priced, simulation):
    """How far the expected cost is from the simulated mean, in half-widths of its 95% interval."""
    return abs(priced["costs"][priced["start"]] - simulation["mean"]) / (
        simulation["interval"][1] - simulation["mean"] + 1e-9
    )


def percentile_agrees(priced):
    low, high = priced["simulation"]["p95_interval"]
    return low - 1e-9 <= priced["p95"] <= high + 1e-9


@pytest.mark.parametrize("queuing", [False, True])
@pytest.mark.parametrize("name", SHAPES)
def test_the_formulas_agree_with_single_instances(name, queuing):
    priced = simulated(name, queuing)
    simulation = priced["simulation"]
    assert misses(priced, simulation) < 1.5  # the 99.7% interval, because this is one of twelve
    assert simulation["interval"][1] < 1.1 * simulation["mean"]
    assert simulation["p95_interval"][0] <= simulation["p95"] <= simulation["p95_interval"][1] < 1.3 * simulation["p95"]


def test_the_percentile_lies_in_the_simulated_interval():
    assert sum(percentile_agrees(simulated(name, queuing)) for name in SHAPES for queuing in (False, True)) >= 11


WRONG_FORMULAS = {
    "every call counted": ("repeated calls", lambda right: right._replace(cap=right.cap + 99)),
    "calls in progress forgotten": ("one call", lambda right: right._replace(low=right.low + 0.7)),
    "slack forgotten": ("one call", lambda right: right._replace(lead=right.lead - 1.7)),
    "chances forgotten": ("branches", lambda right: right._replace(share=right.share**0)),
}


@pytest.mark.parametrize("mistake", WRONG_FORMULAS)
def test_a_wrong_formula_would_be_caught(mistake, monkeypatch):
    (name, spoil), spans = WRONG_FORMULAS[mistake], _spans.Listed.spans
    simulation = simulated(name, True)["simulation"]
    monkeypatch.setattr(_spans.Listed, "spans", lambda right, downtimes: spans(spoil(right), downtimes))
    assert misses(slackwater.solve(shaped(name, True))["changes"]["c"], simulation) > 2


def estate(seed):
    case = branching_problem(seed)
    own = {**case["changes"][0], "after": [], "replaces": None, "items": ["host0", "service0", "flow0"]}
    for served in case["processes"]:
        served["demand"] = [rate / 8 for rate in served["demand"]]
        longest = max(length for _, length, _ in instances.routes(case, own, served["steps"]))
        served["max_duration"] = longest + seed % 5 / 4
    return {**case, "changes": [own], "at": {own["id"]: seed % 3}, "replications": 250}


def test_on_random_estates_the_intervals_hold_as_often_as_they_should():
    results = [
        priced for seed in range(60) for priced in slackwater.solve(estate(seed), "simulate")["changes"].values()
    ]
    results = [priced for priced in results if sum(share["instances"] for share in priced["processes"].values()) > 0.2]
    errors = [misses(priced, priced["simulation"]) for priced in results]
    assert len(results) >= 35
    assert max(errors) < 2
    assert sum(error <= 1 for error in errors) >= 0.85 * len(results)
    assert sum(map(percentile_agrees, results)) >= 0.9 * len(results)
    inflated = [{**priced, "costs": [1.2 * cost for cost in priced["costs"]]} for priced in results]
    assert sum(misses(priced, priced["simulation"]) <= 1 for priced in inflated) < 0.3 * len(results)


@pytest.mark.parametrize(("max_duration", "cost"), [(3.6, 1), (3.7, 0)])
def test_a_waiting_instance_repeats_its_call_and_makes_the_later_ones_later(max_duration, cost):
    # Stopped 0.5 into its first call and held for 1.5, it ends at 3.7. Its second call, now after the outage, is free.
    served = process("p", ["db", "form", "db"], [0], queuing=True, max_duration=max_duration, running=[{"age": 0.5}])
    priced = impact(change("c", ["db"], downtime=[(1.5, 1)]), ITEMS, [served], "simulate", at={"c": 0}, replications=2)
    assert (priced["costs"][0], priced["simulation"]["interval"]) == (cost, [cost, cost])


def test_a_route_that_is_always_late_is_charged_only_if_it_waits_where_the_formula_adds_its_overrun():
    served = process("p", ["db", "review"], [10], queuing=True, max_duration=2)
    priced = impact(change("c", ["db"]), ITEMS, [served], "simulate", replications=200)
    assert priced["costs"][0] == pytest.approx(10 * (0.7 + 1 + 0.8))
    assert priced["simulation"]["mean"] == pytest.approx(10 * (0.7 + 1), abs=1)


def test_a_seed_repeats_and_the_rest_of_the_result_is_that_of_the_formulas():
    case = {**shaped("running", True), "replications": 20}
    first, again, other = (slackwater.solve(case, "simulate", seed=seed)["changes"] for seed in (1, 1, 2))
    assert json.loads(json.dumps(first, allow_nan=False)) == again != other
    simulation = first["c"].pop("simulation")
    assert (simulation["replications"], simulation["p95_interval"][1]) == (20, None)
    assert first == slackwater.solve(case)["changes"]


def test_what_is_too_much_to_simulate_is_refused_at_once():
    with pytest.raises(slackwater.ProblemError, match=r"replications: .* \(setting SLACKWATER_MAX_SIMULATED_EVENTS\)"):
        impact(change("c", ["db"]), None, [process("p", ["db"], [1e12])], "simulate")
    with pytest.raises(slackwater.ProblemError, match="replications: should be greater than or equal to 2"):
        impact(change("c"), replications=1)


def test_an_age_that_hardly_any_route_reaches_is_refused_by_the_simulator_alone(monkeypatch):
    monkeypatch.setenv("SLACKWATER_MAX_ROUTE_DRAWS", "100")
    served = process("p", [block((1e-12, "review", "db"))], [0], running=[{"age": 2.5}])
    assert impact(change("c", ["db"]), ITEMS, [served])["costs"][0] == pytest.approx(1)
    with pytest.raises(slackwater.ProblemError, match=r"processes\[0\].running: the limit is 100 draws"):
        impact(change("c", ["db"]), ITEMS, [served], "simulate")


def test_a_limit_that_is_too_short_gives_no_partial_answer():
    result = slackwater.solve(shaped("one call", False), "simulate", time_limit=1e-9)
    assert (result["status"], result["changes"]) == ("unknown", {})
