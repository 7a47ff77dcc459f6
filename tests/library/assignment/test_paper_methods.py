from hypothesis import given

from slackwater import solve

from .desks import agent, desk, problems, serve, six_objectives, sla, ticket

# A ticket takes the novice 1 hour, and the expert 0.75.
NOVICE, EXPERT = agent("novice", 0), agent("expert", 1)


def test_gtmin_gives_each_ticket_by_due_time_to_whoever_finishes_it_first():
    problem = desk([ticket("c", 9), ticket("a", 7), ticket("b", 8)], agents=[NOVICE, EXPERT])
    assert solve(problem, "gtmin")["queues"] == {"novice": ["b"], "expert": ["a", "c"]}


def test_gemax_gives_each_ticket_to_the_most_expert_whatever_the_load():
    problem = desk([ticket("c", 3), ticket("a", 1), ticket("b", 2)], agents=[NOVICE, EXPERT | {"busy": 50}])
    assert solve(problem, "gemax")["queues"] == {"novice": [], "expert": ["a", "b", "c"]}


def test_the_heuristic_prefers_an_expert_who_finishes_at_most_a_fifth_later():
    def owner(busy):
        queues = solve(desk([ticket("a", 9)], agents=[NOVICE, EXPERT | {"busy": busy}]), "heuristic")["queues"]
        return next(key for key, queue in queues.items() if queue)

    assert (owner(busy=0.44), owner(busy=0.46)) == ("expert", "novice")


def test_the_heuristic_shifts_a_penalised_ticket_no_further_than_it_must():
    tickets = [ticket("a", 1, sla="tin"), ticket("b", 2, sla="tin"), ticket("dear", 2.5)]
    result = solve(desk(tickets, slas=[sla(), sla("tin", penalty=1)]), "heuristic")
    assert (result["queues"], result["objective"][0]) == ({"ann": ["a", "dear", "b"]}, 1)


def test_the_heuristic_swaps_agents_where_no_shift_helps():
    tickets = [ticket("cheap", 1, sla="tin"), ticket("dear", 1.2)]
    agents = [agent("ann"), agent("bob", busy=0.5)]
    result = solve(desk(tickets, agents=agents, slas=[sla(), sla("tin", penalty=1)]), "heuristic")
    assert result["queues"] == {"ann": ["dear"], "bob": ["cheap"]}


@given(problems(most_tickets=25, most_agents=4))
def test_the_second_phase_never_raises_the_penalty(problem):
    free_of_charge = problem | {"slas": [terms | {"penalty": 0} for terms in problem["slas"]]}
    first_phase = solve(free_of_charge, "heuristic")["queues"]
    rows = {row["id"]: row for row in problem["tickets"]}
    turns = [serve(problem, person, [rows[key] for key in first_phase[person["id"]]]) for person in problem["agents"]]
    assert solve(problem, "heuristic")["objective"][0] <= six_objectives(problem, turns)[0] + 1e-9


def test_of_equally_dear_tickets_the_heuristic_saves_the_more_critical_first():
    # Only one can take the place of "cheap". Neither SLA has any allowance, and "busy" has more tickets to come.
    slas = [sla("quiet"), sla("busy", expected=50), sla("tin", penalty=1)]
    tickets = [ticket("cheap", 1, sla="tin"), ticket("quiet", 1.1, sla="quiet"), ticket("busy", 1.2, sla="busy")]
    assert solve(desk(tickets, slas=slas), "heuristic")["queues"]["ann"][0] == "busy"
