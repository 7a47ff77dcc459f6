"""Small problems, and a checker and brute force that share no code with the solvers."""

import itertools
import math
from fractions import Fraction

import pytest
from hypothesis import strategies as st

METHODS = ["auto", "exact", "heuristic", "gtmin", "gemax"]


def sla(key="gold", **fields):
    return {
        "id": key,
        "customer": "acme",
        "allowed_percent": 0,
        "penalty": 10,
        "closed": 0,
        "breached": 0,
        "expected": 0,
    } | fields


def ticket(key, due, **fields):
    return {"id": key, "category": "net", "sla": "gold", "arrived": 0, "due": due} | fields


def agent(key, level=0, **fields):
    return {"id": key, "skills": {"net": level}} | fields


def desk(tickets, **fields):
    """By default one agent, for whom each ticket takes an hour."""
    return {
        "kind": "tickets",
        "starvation_limit": 8,
        "categories": [{"id": "net", "min_time": 0.5, "max_time": 1}, {"id": "mail", "min_time": 1, "max_time": 1}],
        "agents": [agent("ann")],
        "slas": [sla()],
        "tickets": tickets,
    } | fields


@st.composite
def problems(draw, most_tickets, most_agents):
    """Numbers are tenths, which tie often, or have all the digits of a float."""
    chance, digits = draw(st.randoms(use_true_random=True)), draw(st.sampled_from([0, 1, 1, 17]))

    def number(low, high):
        return round(chance.uniform(low, high), digits)

    names = ["net", "mail", "db"][: chance.randint(1, 3)]
    categories = [{"id": name, "min_time": number(0, 1), "max_time": number(1, 3)} for name in names]
    agents = [
        {
            "id": f"a{n}",
            "skills": {name: number(0, 1) for name in names if chance.random() < 0.75},
            "busy": chance.choice([0, number(0, 2)]),
        }
        for n in range(chance.randint(1, most_agents))
    ]
    slas = [
        sla(
            f"s{n}",
            customer=chance.choice(["acme", "bolt"]),
            allowed_percent=chance.choice([0, 10, 25, 50]),
            penalty=number(0, 9),
            closed=(closed := chance.randint(0, 6)),
            breached=chance.randint(0, closed // 2),
            expected=chance.choice([0, 0, 3, 12]),
            expertise_sum=number(0, closed),
        )
        for n in range(chance.randint(1, 3))
    ]
    tickets = []
    for n in range(count := chance.randint(most_tickets // 2, most_tickets)):
        category = chance.choice(names)
        able = [person["id"] for person in agents if category in person["skills"]]
        tickets.append(
            ticket(
                f"t{n}",
                due=number(-0.5, 2 + 1.5 * count / len(agents)),
                category=category,
                sla=chance.choice(slas)["id"],
                arrived=-number(0, 4),
                agent=chance.choice(able) if able and chance.random() < 0.3 else None,
                overtaken=chance.choice([0, 0, 1, 5]),
            )
        )
    return desk(tickets, categories=categories, agents=agents, slas=slas, starvation_limit=chance.randint(0, 3))


def serve(problem, person, queue):
    """(ticket, finish, is late) for each ticket of a queue, or None if one of them starves."""
    turns, clock = [], person.get("busy") or 0
    for place, row in enumerate(queue):
        [category] = (c for c in problem["categories"] if c["id"] == row["category"])
        clock += (
            category["max_time"]
            - (category["max_time"] - category["min_time"]) / 2 * person["skills"][row["category"]] ** 2
        )
        late = clock > row["due"] + 1e-9
        overtakers = [other for other in queue[:place] if other["arrived"] > row["arrived"]]
        if late and overtakers and len(overtakers) + row.get("overtaken", 0) > problem["starvation_limit"]:
            return None
        turns.append((row, clock, late))
    return turns


def six_objectives(problem, turns_by_agent):
    served = [
        (row, late, person["skills"][row["category"]])
        for person, turns in zip(problem["agents"], turns_by_agent, strict=True)
        for row, _, late in turns
    ]
    penalties, criticalities, means = [], [0], []
    for terms in problem["slas"]:
        remaining = terms["expected"] + sum(row["sla"] == terms["id"] for row in problem["tickets"])
        allowance = math.floor((remaining + terms["closed"]) * Fraction(terms["allowed_percent"]) / 100)
        left, breaches = (
            allowance - terms["breached"],
            sum(late for row, late, _ in served if row["sla"] == terms["id"]),
        )
        penalties.append(terms["penalty"] * (breaches if left <= 0 else max(0, breaches - left)))
        criticalities.append(0 if left <= 0 else breaches * terms["penalty"] * remaining / (left + 1))
    for customer in {terms["customer"] for terms in problem["slas"]}:
        own = {terms["id"]: terms for terms in problem["slas"] if terms["customer"] == customer}
        levels = [level for row, _, level in served if row["sla"] in own]
        if count := len(levels) + sum(terms["closed"] for terms in own.values()):
            means.append((sum(levels) + sum(terms.get("expertise_sum", 0) for terms in own.values())) / count)
    ends = [person.get("busy") or 0 for person in problem["agents"]]
    ends += [finish for turns in turns_by_agent for _, finish, _ in turns]
    breaches, expertise = sum(late for _, late, _ in served), sum(level for _, _, level in served)
    return [sum(penalties), max(criticalities), breaches, max(ends, default=0), min(means, default=0), expertise]


def able_agents(problem, row):
    return [
        a["id"] for a in problem["agents"] if row["category"] in a["skills"] and row.get("agent") in (None, a["id"])
    ]


def check(problem, result):
    """Assert that a result keeps every rule and reports its own figures truly."""
    rows = {row["id"]: row for row in problem["tickets"]}
    assert sorted(itertools.chain(result["unassigned"], *result["queues"].values())) == sorted(rows)
    assert not any(rows[key]["category"] in a["skills"] for key in result["unassigned"] for a in problem["agents"])
    assert list(result["queues"]) == [person["id"] for person in problem["agents"]]
    turns = []
    for person in problem["agents"]:
        queue = [rows[key] for key in result["queues"][person["id"]]]
        assert all(person["id"] in able_agents(problem, row) for row in queue)
        turns.append(serve(problem, person, queue))
    assert None not in turns, "a ticket starves"
    assert result["finish"] == pytest.approx({row["id"]: finish for queue in turns for row, finish, _ in queue})
    assert result["objective"] == pytest.approx(six_objectives(problem, turns))


def rank(objective):
    return [round(sign * value, 8) for sign, value in zip([1, 1, 1, 1, -1, -1], objective, strict=True)]


def brute_force(problem):
    """The best six objectives over every assignment and every order."""
    rows = [row for row in problem["tickets"] if able_agents(problem, row)]
    objectives = []
    for owners in itertools.product(*(able_agents(problem, row) for row in rows)):
        choices = []
        for person in problem["agents"]:
            own = [row for row, owner in zip(rows, owners, strict=True) if owner == person["id"]]
            orders = (serve(problem, person, order) for order in itertools.permutations(own))
            by_breaches = {
                frozenset(r["id"] for r, _, late in turns if late): turns for turns in orders if turns is not None
            }
            choices.append(by_breaches.values())
        objectives += (six_objectives(problem, turns) for turns in itertools.product(*choices))
    return min(objectives, key=rank)
