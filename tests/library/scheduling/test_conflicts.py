import pytest

import slackwater
from benchmarks.changes_problems import generated
from tests.library.impact.examples import change, problem


def conflicts(case):
    result = slackwater.solve(case)
    assert (result["status"], result["starts"], result["bound"]) == ("infeasible", {}, None)
    return result["conflicts"]


def summary(case):
    return [(conflict["rule"], sorted(conflict["ids"]), conflict.get("resource")) for conflict in conflicts(case)]


@pytest.mark.parametrize(
    ("fields", "rule", "message"),
    [
        ({"pinned": 8}, "pinned", "a is pinned to slot 8, after the plan's last slot, 7."),
        ({"earliest": 5, "deadline": 3}, "dates", "a may not start before slot 5, but must start by slot 3."),
        ({"earliest": 4, "windows": [[0, 4]]}, "windows", "a has no window open in slots 4–7, when it may start."),
        ({"windows": []}, "windows", "a has no window open in slots 0–7, when it may start."),
    ],
)
def test_a_change_without_any_start_is_named_alone(fields, rule, message):
    case = problem([change("fine"), change("a", **fields)])
    assert conflicts(case) == [{"rule": rule, "ids": ["a"], "message": message}]


def test_two_pins_on_one_item():
    case = problem([change("a", ["db"], 3, pinned=1), change("b", ["db"], 3, pinned=3), change("fine", ["db"])])
    assert [conflict["message"] for conflict in conflicts(case)] == [
        "db can be held by one change at a time, and is needed by a and b.",
        "a is pinned to slot 1 and b is pinned to slot 3.",
    ]


def test_one_person_in_two_places():
    case = problem([change("a", ["db"], 3, pinned=1, holds=["ann"]), change("b", ["web"], pinned=3, holds=["ann"])])
    assert summary(case) == [("held", ["a", "b"], "ann"), ("pinned", ["a", "b"], None)]
    assert conflicts(case)[0]["message"] == "ann can be held by one change at a time, and is needed by a and b."


def test_a_team_without_capacity():
    case = problem([change("a", team="ops"), change("fine")], teams=[{"id": "ops", "capacity": 0}])
    assert summary(case) == [("team", ["a"], "ops"), ("dates", ["a"], None)]


def test_a_chain_longer_than_its_time():
    changes = [change(f"c{n}", duration=4, after=[{"change": f"c{n - 1}"}] if n else []) for n in range(3)]
    assert summary(problem([*changes, change("fine")])) == [
        ("after", ["c0", "c1"], None),
        ("after", ["c1", "c2"], None),
        ("dates", ["c0", "c1", "c2"], None),
    ]


def test_both_members_of_a_pool_at_once():
    items = [{"id": "shop", "pools": [{"of": ["web-1", "web-2"], "at_least": 1}]}, {"id": "web-1"}, {"id": "web-2"}]
    case = problem([change("a", ["web-1"], 3, deadline=2), change("b", ["web-2"], 3, deadline=2)], items)
    assert summary(case) == [("pool", ["a", "b"], "shop"), ("dates", ["a", "b"], None)]


def test_two_pinned_carriers_of_one_change():
    case = problem([change("a", pinned=0), change("b"), change("both", pinned=0, replaces=["a", "b"])])
    assert summary(case) == [("bundle", ["a", "both"], None)]


@pytest.mark.parametrize(("window", "fitting"), [(32, 18), (35, 18)])
def test_one_change_more_than_the_nights_hold(window, fitting):
    """With 35 slots there is room in sum for the last change, but not in one piece."""
    nights = [[first, first + window] for first in (0, 96, 192)]
    changes = [change(f"c{n}", duration=6, team="ops", windows=nights) for n in range(fitting + 5)]
    case = problem(changes, horizon=300, teams=[{"id": "ops", "capacity": 1}])
    assert [(rule, len(ids)) for rule, ids, _ in summary(case)] == [("team", fitting + 1), ("windows", fitting + 1)]
    assert slackwater.solve({**case, "changes": changes[:fitting]})["status"] == "optimal"


def test_three_culprits_are_found_among_a_hundred_changes():
    case, culprits = generated(100, days=7), ["change17", "change42", "change88"]
    for own in case["changes"]:
        if own["id"] in culprits:
            own.update(items=["host1"], duration=5, earliest=300, deadline=309, windows=None, team=None)
    assert summary(case) == [("item", culprits, "host1"), ("dates", culprits, None)]
