import pytest
from hypothesis import given, settings

from slackwater import solve

from .desks import LIMITS, METHODS, admitted, agent, brute_force, check, desk, problems, released, sla, ticket

every_method = pytest.mark.parametrize("method", METHODS)
FAST_METHODS = ["auto", "heuristic", "gtmin", "gemax"]


@settings(max_examples=80)
@given(problems(most_tickets=30, most_agents=5, limits=LIMITS))
def test_fast_methods_keep_every_rule_under_shifts_and_caps(problem):
    for method in FAST_METHODS:
        check(problem, solve(problem, method))


@settings(max_examples=120)
@given(problems(most_tickets=6, most_agents=3, limits=LIMITS))
def test_exact_equals_brute_force_under_shifts_and_caps(problem):
    result = solve(problem, "exact")
    check(problem, result)
    assert set(result["finish"]) == {row["id"] for row in admitted(released(problem))}
    assert result["objective"] == pytest.approx(brute_force(problem), abs=1e-8)
    assert result["status"] == "optimal"


@settings(max_examples=60)
@given(problems(most_tickets=7, most_agents=3, limits=["absences", "max_queue"]))
def test_under_caps_alone_every_method_places_the_best_set_of_tickets(problem):
    best = {row["id"] for row in admitted(released(problem))}
    for method in FAST_METHODS:
        assert set(solve(problem, method)["finish"]) == best


@every_method
def test_each_ticket_left_out_has_its_reason(method):
    categories = [{"id": name, "min_time": 1, "max_time": 1} for name in ("net", "mail", "db", "fax")]
    agents = [
        agent("capped", max_queue=0),
        agent("gone", skills={"net": 1, "mail": 1}, shifts=[]),
        agent("leaving", skills={"db": 1}, shifts=[[0, 0.5]]),
    ]
    tickets = [ticket(name, 9, category=name) for name in ("net", "mail", "db", "fax")]
    result = solve(desk(tickets, agents=agents, categories=categories), method)
    assert result["unassigned"] == ["net", "mail", "db", "fax"]
    assert result["reasons"] == {"net": "full", "mail": "away", "db": "away", "fax": "skill"}


@every_method
def test_kept_tickets_stay_beyond_the_cap_and_no_more_come(method):
    tickets = [ticket("new", 1), ticket("a", 8, agent="ann"), ticket("b", 9, agent="ann")]
    result = solve(desk(tickets, agents=[agent("ann", max_queue=1)]), method)
    assert (sorted(result["queues"]["ann"]), result["reasons"]) == (["a", "b"], {"new": "full"})


@every_method
def test_a_breach_is_not_avoided_by_leaving_the_ticket_out(method):
    result = solve(desk([ticket("lost", -1), ticket("a", 5)], agents=[agent("ann", max_queue=2)]), method)
    assert (result["unassigned"], result["objective"][0]) == ([], 10)


@every_method
@pytest.mark.parametrize("limit", [{"max_queue": 1}, {"shifts": [[0, 1.5]]}])
def test_a_specialists_place_is_not_wasted_on_what_others_can_do(method, limit):
    agents = [agent("specialist", skills={"net": 1, "mail": 1}, **limit), agent("novice", busy=3)]
    tickets = [ticket("common", 1), ticket("rare", 9, category="mail")]
    assert solve(desk(tickets, agents=agents), method)["queues"] == {"specialist": ["rare"], "novice": ["common"]}


@pytest.mark.parametrize(
    ("winner", "loser"),
    [
        ({"due": 4}, {"due": 4, "sla": "tin"}),
        ({"due": 4}, {"due": 4, "sla": "lenient"}),
        ({"due": 2}, {"due": 4}),
        ({"due": 2, "sla": "tin"}, {"due": 400}),
        ({"due": 4}, {"due": -1, "arrived": -5}),
        ({"due": -1, "arrived": -5}, {"due": 400}),
        ({"due": -1, "arrived": -5, "sla": "tin", "overtaken": 8}, {"due": 2}),
        ({"due": 4, "arrived": -1}, {"due": 4}),
    ],
    ids=["dearer", "no allowance", "sooner", "much sooner", "not lost", "lost but urgent", "starving", "older"],
)
def test_the_last_place_goes_to_the_ticket_whose_delay_costs_most(winner, loser):
    slas = [sla(), sla("tin", penalty=2), sla("lenient", allowed_percent=50, closed=100)]
    problem = desk(
        [ticket("loser", **loser), ticket("winner", **winner)], slas=slas, agents=[agent("ann", max_queue=1)]
    )
    assert solve(problem)["queues"] == {"ann": ["winner"]}
