import pytest

import slackwater
from tests.library.impact.examples import block, change, impact, process

ITEMS = [{"id": "form", "duration": 2}, {"id": "db", "duration": 1}, {"id": "review", "duration": 4}, {"id": "ping"}]


def costs(steps, running, down="db", slots=1, demand=(0,), **fields):
    served = process("p", steps, demand, running=running, **fields)
    return pytest.approx(impact(change("c", [down], downtime=[(slots, 1)]), ITEMS, [served], horizon=6)["costs"])


def test_an_empty_list_removes_the_arrivals_before_slot_0_from_every_start():
    assert costs(["form", "db"], None, demand=[10]) == [20] * 6
    assert costs(["form", "db"], [], demand=[10]) == [0, 0, 10, 20, 20, 20]


def test_an_instance_is_harmed_by_the_starts_that_meet_its_call():
    assert costs(["form", "db"], [{"age": 0.5, "count": 3}, {"age": 2.5}, {"age": 9}]) == [1, 3, 3, 0, 0, 0]


def test_an_outage_includes_its_start_and_excludes_its_end():
    assert costs(["form", "db"], [{"age": 0.1 + 0.2 + 0.7}]) == [0, 1, 0, 0, 0, 0]
    assert costs(["form", "ping"], [{"age": 0}], down="ping") == [0, 0, 1, 0, 0, 0]


def test_an_age_rules_out_the_routes_that_would_have_ended():
    steps = [block((0.1, "review", "db"), (0.9, "form"))]
    assert costs(steps, [{"age": 1}]) == [0, 0, 0, 0.1, 0, 0]
    assert costs(steps, [{"age": 3}]) == [0, 1, 0, 0, 0, 0]


def test_a_step_tells_the_branch_and_the_position_whatever_the_age():
    steps = ["form", block((0.1, "review", "db"), (0.9, "form")), block((0.5, "form", "db"))]
    assert costs(steps, [{"age": 50, "step": "review", "spent": 3}]) == [0, 1, 0, 0, 0.5, 0]
    assert costs(steps, [{"age": 50, "step": "form", "occurrence": 3}]) == [0, 0, 1, 0, 0, 0]


def test_an_instance_that_is_overdue_in_its_step_is_still_in_it():
    assert costs(["db", "form"], [{"age": 7, "step": "db", "spent": 7}]) == [1, 0, 0, 0, 0, 0]
    assert costs(["ping"], [{"age": 7, "step": "ping", "spent": 7}], down="ping") == [1, 0, 0, 0, 0, 0]


@pytest.mark.parametrize(("age", "late"), [(0, 0), (2, 0), (2.1, 1), (99, 1)])
def test_with_queuing_time_already_lost_is_missing_from_the_slack(age, late):
    running = [{"age": age, "step": "form"}]
    assert costs(["form", "db"], running, queuing=True, max_duration=6) == [0, 0, late, 0, 0, 0]


def test_instances_times_starts_is_limited(monkeypatch):
    monkeypatch.setenv("SLACKWATER_MAX_RUNNING_STARTS", "5")
    with pytest.raises(slackwater.ProblemError, match=r"processes\[0\].running: the limit is 5 running instances"):
        costs(["db"], [{"age": 0}, {"age": 0.5}])
