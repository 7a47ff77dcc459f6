import pytest
from hypothesis import given

from benchmarks.tickets_streams import backlog, stream
from slackwater import solve
from tests.shared_material import load_referee, shared_problem

from .desks import METHODS, agent, brute_force, desk, problems, sla, ticket


def test_it_breaches_the_sla_whose_allowance_will_last():
    # Either breach is free today, and gold's would cost more; but tin has one left for forty tickets to come.
    slas = [
        sla(allowed_percent=20, closed=100, breached=0, expected=2, penalty=12),
        sla("tin", allowed_percent=20, closed=100, breached=27, expected=40, penalty=10),
    ]
    problem = desk([ticket("gold", 1), ticket("tin", 1.1, sla="tin")], slas=slas)
    assert solve(problem)["queues"] == {"ann": ["tin", "gold"]}


def test_it_does_not_spend_an_allowance_just_to_get_an_expert():
    agents = [agent("novice", 0), agent("expert", 1, busy=1.5)]
    problem = desk([ticket("a", 2)], agents=agents, slas=[sla(allowed_percent=50, closed=900, expected=20)])
    assert solve(problem)["queues"]["novice"] == ["a"]


def test_it_does_not_pile_work_on_an_expert_while_a_colleague_idles():
    # Nothing is at risk yet, but a queued ticket cannot move when urgent ones arrive.
    tickets, agents = [ticket(f"t{n}", 100) for n in range(10)], [agent("novice", 0), agent("expert", 1)]
    queues = solve(desk(tickets, agents=agents, slas=[sla(expected=100)]))["queues"]
    assert 2 <= len(queues["novice"]) < len(queues["expert"])


def test_overdue_tickets_are_shared_out_and_served_longest_overdue_first():
    tickets = [ticket(f"t{n}", due=-n, arrived=-n - 8) for n in range(12)]
    queues = solve(desk(tickets, agents=[agent("ann"), agent("bob")], slas=[sla(expected=50)]))["queues"]
    for queue in queues.values():
        assert len(queue) == 6
        assert queue == sorted(queue, key=lambda key: -int(key[1:]))


@given(problems(most_tickets=5, most_agents=3))
def test_with_nothing_to_come_it_finds_the_least_penalty(problem):
    problem = problem | {"slas": [terms | {"expected": 0} for terms in problem["slas"]]}
    assert solve(problem)["objective"][0] == pytest.approx(brute_force(problem)[0])


def test_it_pays_far_less_for_a_backlog_than_the_greedy_plan():
    problem = backlog(agents=20, tickets=400)
    assert solve(problem)["objective"][0] < 0.5 * solve(problem, "gtmin")["objective"][0]


@pytest.mark.parametrize("name", ["stream-10", "generated"])
def test_a_replayed_period_costs_a_fraction_of_the_baseline(name):
    referee = load_referee().tickets
    period = stream(agents=10, tickets=600, seed=101) if name == "generated" else shared_problem(name)
    ours, baseline = referee.replay(period, solve), referee.replay(period, referee.earliest_finish)
    assert ours["penalty"] <= 0.22 * baseline["penalty"]
    assert ours["breaches"] <= baseline["breaches"]
    assert ours["expertise"] >= baseline["expertise"]


@pytest.mark.parametrize("method", METHODS)
@given(problem=problems(most_tickets=7, most_agents=3))
def test_the_referee_accepts_each_plan_and_gives_the_same_objective(method, problem):
    result = solve(problem, method)
    assert result["objective"] == pytest.approx(load_referee().tickets.judge(problem, result))


@pytest.mark.parametrize("method", METHODS)
def test_one_more_breach_is_priced_beyond_those_of_the_plan(method):
    one_left = {"allowed_percent": 10, "closed": 10}
    slas = [sla(), sla("unused", **one_left), sla("used", **one_left)]
    result = solve(desk([ticket("late", -1, sla="used")], slas=slas), method)
    assert result["breach_prices"] == {"gold": 10, "unused": 0, "used": 10}


def test_the_price_of_a_breach_rises_as_the_allowance_runs_out():
    slas = [sla(str(n), allowed_percent=10, closed=100, expected=100, breached=n) for n in (0, 10, 15, 19, 20)]
    prices = list(solve(desk([], slas=slas))["breach_prices"].values())
    assert 0 < prices[0] < 0.1 < prices[1] < prices[2] < prices[3] < prices[4] == 10
