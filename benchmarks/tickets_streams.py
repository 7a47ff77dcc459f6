"""Generated desks in the manner of the ticket paper: a steady flow of tickets, with bursts, at about full load."""

import random
from typing import Any

Json = dict[str, Any]

# For each priority: its share of the tickets, and the ranges of its target in hours and of its penalty.
PRIORITIES = [(5, (3, 5), (12, 20)), (10, (6, 10), (4, 18)), (35, (10, 18), (2, 17)), (50, (20, 36), (1, 15))]


def stream(agents: int, tickets: int, seed: int, bursts: int = 1, load: float = 1.05) -> Json:
    """A period's tickets, of which nearly half arrive in `bursts` short bursts."""
    chance = random.Random(seed)
    desk = _desk(chance, agents)
    effort = sum(0.82 * row["max_time"] + 0.18 * row["min_time"] for row in desk["categories"]) / 10
    span = tickets * effort / agents / load

    def arrival() -> float:
        if bursts and chance.random() < 0.45:
            return span * chance.randrange(bursts) / bursts + abs(chance.gauss(2, 1))
        return chance.uniform(0, span)

    arrivals = sorted(round(arrival(), 3) for _ in range(tickets))
    slas = chance.choices(desk["slas"], [share for share, _, _ in PRIORITIES] * 5, k=tickets)
    rows = [
        {"id": f"t{number}", "arrived": arrived, "category": chance.choice(desk["categories"])["id"], "sla": sla["id"]}
        for number, (arrived, sla) in enumerate(zip(arrivals, slas, strict=True))
    ]
    return desk | {"period": 0.3, "tickets": rows}


def backlog(agents: int, tickets: int, seed: int = 0) -> Json:
    """One problem: the tickets arrived in the last few hours, none has an agent, and as many are still to come."""
    period, chance = stream(agents, tickets, seed), random.Random(seed)
    targets = {sla["id"]: sla.pop("slo") for sla in period["slas"]}
    for sla in period["slas"]:
        to_come = sla.pop("forecast_error") * sum(ticket["sla"] == sla["id"] for ticket in period["tickets"])
        sla.update(closed=0, breached=0, expected=round(to_come))
    for ticket in period["tickets"]:
        ticket["arrived"] = -round(chance.uniform(0, 3), 3)
        ticket["due"] = ticket["arrived"] + targets[ticket["sla"]]
    del period["period"]
    return period | {"kind": "tickets"}


def _desk(chance: random.Random, agents: int) -> Json:
    categories = []
    for number in range(10):
        least = round(chance.uniform(0.5, 1.2), 2)
        categories.append(
            {"id": f"c{number}", "min_time": least, "max_time": round(least + chance.uniform(0.6, 1.8), 2)}
        )
    people = []
    for number in range(agents):
        skills = sorted({number % 10, *chance.sample(range(10), chance.randint(2, 5))})
        levels = {f"c{skill}": round(min(0.9, max(0.1, chance.gauss(0.55, 0.2))), 2) for skill in skills}
        people.append({"id": f"a{number}", "skills": levels})
    slas = [
        {
            "id": f"customer{customer}-P{priority}",
            "customer": f"customer{customer}",
            "slo": round(chance.uniform(*target), 1),
            "allowed_percent": chance.randint(3 + 2 * priority, 20),
            "penalty": chance.randint(*penalty),
            "forecast_error": round(chance.uniform(0.8, 1.2), 2),
        }
        for customer in range(5)
        for priority, (_, target, penalty) in enumerate(PRIORITIES, start=1)
    ]
    return {"starvation_limit": 8, "categories": categories, "agents": people, "slas": slas}
