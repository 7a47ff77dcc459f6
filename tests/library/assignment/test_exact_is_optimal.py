import pytest
from hypothesis import given, settings

from benchmarks.tickets_streams import backlog
from slackwater import solve

from .desks import agent, brute_force, check, desk, problems, rank, sla, ticket


@settings(max_examples=120)
@given(problems(most_tickets=6, most_agents=3))
def test_all_six_objectives_equal_brute_force(problem):
    result = solve(problem, "exact")
    check(problem, result)
    assert result["objective"] == pytest.approx(brute_force(problem), abs=1e-8)
    assert (result["status"], result["bound"]) == ("optimal", result["objective"][0])


def test_a_cheap_ticket_is_given_up_for_a_dear_one_only_as_far_as_starvation_permits():
    tickets = [ticket("old", 1, sla="tin", arrived=-5), ticket("x", 1), ticket("y", 2)]
    slas = [sla(), sla("tin", penalty=1)]
    penalties = [solve(desk(tickets, slas=slas, starvation_limit=n), "exact")["objective"][0] for n in (0, 1, 2)]
    assert penalties == [10, 10, 1]


def test_rounding_in_a_sum_of_efforts_is_no_breach_but_a_millionth_of_an_hour_is():
    categories = [{"id": "net", "min_time": 0.1, "max_time": 0.1}]
    for due, breaches in [(0.3, 0), (0.299999, 1)]:
        result = solve(desk([ticket(key, due) for key in "abc"], categories=categories), "exact")
        assert (result["status"], result["objective"][2]) == ("optimal", breaches)


def test_penalties_too_far_apart_to_compare_are_not_called_optimal():
    slas = [sla(penalty=1e15), sla("tin", penalty=1e-6)]
    problem = desk([ticket("a", 1), ticket("b", 1, sla="tin")], slas=slas, agents=[agent("ann")])
    assert solve(problem, "exact")["status"] == "feasible"


def test_a_problem_too_large_to_model_gets_a_plan_at_least_as_good_as_the_heuristic():
    problem = backlog(agents=12, tickets=300)
    result = solve(problem, "exact")
    check(problem, result)
    assert result["status"] == "feasible"
    assert rank(result["objective"]) <= rank(solve(problem, "heuristic")["objective"])
