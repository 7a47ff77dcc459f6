import json
import re
from datetime import datetime, timedelta

import pytest

from benchmarks.tickets_shifts import Replay, judge, on_shifts, stream_on_shifts, weekdays
from benchmarks.tickets_streams import backlog, stream
from slackwater import ProblemError, solve
from slackwater.calendars import Calendar
from tests.shared_material import load_referee

from .desks import METHODS, agent, check, desk, sla, ticket

every_method = pytest.mark.parametrize("method", METHODS)
WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]


def office(first_day=0):
    """Eight hours on each weekday for four weeks, from now, which is a Monday morning."""
    return [span for span in weekdays(0, 8, weeks=4) if span[0] >= 24 * first_day]


@every_method
@pytest.mark.parametrize(
    ("hours", "finish"),
    [
        ({"shifts": None, "absences": None, "max_queue": None}, 1),
        ({"shifts": [[0, 1], [24, 32]]}, 1),
        ({"shifts": [[0, 0.25], [24, 32]]}, 24.75),
        ({"shifts": [[24, 32], [-30, -22], [-5, 0.25], [3, 3], [0, 0.125], [23, 25]]}, 23.75),
        ({"shifts": [[0, 2], [24, 32]], "busy": 3}, 26),
        ({"absences": [[0.5, 48], [-9, 0.25], [40, 50]]}, 50.75),
        ({"shifts": [[0, 8], [24, 32], [48, 56]], "absences": [[0.5, 49]]}, 49.5),
    ],
)
def test_work_stops_outside_the_shifts_and_resumes_at_the_next(method, hours, finish):
    result = solve(desk([ticket("a", 24)], agents=[agent("ann", **hours)]), method)
    assert (result["finish"], result["objective"][2:4]) == ({"a": finish}, [finish > 24, finish])


@every_method
def test_rounding_in_a_sum_of_efforts_does_not_spill_into_the_next_shift(method):
    categories = [{"id": "net", "min_time": 0.1, "max_time": 0.1}]
    for shifts in ([[0, 0.3]], [[0, 0.3], [24, 32]]):
        problem = desk([ticket(key, 0.3) for key in "abc"], categories=categories, agents=[agent("ann", shifts=shifts)])
        result = solve(problem, method)
        assert (result["unassigned"], result["objective"][2]) == ([], 0)


@every_method
def test_a_due_time_in_the_desks_hours_is_compared_with_a_finish_in_the_agents(method):
    # Friday 15:00 in Berlin, and New York moves its clocks forward on Sunday: its Monday starts at 14:00, not 15:00.
    now, hour = datetime.fromisoformat("2027-03-12T15:00+01:00"), timedelta(hours=1)
    berlin = Calendar("Europe/Berlin", dict.fromkeys(WEEKDAYS, ("09:00-17:00",)))
    new_york = Calendar("America/New_York", dict.fromkeys(WEEKDAYS, ("09:00-12:00",)))
    hours = [n for n in range(24 * 7) if new_york.elapsed(now + n * hour, now + (n + 1) * hour)]
    ann = agent("ann", busy=2.5, shifts=[[n, n + 1] for n in hours])
    for target, breaches in [(7.5, 0), (7.25, 1)]:
        due = (berlin.due(now, target * hour) - now) / hour
        result = solve(desk([ticket("a", due)], agents=[ann]), method)
        finish = now + result["finish"]["a"] * hour
        assert finish == new_york.due(now, 3.5 * hour) == datetime.fromisoformat("2027-03-15T14:30+01:00")
        assert result["objective"][2] == breaches


@every_method
def test_a_kept_ticket_that_does_not_fit_its_agents_shifts_is_released(method):
    tickets = [ticket("first", 9, agent="ann"), ticket("second", 1, agent="ann")]
    leaving = agent("ann", shifts=[[0, 1.5]])
    assert solve(desk(tickets, agents=[leaving, agent("bob")]), method)["queues"] == {
        "ann": ["first"],
        "bob": ["second"],
    }
    assert solve(desk(tickets, agents=[leaving]), method)["reasons"] == {"second": "away"}


@every_method
def test_a_kept_ticket_waits_for_an_agent_who_comes_back(method):
    problem = desk([ticket("a", 9, agent="ann")], agents=[agent("ann", absences=[[0, 100]]), agent("bob")])
    assert solve(problem, method)["finish"] == {"a": 101}


@every_method
def test_several_short_tickets_make_way_for_a_long_one_that_only_their_agent_can_do(method):
    categories = [{"id": name, "min_time": time, "max_time": time} for name, time in [("net", 1), ("mail", 2)]]
    agents = [agent("ann", skills={"net": 0, "mail": 0}, shifts=[[0, 2]]), agent("bob", shifts=[[0, 2]])]
    tickets = [ticket("a", 2), ticket("b", 2), ticket("long", 2, category="mail", sla="tin")]
    problem = desk(tickets, categories=categories, agents=agents, slas=[sla(), sla("tin", penalty=1)])
    assert solve(problem, method)["unassigned"] == []


def test_exact_finds_the_one_packing_that_holds_every_ticket():
    categories = [{"id": name, "min_time": time, "max_time": time} for name, time in [("net", 2), ("mail", 3)]]
    agents = [agent(name, skills={"net": 0, "mail": 0}, shifts=[[0, 6]]) for name in ("ann", "bob")]
    names = ["mail", "net", "net", "mail", "net"]
    tickets = [ticket(f"t{n}", 6, category=name, arrived=n - 5) for n, name in enumerate(names)]
    result = solve(desk(tickets, categories=categories, agents=agents), "exact")
    assert (result["status"], sorted(map(len, result["queues"].values()))) == ("optimal", [2, 3])


@pytest.mark.parametrize("busy", [0, 6, 12])
@pytest.mark.parametrize("away", [{"shifts": office(first_day=3)}, {"shifts": office(), "absences": [[0.5, 72]]}])
def test_auto_parks_no_ticket_with_an_expert_who_is_off_for_days(away, busy):
    categories = [{"id": "net", "min_time": 0, "max_time": 2}]
    agents = [agent("expert", 1, **away), agent("novice", 0, shifts=office(), busy=busy)]
    problem = desk([ticket("a", 300)], categories=categories, agents=agents, slas=[sla(expected=100)])
    assert solve(problem)["queues"] == {"expert": [], "novice": ["a"]}


def test_auto_does_wait_for_an_absent_agent_where_that_saves_a_breach():
    agents = [agent("back", shifts=office(first_day=7)), agent("here", shifts=[[0, 1]])]
    problem = desk([ticket("urgent", 1), ticket("patient", 300)], agents=agents, slas=[sla(expected=100)])
    assert solve(problem)["queues"] == {"back": ["patient"], "here": ["urgent"]}


@pytest.mark.parametrize("closed_for", [16, 64])
def test_time_in_which_the_whole_desk_is_closed_changes_no_choice_of_auto(closed_for):
    problem = backlog(agents=5, tickets=40)
    later = problem | {
        "agents": [person | {"shifts": [[closed_for, 1000]]} for person in problem["agents"]],
        "tickets": [row | {"due": row["due"] + closed_for} for row in problem["tickets"] if row["due"] > 0],
    }
    assert len(later["tickets"]) == len(problem["tickets"])
    assert solve(later)["objective"][:3] == solve(problem)["objective"][:3]


@every_method
@pytest.mark.parametrize(
    "hours",
    [
        {"shifts": []},
        {"shifts": [[-1e15, 1e15]], "absences": [[-1e15, 1e15]]},
        {"shifts": [[0, 5e-324], [1e15 - 8, 1e15]]},
        {"absences": [[0, 1e15]], "max_queue": 10**15},
        {"shifts": [[0, 8]], "busy": 1e15},
        {"shifts": [[5, 6]], "skills": {"mail": 1}},
    ],
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_extreme_hours_get_plain_valid_results(method, hours):
    categories = [{"id": "net", "min_time": 1, "max_time": 1}, {"id": "mail", "min_time": 0, "max_time": 0}]
    tickets = [ticket("a", 1), ticket("b", 1e15, arrived=-1), ticket("instant", 1, category="mail")]
    problem = desk(tickets, categories=categories, agents=[agent("ann", **hours)])
    result = solve(problem, method)
    check(problem, result)
    assert json.loads(json.dumps(result, allow_nan=False)) == result


@pytest.mark.parametrize(
    ("hours", "message"),
    [
        ({"shifts": [[0, 8], [9, 5]]}, "agents[0].shifts[1]: should not end (5.0) before it starts (9.0)"),
        ({"absences": [[2, 1]]}, "agents[0].absences[0]: should not end"),
        ({"shifts": [0, 8]}, "agents[0].shifts[0]: should be"),
        ({"shifts": [[0]]}, "agents[0].shifts[0][1]: is required"),
        ({"absences": [[0, "monday"]]}, "agents[0].absences[0][1]: should be a valid number"),
        ({"max_queue": -1}, "agents[0].max_queue: should be greater than or equal to 0"),
    ],
)
def test_bad_hours_are_named_with_their_path(hours, message):
    with pytest.raises(ProblemError, match=re.escape(message)):
        solve(desk([], agents=[agent("ann", **hours)]))


@every_method
@pytest.mark.parametrize("time_limit", [1e-6, 0.2])
def test_a_short_time_limit_still_gives_a_plan_within_shifts_and_caps(method, time_limit):
    problem = on_shifts(backlog(agents=6, tickets=60), now=108, max_queue=8)
    check(problem, solve(problem, method, time_limit=time_limit))


def test_the_referee_gives_the_same_breaches_on_the_agents_own_clocks():
    load_referee()
    problem = on_shifts(backlog(agents=10, tickets=200), now=108, max_queue=15)
    result = solve(problem)
    assert judge(problem, result)[:3] == pytest.approx(result["objective"][:3])


def test_the_replay_on_shifts_agrees_with_the_referees_where_nobody_stops():
    referee, period = load_referee().tickets, stream(agents=6, tickets=150, seed=3, load=1.6)
    targets = {terms["id"]: terms["slo"] for terms in period["slas"]}
    endless = period | {
        "agents": [person | {"shifts": [(0, 1e6)]} for person in period["agents"]],
        "tickets": [row | {"due": row["arrived"] + targets[row["sla"]]} for row in period["tickets"]],
    }
    expected = referee.replay(period, lambda problem: solve(problem, "gtmin"))
    assert expected["penalty"] > 0
    assert Replay(endless).play(lambda problem: solve(problem, "gtmin")) == pytest.approx(expected)


def test_a_period_on_shifts_costs_auto_a_fraction_of_the_greedy_plan():
    load_referee()
    period = stream_on_shifts(agents=8, tickets=250, seed=1, bursts=1, load=1.2)
    ours, greedy = Replay(period).play(solve), Replay(period).play(lambda problem: solve(problem, "gtmin"))
    assert ours["penalty"] < 0.5 * greedy["penalty"]
    assert ours["breaches"] < greedy["breaches"]
