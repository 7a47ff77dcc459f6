import json

import pytest
from hypothesis import given, settings

import slackwater
from slackwater._kind import Budget
from slackwater.scheduling._building import build
from slackwater.scheduling._intervals import solve_intervals
from slackwater.scheduling._overload import overloaded_part
from slackwater.scheduling._problem import ChangesProblem
from slackwater.scheduling._relaxation import Relaxation
from slackwater.scheduling._timetable import solve_timetable
from tests.library.scheduling.brute_force import Judge, staffed_problems

UNTIMED = Budget(0)


@settings(max_examples=150)
@given(staffed_problems())
def test_every_method_agrees_with_trying_all_schedules(case):
    judge = Judge(case)
    optimum = judge.optimum()
    for method in slackwater.methods("changes"):
        result = slackwater.solve(case, method)
        assert json.loads(json.dumps(result, allow_nan=False)) == result
        assert result["left_out"] == {}
        if optimum is None:
            assert (result["status"], result["starts"], result["objective"]) == ("infeasible", {}, None)
            assert result["conflicts"]
            assert all(set() < set(conflict["ids"]) <= judge.changes.keys() for conflict in result["conflicts"])
            continue
        assert result["objective"] == pytest.approx(judge.price(result["starts"]), abs=1e-9)
        if method in ("auto", "exact"):
            assert (result["status"], result["bound"]) == ("optimal", result["objective"])
            assert result["objective"] == pytest.approx(optimum, abs=1e-9)
        else:
            assert (result["status"], result["bound"]) == ("feasible", None)


@settings(max_examples=150)
@given(staffed_problems())
def test_the_changes_in_conflict_have_no_schedule_by_themselves(case):
    case = {**case, "changes": [change for change in case["changes"] if "replaces" not in change]}
    named = {key for conflict in slackwater.solve(case).get("conflicts", []) for key in conflict["ids"]}
    culprits = [
        {**change, "after": [rule for rule in change["after"] if rule["change"] in named]}
        for change in case["changes"]
        if change["id"] in named
    ]
    assert (Judge({**case, "changes": culprits}).optimum() is None) == (Judge(case).optimum() is None)


@settings(max_examples=150)
@given(staffed_problems())
def test_each_proof_is_sound_without_help_from_the_search(case):
    """On problems this small the search leaves the exact models and the bound little to do, so they run alone."""
    judge, model = Judge(case), build(ChangesProblem.parse(case), UNTIMED)
    optimum = judge.optimum()
    if not all(model.carriers):
        assert optimum is None
        return
    answers = [solve_intervals(model, 10, UNTIMED), solve_timetable(model, None, 10, UNTIMED)]
    if optimum is None:
        assert [(answer.plan, answer.proven) for answer in answers] == [(None, True)] * 2
        return
    assert overloaded_part(model, UNTIMED) is None
    best = solve_timetable(model, answers[0].plan, 10, UNTIMED)
    plans = [
        {key: start for key, start in zip(model.ids, answer.plan.tolist(), strict=True) if start >= 0}
        for answer in [*answers, best]
    ]
    assert best.proven
    assert judge.price(plans[-1]) == pytest.approx(optimum, abs=1e-9)

    relaxation = Relaxation(model)
    relaxation.ascend(optimum + 5, 100, UNTIMED)
    bound = relaxation.bound()
    for plan in plans:
        for key, start in plan.items():
            option = model.ids.index(key)
            regret = bound.regrets[option][model.starts[option].searchsorted(start)]
            assert bound.value + regret <= judge.price(plan) + 1e-9
