import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given, settings

from benchmarks.tickets_streams import backlog
from slackwater import methods, solve

from .desks import METHODS, agent, check, desk, problems, sla, ticket

every_method = pytest.mark.parametrize("method", METHODS)


def test_the_methods_are_listed():
    assert methods("tickets") == METHODS


@settings(max_examples=80)
@given(problems(most_tickets=40, most_agents=5))
def test_fast_methods_keep_every_rule_and_report_true_figures(problem):
    for method in ["auto", "heuristic", "gtmin", "gemax"]:
        check(problem, solve(problem, method))


@every_method
@pytest.mark.parametrize("time_limit", [1e-6, 0.3])
def test_a_short_time_limit_still_gives_a_plan(method, time_limit):
    problem = backlog(agents=3, tickets=70)
    check(problem, solve(problem, method, time_limit=time_limit))


@every_method
def test_a_queue_too_long_to_order_in_the_time_is_served_by_arrival(method):
    tickets = [ticket(f"t{n}", due=2000 - n, arrived=n - 2000) for n in range(2000)]
    assert solve(desk(tickets), method, time_limit=1e-6)["queues"] == {"ann": [row["id"] for row in tickets]}


@every_method
def test_a_ticket_stays_with_its_agent_even_if_it_will_be_late(method):
    problem = desk([ticket("a", 2, agent="ann")], agents=[agent("ann", busy=5), agent("bob", 1)])
    result = solve(problem, method)
    assert (result["queues"], result["finish"]) == ({"ann": ["a"], "bob": []}, {"a": 6})


@every_method
def test_a_late_ticket_that_was_overtaken_enough_goes_before_later_arrivals(method):
    tickets = [ticket("new", -2), ticket("old", -1, arrived=-9, overtaken=11)]
    result = solve(desk(tickets), method)
    assert (result["queues"], result["objective"][:3]) == ({"ann": ["old", "new"]}, [20, 0, 2])


@every_method
def test_only_tickets_that_nobody_can_take_are_unassigned(method):
    tickets = [ticket("a", 5), ticket("b", -1, category="mail"), ticket("c", 5, category="mail", agent="ann")]
    result = solve(desk(tickets), method)
    assert (result["queues"], result["unassigned"], result["objective"][2]) == ({"ann": ["a"]}, ["b", "c"], 0)


@every_method
def test_a_ticket_kept_by_an_agent_without_a_skill_that_others_have_is_a_conflict(method):
    agents = [agent("ann"), agent("bob", skills={"mail": 1})]
    result = solve(desk([ticket("a", 5, agent="bob")], agents=agents), method)
    assert (result["status"], result["objective"], result["queues"], result["finish"]) == ("infeasible", None, {}, {})
    assert [(conflict["rule"], conflict["ids"]) for conflict in result["conflicts"]] == [("skill", ["a", "bob"])]


CROWD = [ticket(key, due, arrived=-due) for key, due in zip("abcd", [1, 1, 2, 0], strict=True)]


@every_method
@pytest.mark.parametrize(
    "problem",
    [
        desk([], agents=[], slas=[], categories=[]),
        desk([], agents=[agent("ann", busy=3)], slas=[sla(closed=2, expertise_sum=1)]),
        desk(CROWD, agents=[]),
        desk(CROWD, agents=[agent("ann", skills={})]),
        desk(CROWD, slas=[sla(penalty=0)]),
        desk(CROWD, slas=[sla(penalty=5e-324, expected=1e-300), sla("vast", penalty=1e15)]),
        desk(CROWD, slas=[sla(allowed_percent=100, expected=10**15, closed=10**15, penalty=1e15)]),
        desk(CROWD, slas=[sla(closed=1, breached=10**15)], starvation_limit=10**15),
        desk(CROWD, categories=[{"id": "net", "min_time": 0, "max_time": 0}]),
        desk(CROWD, categories=[{"id": "net", "min_time": 0, "max_time": 5e-324}]),
        desk(CROWD, categories=[{"id": "net", "min_time": 0, "max_time": 1e15}], starvation_limit=0),
        desk([*CROWD, ticket("far", 1e15), ticket("past", -1e15, arrived=-1e15)], agents=[agent("ann", busy=1e15)]),
    ],
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_empty_and_extreme_problems_get_plain_valid_results(method, problem):
    result = solve(problem, method)
    check(problem, result)
    assert json.loads(json.dumps(result, allow_nan=False)) == result


@every_method
def test_a_seed_repeats_its_result_also_in_threads(method):
    problem = backlog(agents=3, tickets=9) if method == "exact" else backlog(agents=10, tickets=200)
    with ThreadPoolExecutor(2) as threads:
        first, second = threads.map(lambda _: solve(problem, method, seed=7) | {"seconds": 0}, range(2))
    assert first == second
