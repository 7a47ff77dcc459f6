import itertools
import json
import random
from collections import Counter

import pytest

import slackwater
from benchmarks.changes_problems import generated, with_conflicts, without
from slackwater._kind import Budget
from slackwater.scheduling import _selection
from slackwater.scheduling._building import build
from slackwater.scheduling._problem import ChangesProblem
from tests.library.impact.examples import change, problem
from tests.library.scheduling.brute_force import Judge, staffed_problem


def solve(changes, *others, **fields):
    return slackwater.solve(problem(changes, *others, leave_out=True, **fields))


def reasons(result):
    return {key: [(own["rule"], sorted(own["ids"])) for own in why] for key, why in result["left_out"].items()}


def crowded_problem(seed):
    """Often without a plan. No bundle is pinned: that has tests of its own."""
    case, draw = staffed_problem(seed), random.Random(seed)
    for own in case["changes"]:
        if "replaces" in own:
            own.pop("pinned", None)
        elif draw.random() < 0.5:
            own["deadline"] = own.get("earliest", 0) + draw.randrange(2)
    plain = Judge(case).plain
    return {**case, "leave_out": True, "keep": draw.sample(plain, draw.choice([0, 0, 1, 2, len(plain)]))}


def possible_selections(case):
    plain = Judge(case).plain
    for dropped in (own for size in range(len(plain) + 1) for own in itertools.combinations(plain, size)):
        rest = Judge(without(case, dropped))
        if len(rest.plain) + len(dropped) == len(plain) and (optimum := rest.optimum()) is not None:
            yield frozenset(dropped), optimum


@pytest.mark.parametrize("seed", range(150))
def test_no_selection_keeps_more_and_the_rest_is_planned_at_its_least_cost(seed):
    case = crowded_problem(seed)
    result, possible = slackwater.solve(case), dict(possible_selections(case))
    dropped = frozenset(result["left_out"])

    def loss(selection):
        return [key in selection for key in case["keep"]], len(selection)

    assert loss(dropped) == min(map(loss, possible))
    assert result["status"] == ("feasible" if dropped else "optimal")
    assert Judge(without(case, dropped)).price(result["starts"]) == pytest.approx(possible[dropped], abs=1e-9)
    assert [result["objective"], result["bound"]] == pytest.approx([possible[dropped]] * 2, abs=1e-9)
    assert all(any(key in own["ids"] for own in why) for key, why in result["left_out"].items())
    assert json.loads(json.dumps(result)) == result


@pytest.mark.parametrize("seed", range(60))
def test_each_reason_names_changes_that_cannot_all_stay(seed):
    case = crowded_problem(seed)
    case["changes"] = [own for own in case["changes"] if "replaces" not in own]
    left_out = slackwater.solve(case)["left_out"]
    assert bool(left_out) == (Judge(case).optimum() is None)
    for key, why in left_out.items():
        named = {other for conflict in why for other in conflict["ids"]}
        waits_for = {rule["change"] for rule in Judge(case).changes[key]["after"]}
        if (named - {key}) & left_out.keys():
            assert named - {key} <= waits_for
            continue
        culprits = [
            {**own, "after": [rule for rule in own["after"] if rule["change"] in named]}
            for own in case["changes"]
            if own["id"] in named
        ]
        assert Judge({**case, "changes": culprits}).optimum() is None


def test_one_long_change_makes_way_for_two_unless_it_is_to_be_kept():
    changes = [change("long", ["db"], 4, pinned=0), change("a", ["db"], pinned=1), change("b", ["db"], pinned=3)]
    assert solve(changes)["starts"] == {"a": 1, "b": 3}
    assert solve(changes, keep=["a", "long"])["starts"] == {"a": 1, "b": 3}
    assert reasons(solve(changes, keep=["long", "a", "long"])) == {
        "a": [("item", ["a", "long"]), ("pinned", ["a", "long"])],
        "b": [("item", ["b", "long"]), ("pinned", ["b", "long"])],
    }


def test_what_waits_for_a_change_goes_with_it():
    changes = [change("a", windows=[]), change("b", after=[{"change": "a"}]), change("c", after=[{"change": "b"}])]
    result = solve(changes, keep=["c"])
    assert (result["status"], result["starts"], result["objective"], result["bound"]) == ("feasible", {}, 0, 0)
    assert reasons(result) == {"a": [("windows", ["a"])], "b": [("after", ["a", "b"])], "c": [("after", ["b", "c"])]}
    assert result["left_out"]["b"][0]["message"] == "b must wait for a, which is left out."


def test_keeping_a_change_keeps_what_it_waits_for():
    changes = [change("first", ["db"], 2, pinned=0), change("urgent", after=[{"change": "first"}])]
    changes += [change(f"c{n}", ["db"], pinned=n) for n in range(2)]
    assert solve(changes, keep=["urgent", "c0"])["left_out"].keys() == {"c0", "c1"}


def test_a_bundle_that_waits_for_a_change_left_out_is_not_used():
    changes = [change("stuck", windows=[]), change("a", wait_cost=1)]
    assert solve([*changes, change("free", replaces=["a"], after=[{"change": "stuck"}])])["starts"] == {"a": 0}


def test_the_changes_of_a_pinned_bundle_stay_or_go_together():
    changes = [change("a"), change("b"), change("both", ["db"], pinned=2, replaces=["a", "b"])]
    changes.append(change("rival", ["db"], pinned=2))
    assert solve(changes, keep=["both", "rival"])["starts"] == {"both": 2}
    result = solve(changes, keep=["rival"])
    assert result["starts"] == {"rival": 2}
    assert reasons(result)["b"][:2] == [("item", ["both", "rival"]), ("bundle", ["b", "both"])]


def test_contradictory_pins_leave_out_all_that_they_carry():
    changes = [change("a", pinned=0), change("b"), change("both", pinned=0, replaces=["a", "b"]), change("fine")]
    assert reasons(solve(changes)) == {key: [("bundle", ["a", "both"])] for key in "ab"}


def test_an_unknown_change_cannot_be_kept():
    with pytest.raises(slackwater.ProblemError, match=r"keep\[0\]: unknown change 'b'"):
        solve([change("a")], keep=["b"])


@pytest.mark.parametrize("method", ["exact", "deterministic", "random"])
def test_every_method_leaves_out(method):
    changes = [change("a", ["db"], pinned=1), change("b", ["db"], pinned=1), change("c", ["db"], wait_cost=1)]
    case = problem(changes, leave_out=True, keep=["b"])
    result = slackwater.solve(case, method)
    assert (result["status"], list(result["left_out"])) == ("feasible", ["a"])
    assert result["objective"] == Judge(without(case, "a")).price(result["starts"])


def test_an_overloaded_team_keeps_as_many_changes_as_fit():
    changes = [change(f"c{n}", duration=2 if n % 5 else 9, team="ops", deadline=62) for n in range(40)]
    result = solve(changes, horizon=80, teams=[{"id": "ops", "capacity": 1}])
    assert len(result["starts"]) == 62 // 2 + 1
    assert {why[0]["resource"] for why in result["left_out"].values()} == {"ops"}


def test_without_a_proof_the_rivals_are_named(monkeypatch):
    monkeypatch.setattr(_selection.Selection, "_prove", lambda *_: None)
    monkeypatch.setattr(_selection, "_EFFORTS", (1,))
    changes = [change(f"c{n}", ["db"], pinned=n, holds=["ann"] * (n > 9)) for n in range(12)]
    changes.append(change("late", ["db"], 2, deadline=10, holds=["ann"]))
    assert [own["message"] for own in solve(changes, horizon=20)["left_out"]["late"]] == [
        "db can be held by one change at a time, and is needed by late, c0, c1, c2, c3, c4, c5 and 6 more.",
        "ann can be held by one change at a time, and is needed by late, c10 and c11.",
        "late may start only in slots 0–10.",
    ]


def test_a_plan_is_left_when_there_is_no_time_for_any_proof():
    changes = [change(f"c{n}", ["db"], pinned=n // 2) for n in range(4)]
    model = build(ChangesProblem.parse(problem(changes)), Budget(0))
    selection = _selection.Selection(model, 0)
    selection.choose([model.task_at["c1"], model.task_at["c0"]], Budget(0, deadline=0.0), Budget(0))
    assert selection.plan[:4].tolist() in ([-1, 0, 1, -1], [-1, 0, -1, 1])


def test_each_of_many_conflicts_costs_one_change_and_names_only_its_own():
    base = generated(30, days=4, seed=1)
    result = slackwater.solve(with_conflicts(base, 18))
    assert Counter(key.split("-")[0] for key in result["left_out"]) == {f"clash{n}": 1 for n in range(18)}
    for key, why in result["left_out"].items():
        assert {other.split("-")[0] for conflict in why for other in conflict["ids"]} == {key.split("-")[0]}
    assert result["objective"] == pytest.approx(slackwater.solve(base)["objective"])
