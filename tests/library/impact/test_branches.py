import math
import random

import jsonschema
import numpy as np
import pytest

import slackwater
from slackwater.impact import _routes, _spans
from tests.library.impact import instances
from tests.library.impact.examples import block, branching_problem, change, impact, problem, process

ITEMS = [{"id": "db", "duration": 0.5}, {"id": "quick", "duration": 1}, {"id": "slow", "duration": 3}]


@pytest.mark.parametrize("seed", range(80))
def test_every_start_costs_what_following_single_instances_on_every_route_gives(seed):
    case = branching_problem(seed)
    case["changes"] = [{**own, "after": [], "replaces": None} for own in case["changes"][:2]]
    case["at"] = {case["changes"][0]["id"]: seed % 2}
    result = slackwater.solve(case)["changes"]
    for own in case["changes"]:
        priced = result[own["id"]]
        expected = [instances.cost(case, own, start) for start in range(case["horizon"])]
        assert priced["costs"] == pytest.approx(expected, abs=1e-9)
        assert priced["timing_cost"] == pytest.approx(instances.timing_cost(case, own, priced["start"]))
        for served in case["processes"]:
            share = priced["processes"].get(served["id"], {"cost": 0, "instances": 0})
            cost = instances.process_cost(case, own, served, priced["start"])
            assert [share["cost"], share["instances"] * served["penalty"]] == pytest.approx([cost, cost], abs=1e-9)


@pytest.mark.parametrize("seed", range(60))
def test_the_shortcuts_for_many_timings_and_small_batches_change_no_cost(seed, monkeypatch):
    draw, case = random.Random(seed), branching_problem(seed)
    keys = ["host0", "host1", "service0", "service1", "flow0"]
    for served in case["processes"]:
        served["steps"] += [block((0.3, draw.choice(keys)), (0.5, draw.choice(keys))) for _ in range(4)]
    case["changes"] = [change("c", draw.sample(keys, 2), downtime=[(draw.choice([0.5, 30]), 0.6), (40, 0.4)])]
    expected = slackwater.solve(case)["changes"]["c"]
    monkeypatch.setattr(_routes, "_FEW_STATES", 1)
    monkeypatch.setattr(_spans, "_PAIRS_WORTH_LISTING", -math.inf)
    monkeypatch.setattr(_spans, "_CELLS_AT_ONCE", 1)
    found = slackwater.solve({**case, "at": {"c": expected["start"]}})["changes"]["c"]
    assert [*found["costs"], found["p95"]] == pytest.approx([*expected["costs"], expected["p95"]])


def test_each_route_has_its_own_offset_and_the_rest_skips_the_block():
    served = process("p", [block((0.5, "quick"), (0.2, "slow")), "db"], demand=[0, 0, 100, 0], penalty=1)
    items = [{"id": "db"}, *ITEMS[1:]]
    assert impact(change("c", ["db"]), items, [served])["costs"] == pytest.approx([0, 0, 30, 50, 0, 20, 0, 0])


def test_with_queuing_each_route_has_its_own_slack():
    served = process("p", ["db", block((0.5, "quick"), (0.5, "slow"))], demand=[10], queuing=True, max_duration=4.5)
    # The slow route has 1 slot to spare, so 2 + 0.5 - 1 slots of its arrivals are late. The quick one has 3.
    assert impact(change("c", ["db"], downtime=[(2, 1)]), ITEMS, [served])["costs"] == pytest.approx([7.5] * 8)


@pytest.mark.parametrize(("slots", "harmed"), [(1, 0.5 * 1.5 + 0.5 * 3), (5, 0.5 * 5.5 + 0.5 * 9)])
def test_a_retry_counts_again_only_where_the_outage_fits_between_the_calls(slots, harmed):
    served = process("p", ["db", block((0.5, "slow", "db"))])
    assert impact(change("c", ["db"], downtime=[(slots, 1)]), ITEMS, [served])["costs"] == pytest.approx([harmed] * 8)


def optional_steps(count, durations):
    items = [{"id": f"step{n}", "duration": duration} for n, duration in zip(range(count), durations, strict=False)]
    return items, [block((0.5, item["id"])) for item in items]


def unrelated(count):
    """Durations of which no two sums are equal."""
    draw = random.Random(1)
    return [draw.uniform(0.1, 0.2) for _ in range(count)]


def test_two_hundred_blocks_in_a_row_give_the_binomial_distribution():
    items, blocks = optional_steps(200, [0.1] * 200)
    served = process("p", [*blocks, "db"], demand=[0, 1, 0])
    costs = impact(change("c", ["db"]), [*items, {"id": "db"}], [served], horizon=16)["costs"]
    expected = [
        sum(math.comb(200, taken) / 2**200 * max(0, 1 - abs(start - 1 - taken / 10)) for taken in range(201))
        for start in range(16)
    ]
    assert costs == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("place", ["after the call", "in another branch", "in another process"])
def test_blocks_that_cannot_matter_cost_nothing(place):
    items, blocks = optional_steps(100, unrelated(100))
    processes = {
        "after the call": [process("p", [block((0.5, "db")), *blocks])],
        "in another branch": [process("p", [block((0.5, *blocks), (0.5, "db"))])],
        "in another process": [process("p", [block((0.5, "db"))]), process("other", blocks)],
    }
    assert impact(change("c", ["db"]), [*items, {"id": "db"}], processes[place])["costs"] == pytest.approx([0.5] * 8)


@pytest.mark.parametrize(("queuing", "slots"), [(True, 1.3), (False, 40), (False, 0.3)])
def test_a_billion_routes_timed_in_seconds_agree_with_a_sample_of_them(queuing, slots):
    generator = np.random.default_rng(0)
    durations = generator.integers(1, 120, 30) / 900
    items, _ = optional_steps(30, durations.tolist())
    blocks = [block((0.1, "db"), (0.9, item["id"])) for item in items]
    served = process("p", blocks, queuing=queuing, max_duration=2.5)
    cost = impact(change("c", ["db"], downtime=[(slots, 1)]), [*items, {"id": "db", "duration": 0.01}], [served])

    calls = generator.random((50_000, 30)) < 0.1
    ends = np.where(calls, 0.01, durations).cumsum(axis=1)
    cleared = np.maximum.accumulate(np.where(calls, ends, -np.inf), axis=1)
    cleared = np.hstack([np.full((len(ends), 1), -np.inf), cleared[:, :-1]])
    reach = ends - 0.01 - slots + queuing * (2.5 - ends[:, -1:])
    harmed = (calls * np.maximum(0, ends - np.maximum(cleared, reach))).sum(axis=1)
    assert cost["costs"][0] == pytest.approx(harmed.mean(), abs=4 * harmed.std() / math.sqrt(len(harmed)))


@pytest.mark.parametrize("slots", [0.5, 6])
@pytest.mark.parametrize("queuing", [False, True])
def test_many_pasts_and_futures_cost_the_weighted_sum_of_their_routes(queuing, slots):
    items, blocks = optional_steps(11, unrelated(11))
    items += [{"id": "db", "duration": 0.1}, {"id": "flow", "steps": ["db", blocks.pop()], "needs": ["db"]}]
    steps = [*blocks[:2], "db", *blocks[2:5], "flow", *blocks[5:]]
    served = process("p", steps, demand=[3, 9, 1, 4], queuing=queuing, max_duration=1.4)
    own = change("c", ["db"], downtime=[(slots, 1)])
    expected = np.zeros(4)
    for chance, length, visits in instances.routes({"items": items}, own, steps):
        begins, ends = np.array(visits).T[:, :, None]
        low = np.arange(4) - ends
        high = np.arange(4) + slots - queuing * (1.4 - length) - begins
        high[1] = np.minimum(high[1], low[0])
        arrived = np.interp([low, np.maximum(low, high)], [-100, 1, 2, 3, 103], [-303, 0, 9, 10, 410])
        expected += chance * (arrived[1] - arrived[0]).sum(axis=0)
    assert impact(own, items, [served], horizon=4)["costs"] == pytest.approx(expected)


@pytest.mark.parametrize("kind", ["impact", "changes"])
def test_routes_that_all_differ_are_refused_by_a_named_limit(kind, monkeypatch):
    monkeypatch.setenv("SLACKWATER_MAX_ROUTE_STATES", "50000")
    items, blocks = optional_steps(100, unrelated(100))
    case = problem([change("c", ["db"])], [*items, {"id": "db"}], [process("p", [*blocks, "db"])], kind=kind)
    with pytest.raises(slackwater.ProblemError, match=r"processes\[0\].steps: .*SLACKWATER_MAX_ROUTE_STATES"):
        slackwater.solve(case)


def test_the_schema_accepts_branches_and_running_instances():
    schema = jsonschema.Draft202012Validator(slackwater.json_schema("impact"))
    assert all(schema.is_valid(branching_problem(seed)) for seed in range(5))
    assert not schema.is_valid(problem([], ITEMS, [process("p", [block(("often", "db"))])], kind="impact"))
