import itertools
import json
import subprocess
import sys

import pytest
from hypothesis import given

import slackwater
from tests.library.impact import instances
from tests.library.impact.examples import change, impact, problem, process, small_problems
from tests.shared_material import load_referee, shared_problem


@given(small_problems("impact"))
def test_every_start_costs_what_following_single_instances_gives(case):
    result = slackwater.solve(case)
    assert (result["status"], result["objective"], result["bound"]) == ("feasible", None, None)
    assert json.loads(json.dumps(result, allow_nan=False)) == result
    for own in case["changes"]:
        priced, slots = result["changes"][own["id"]], range(case["horizon"])
        assert priced["costs"] == pytest.approx([instances.cost(case, own, start) for start in slots], abs=1e-9)
        allowed = [start for start in slots if instances.may_start(own, start)]
        assert [start for span in priced["allowed"] for start in range(*span)] == allowed
        assert priced["cheapest"] == min(allowed, key=priced["costs"].__getitem__, default=None)
        assert priced["start"] == (priced["cheapest"] or 0)
        assert sorted(priced["down"]) == sorted(instances.down(case, own["items"]))


@given(small_problems("impact"))
def test_the_start_asked_for_is_split_by_process_with_a_path_to_each(case):
    own, start = case["changes"][0], case["horizon"] - 2
    items = {item["id"]: item for item in case["items"]}
    priced = slackwater.solve({**case, "at": {own["id"]: start}})["changes"][own["id"]]
    assert priced["start"] == start
    assert priced["timing_cost"] == pytest.approx(instances.timing_cost(case, own, start))
    for served in case["processes"]:
        share = priced["processes"].get(served["id"])
        assert (share["cost"] if share else 0) == pytest.approx(instances.process_cost(case, own, served, start))
        if share:
            path = share["path"]
            assert (path[0] in own["items"], path[-1] in served["steps"]) == (True, True)
            for cause, key in itertools.pairwise(path):
                members = [member for pool in items[key].get("pools", []) for member in pool["of"]]
                assert cause in [*items[key].get("needs", []), *items[key].get("steps", []), *members]


def test_a_downtime_far_past_the_horizon_meets_the_last_demand():
    priced = impact(change("c", ["a"], downtime=[(1e12, 1)]), processes=[process("p", ["a"], [5, 2])], horizon=2)
    assert priced["costs"] == [2e12 + 3, 2e12]


def test_a_long_outage_on_a_long_horizon_is_summed_correctly():
    demand = [slot % 7 for slot in range(12_000)]
    priced = impact(change("c", ["a"], downtime=[(5000, 1)]), processes=[process("p", ["a"], demand)], horizon=6000)
    assert priced["costs"][::499] == pytest.approx([sum(demand[start : start + 5000]) for start in range(0, 6000, 499)])


def test_a_limit_that_is_too_short_gives_no_partial_answer():
    result = slackwater.solve(problem([change("c")], kind="impact"), time_limit=1e-9)
    assert (result["status"], result["changes"]) == ("unknown", {})


def test_pricing_imports_no_compiler_and_no_solver():
    call = f"slackwater.solve({problem([change('c', ['a'])], kind='impact')})"
    script = f"import sys, slackwater; {call}; print([name for name in ('numba', 'ortools') if name in sys.modules])"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "[]\n"


def test_curves_agree_with_the_referee():
    case, referee = shared_problem("changes-40"), load_referee()
    result = slackwater.solve({**case, "kind": "impact"})
    for own in case["changes"]:
        priced, expected = result["changes"][own["id"]], [float("inf")] * case["horizon"]
        for first, end in priced["allowed"]:
            expected[first:end] = priced["costs"][first:end]
        assert referee.changes.cost_curve(case, own).tolist() == pytest.approx(expected, abs=1e-8)
