"""Small problems, and a checker and brute force that share no code with the solvers."""

import itertools
import math
from fractions import Fraction

import pytest
from hypothesis import strategies as st

from slackwater import solve

METHODS = ["auto", "exact", "heuristic", "gtmin", "gemax"]
LIMITS = ("shifts", "absences", "max_queue")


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
def problems(draw, most_tickets, most_agents, limits=()):
    """Numbers are tenths, which tie often, or have all the digits of a float. `limits` names agents' fields to add."""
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
    reach = 2 + 2 * count / len(agents)

    def spans(most):
        starts = [number(-1, reach) + chance.choice([0, 0, 0, 60]) for _ in range(chance.randint(0, most))]
        return [[start, start + number(0, reach / 1.5)] for start in starts]

    for person, field in itertools.product(agents, limits):
        if chance.random() < 0.75:
            values = {
                "shifts": spans(4),
                "absences": spans(2),
                "max_queue": chance.randint(0, 1 + count // len(agents)),
            }
            person[field] = values[field]
    return desk(tickets, categories=categories, agents=agents, slas=slas, starvation_limit=chance.randint(0, 3))


def effort(problem, person, row):
    [category] = (c for c in problem["categories"] if c["id"] == row["category"])
    level = person["skills"][row["category"]]
    return category["max_time"] - (category["max_time"] - category["min_time"]) / 2 * level**2


def stretches(person):
    """The pieces of time between any two edges of shifts and absences, in which the agent works."""
    shifts = [[0, math.inf]] if person.get("shifts") is None else person["shifts"]
    absences = person.get("absences") or []
    edges = sorted({max(0, edge) for span in shifts + absences for edge in span})
    return [
        (start, end)
        for start, end in itertools.pairwise(edges)
        if any(a <= start < b for a, b in shifts) and not any(a <= start < b for a, b in absences)
    ]


def done_at(person, work):
    """When the agent has worked so many hours, or None if they never have."""
    for start, end in stretches(person):
        if work <= end - start + 1e-9:
            return start + work
        work -= end - start
    return None


def has_time(problem, person, queue):
    work = (person.get("busy") or 0) + sum(effort(problem, person, row) for row in queue)
    return not queue or done_at(person, work) is not None


def has_places(person, queue):
    cap = person.get("max_queue")
    return cap is None or len(queue) <= cap or all(row.get("agent") for row in queue)


def released(problem):
    """The problem without `agent` on the tickets that do not fit that agent's hours."""
    people, kept, tickets = {person["id"]: person for person in problem["agents"]}, [], []
    for row in problem["tickets"]:
        person = people.get(row.get("agent"))
        own = [other for other in kept if other["agent"] == row.get("agent")]
        if person and row["category"] in person["skills"] and has_time(problem, person, [*own, row]):
            kept.append(row)
            tickets.append(row)
        else:
            tickets.append(row | {"agent": None})
    return problem | {"tickets": tickets}


def serve(problem, person, queue):
    """(ticket, finish, is late) for each ticket of a queue, or None if one of them starves."""
    turns, work = [], person.get("busy") or 0
    for place, row in enumerate(queue):
        work += effort(problem, person, row)
        clock = done_at(person, work)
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
    busy = [person for person in problem["agents"] if person.get("busy") and stretches(person)]
    ends = [done_at(person, person["busy"]) or stretches(person)[-1][1] for person in busy]
    ends += [finish for turns in turns_by_agent for _, finish, _ in turns]
    breaches, expertise = sum(late for _, late, _ in served), sum(level for _, _, level in served)
    return [sum(penalties), max(criticalities), breaches, max(ends, default=0), min(means, default=0), expertise]


def able_agents(problem, row):
    return [
        a["id"] for a in problem["agents"] if row["category"] in a["skills"] and row.get("agent") in (None, a["id"])
    ]


def reason(problem, result, rows, row):
    assert not row.get("agent"), "a kept ticket is left out"
    skilled = [person for person in problem["agents"] if row["category"] in person["skills"]]
    fuller = [(person, [*(rows[key] for key in result["queues"][person["id"]]), row]) for person in skilled]
    with_time = [(person, queue) for person, queue in fuller if has_time(problem, person, queue)]
    assert not any(has_places(person, queue) for person, queue in with_time), "a ticket is needlessly left out"
    return "full" if with_time else "away" if skilled else "skill"


def check(problem, result):
    """Assert that a result keeps every rule and reports its own figures truly."""
    problem = released(problem)
    rows = {row["id"]: row for row in problem["tickets"]}
    assert sorted(itertools.chain(result["unassigned"], *result["queues"].values())) == sorted(rows)
    assert result["reasons"] == {key: reason(problem, result, rows, rows[key]) for key in result["unassigned"]}
    assert list(result["queues"]) == [person["id"] for person in problem["agents"]]
    turns = []
    for person in problem["agents"]:
        queue = [rows[key] for key in result["queues"][person["id"]]]
        assert all(person["id"] in able_agents(problem, row) for row in queue)
        assert has_time(problem, person, queue)
        assert has_places(person, queue)
        turns.append(serve(problem, person, queue))
    assert None not in turns, "a ticket starves"
    assert result["finish"] == pytest.approx({row["id"]: finish for queue in turns for row, finish, _ in queue})
    assert result["objective"] == pytest.approx(six_objectives(problem, turns))


def rank(objective):
    return [round(sign * value, 8) for sign, value in zip([1, 1, 1, 1, -1, -1], objective, strict=True)]


def assignments(problem, rows):
    """Every way to give all these tickets to agents with room for them."""
    for owners in itertools.product(*(able_agents(problem, row) for row in rows)):
        shares = [
            (person, [row for row, owner in zip(rows, owners, strict=True) if owner == person["id"]])
            for person in problem["agents"]
        ]
        if all(has_places(person, own) and has_time(problem, person, own) for person, own in shares):
            yield shares


def claim(problem, row):
    """The documented order in which tickets get scarce places. Only the prices come from the library."""
    terms = {terms["id"]: terms for terms in problem["slas"]}[row["sla"]]
    price = solve(problem | {"agents": [], "tickets": [t | {"agent": None} for t in problem["tickets"]]}, "gtmin")
    weight = price["breach_prices"][row["sla"]] + 0.3 * terms["penalty"] + 1e-100
    hours = []
    for person in problem["agents"]:
        is_open = person.get("max_queue") != 0 or any(t["agent"] == person["id"] for t in problem["tickets"])
        if is_open and row["category"] in person["skills"] and has_time(problem, person, [row]):
            [(_, _, late)] = serve(problem, person, [row])
            hours += [] if late else [sum(max(0, min(end, row["due"]) - start) for start, end in stretches(person))]
    if hours:
        cost = weight / max(*hours, 1e-9)
    elif row.get("overtaken", 0) >= problem["starvation_limit"]:
        cost = math.inf
    else:
        cost = 0.1 * weight / max(row["due"] - row["arrived"], longest_effort(problem, row), 1e-9)
    return -float(f"{cost:.6g}"), row["arrived"]


def longest_effort(problem, row):
    return next(category["max_time"] for category in problem["categories"] if category["id"] == row["category"])


def admitted(problem):
    """The kept tickets, and each other in its turn if any assignment holds it beside those before it."""
    rows = [row for row in problem["tickets"] if able_agents(problem, row)]
    if any(assignments(problem, rows)):
        return rows
    chosen = [row for row in rows if row["agent"]]
    for row in sorted((row for row in rows if not row["agent"]), key=lambda row: claim(problem, row)):
        if any(assignments(problem, [*chosen, row])):
            chosen.append(row)
    return chosen


def brute_force(problem):
    """The best six objectives over every assignment and every order."""
    problem, objectives = released(problem), []
    for shares in assignments(problem, admitted(problem)):
        choices = []
        for person, own in shares:
            orders = (serve(problem, person, order) for order in itertools.permutations(own))
            by_breaches = {
                frozenset(r["id"] for r, _, late in turns if late): turns for turns in orders if turns is not None
            }
            choices.append(by_breaches.values())
        objectives += (six_objectives(problem, turns) for turns in itertools.product(*choices))
    return min(objectives, key=rank)
