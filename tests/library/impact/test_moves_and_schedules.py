"""The price of moving, and that the kind `changes` plans with the same costs as `impact` reports."""

import pytest

import slackwater
from tests.library.impact.examples import branching_problem, change, impact, problem
from tests.library.scheduling.brute_force import Judge


@pytest.mark.parametrize(
    ("fields", "costs"),
    [
        ({"announced": 2, "move_cost": 5}, [5, 5, 0, 5]),
        ({"announced": 0, "move_cost": 5}, [0, 5, 5, 5]),
        ({"announced": 2}, [0] * 4),
        ({"move_cost": 5}, [5] * 4),
        ({"announced": -1, "move_cost": 5}, [5] * 4),
        ({"announced": 4, "move_cost": 5}, [5] * 4),
        ({"announced": 1, "move_cost": 5, "earliest": 2}, [5] * 4),
        ({"announced": 1, "move_cost": 5, "earliest": 2, "pinned": 1}, [5, 0, 5, 5]),
    ],
)
def test_every_start_but_the_announced_one_pays_for_the_move(fields, costs):
    priced = impact(change("c", **fields), horizon=4, at={"c": 3})
    assert (priced["costs"], priced["timing_cost"], priced["p95"]) == (costs, costs[3], costs[3])


@pytest.mark.parametrize(("move_cost", "starts"), [(1, {"both": 0}), (20, {"both": 3}), (None, {"both": 0})])
def test_a_bundle_pays_its_own_price_and_moves_only_for_a_greater_saving(move_cost, starts):
    singles = [change(key, announced=5, move_cost=100, wait_cost=5) for key in "ab"]
    bundle = change("both", replaces=["a", "b"], announced=3, move_cost=move_cost, wait_cost=2)
    assert slackwater.solve(problem([*singles, bundle]))["starts"] == starts


def test_a_schedule_is_the_cheapest_by_the_costs_of_branches_running_instances_and_moves():
    scheduled = 0
    for case in (branching_problem(seed, "changes") for seed in range(40)):
        judge, result = Judge(case), slackwater.solve(case)
        if (optimum := judge.optimum()) is not None:
            claims = [result["objective"], result["bound"], judge.price(result["starts"])]
            assert claims == pytest.approx([optimum] * 3, abs=1e-9)
            scheduled += 1
    assert scheduled >= 15
