import pytest

import slackwater
from tests.library.impact.examples import change, problem, process
from tests.library.scheduling.brute_force import Judge


def starts(changes, *others, **fields):
    result = slackwater.solve(problem(changes, *others, **fields))
    assert result["status"] == "optimal"
    return result["starts"]


def cluster(hosts, at_least):
    names = [f"host{n}" for n in range(hosts)]
    return [{"id": "cluster", "pools": [{"of": names, "at_least": at_least}]}, *({"id": name} for name in names)]


def test_an_item_is_free_again_in_the_slot_in_which_a_change_ends():
    changes = [change("x", ["db"], 4, pinned=0), change("y", ["db"], 2, wait_cost=1)]
    assert starts(changes) == {"x": 0, "y": 4}


def test_a_change_takes_a_place_in_each_of_its_teams():
    teams = [{"id": "hosts", "capacity": 1}, {"id": "data", "capacity": 1}]
    both = change("x", [], 4, pinned=0, team="hosts", other_teams=["data", "hosts"])
    assert starts([both, change("y", wait_cost=1, team="data")], teams=teams) == {"x": 0, "y": 4}


def test_a_person_works_on_one_change_at_a_time_and_is_not_the_item_of_that_name():
    changes = [change("x", ["ann"], 4, pinned=0, holds=["bo", "bo"]), change("y", wait_cost=1, holds=["ann"])]
    changes.append(change("z", wait_cost=1, holds=["ann", "bo"]))
    assert starts(changes) == {"x": 0, "y": 0, "z": 4}


def test_a_pin_overrides_windows_and_dates():
    assert starts([change("a", pinned=6, earliest=1, deadline=2, windows=[[0, 3]])]) == {"a": 6}


def test_a_change_may_run_past_the_horizon():
    changes = [change("long", ["db"], 10**15, wait_cost=1), change("short", ["db"], 7)]
    assert starts(changes) == {"short": 0, "long": 7}


def test_any_two_members_of_three_may_be_down_but_not_all():
    changes = [change(f"c{n}", [f"host{n}"], 3, wait_cost=3 - n) for n in range(3)]
    assert starts(changes, cluster(3, 1)) == {"c0": 0, "c1": 0, "c2": 3}


@pytest.mark.parametrize(("outage", "second_start"), [(3, 0), (2, 3)])
def test_members_may_fall_together_only_while_their_cluster_is_down_anyway(outage, second_start):
    changes = [change(f"c{n}", [f"host{n}"], 3, wait_cost=2 - n) for n in range(2)]
    changes.append(change("outage", ["cluster"], outage, deadline=0))
    assert starts(changes, cluster(2, 1)) == {"c0": 0, "c1": second_start, "outage": 0}


def test_order_holds_between_carriers_and_not_within_one():
    changes = [change("first", duration=2), change("a", wait_cost=1, after=[{"change": "first"}])]
    changes += [
        change("b", wait_cost=1, after=[{"change": "a"}]),
        change("both", duration=3, wait_cost=1, replaces=["a", "b"]),
    ]
    changes.append(change("last", wait_cost=0.1, after=[{"change": "a"}]))
    assert starts(changes) == {"first": 0, "both": 2, "last": 5}


def test_a_bundle_can_wait_for_a_change_on_its_own_account():
    changes = [change("first", duration=2), change("a", wait_cost=9)]
    changes.append(change("instead", wait_cost=1, replaces=["a"], after=[{"change": "first"}]))
    assert starts(changes) == {"first": 0, "instead": 2}


def test_a_pinned_change_is_not_bundled():
    changes = [change("a", pinned=5, wait_cost=1), change("b", deadline=0), change("free", replaces=["a", "b"])]
    assert starts(changes) == {"a": 5, "b": 0}


def test_mean_downtime_misses_the_long_tail():
    risky = change("c", ["db"], downtime=[(0, 0.75), (4, 0.25)])
    case = problem([risky], processes=[process("p", ["db"], [0, 100, 100, 100, 1, 1, 1, 1])])
    results = [slackwater.solve(case, method) for method in ("auto", "deterministic")]
    assert [(result["starts"], result["objective"]) for result in results] == [({"c": 4}, 1.0), ({"c": 0}, 75.0)]


def test_random_uses_every_allowed_start():
    case = problem([change("c", windows=[[1, 3], [6, 7]], wait_cost=1)])
    assert {slackwater.solve(case, "random", seed=seed)["starts"]["c"] for seed in range(30)} == {1, 2, 6}


@pytest.mark.parametrize("method", ["auto", "exact", "deterministic", "random"])
def test_no_changes_cost_nothing(method):
    result = slackwater.solve(problem([]), method)
    assert (result["status"], result["objective"], result["starts"]) == ("optimal", 0, {})


@pytest.mark.parametrize("scale", [0, 1e-300, 1e-12, 1e14])
def test_the_size_of_the_numbers_does_not_matter(scale):
    changes = [change(f"c{n}", ["db"], 1 + n % 2, wait_cost=scale * (n + 1)) for n in range(4)]
    case = problem(changes, horizon=6)
    result = slackwater.solve(case)
    assert (result["status"], result["objective"]) == ("optimal", pytest.approx(Judge(case).optimum(), abs=0))


@pytest.mark.parametrize("setting", ["SLACKWATER_MAX_SHARED_SLOTS", "SLACKWATER_MAX_ORDER_LINKS"])
def test_rules_that_would_exhaust_memory_are_refused(setting, monkeypatch):
    monkeypatch.setenv(setting, "0")
    with pytest.raises(slackwater.ProblemError, match=setting):
        slackwater.solve(problem([change("a", ["db"]), change("b", ["db"], after=[{"change": "a"}])]))
