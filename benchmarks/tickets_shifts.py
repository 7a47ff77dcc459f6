"""Desks with shifts: a rota, a replay in real hours, and the referee's verdict on each agent's own clock."""

import math
import random
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from ._common import load_referee
from .tickets_streams import Json, stream

Spans = list[tuple[float, float]]

DAY, WEEK = 24, 168
WEEKS_AHEAD = 4


def weekdays(opens: float, closes: float, weeks: int) -> Spans:
    """Monday to Friday, in hours from the first Monday's midnight."""
    return [(day * DAY + opens, day * DAY + closes) for day in range(7 * weeks) if day % 7 < 5]


def rota(agents: int, weeks: int, seed: int) -> list[Spans]:
    """Early, middle and late shifts with a lunch hour. In any week, one agent in ten takes two to five days off."""
    chance, everyone = random.Random(seed), []
    for number in range(agents):
        opens = 7 + 1.5 * (number % 3)
        shifts = sorted(weekdays(opens, opens + 4, weeks) + weekdays(opens + 5, opens + 9, weeks))
        for week in range(weeks):
            if chance.random() < 0.1:
                leaves = week * WEEK + DAY * chance.randrange(5)
                returns = leaves + DAY * chance.randint(2, 5)
                shifts = [span for span in shifts if not leaves <= span[0] < returns]
        everyone.append(shifts)
    return everyone


def on_shifts(problem: Json, now: float, max_queue: int | None = None) -> Json:
    """A backlog as it stands at hour `now` of the week, with targets in the desk's hours and four weeks of shifts."""
    office = since(weekdays(8, 18, 2 * WEEKS_AHEAD), now)
    shifts = rota(len(problem["agents"]), WEEKS_AHEAD + 1, seed=0)
    agents = [
        agent | {"shifts": since(own, now), "max_queue": max_queue}
        for agent, own in zip(problem["agents"], shifts, strict=True)
    ]
    tickets = [ticket | {"due": moment(office, ticket["due"])} for ticket in problem["tickets"]]
    return problem | {"agents": agents, "tickets": tickets}


def stream_on_shifts(agents: int, tickets: int, seed: int, bursts: int, load: float) -> Json:
    """A stream whose tickets arrive, and whose targets run, from 08:00 to 18:00 on weekdays."""
    period = stream(agents, tickets, seed, bursts, load * 0.75)  # an agent works about three quarters of those hours
    weeks = math.ceil(period["tickets"][-1]["arrived"] / 50) + 2 * WEEKS_AHEAD
    office, targets = weekdays(8, 18, weeks), {sla["id"]: sla["slo"] for sla in period["slas"]}
    for ticket in period["tickets"]:
        ticket["due"] = moment(office, ticket["arrived"] + targets[ticket["sla"]])
        ticket["arrived"] = moment(office, ticket["arrived"])
    for agent, shifts in zip(period["agents"], rota(agents, weeks, seed), strict=True):
        agent["shifts"] = shifts
    return period


def since(spans: Spans, now: float) -> Spans:
    return [(max(0, start - now), end - now) for start, end in spans if end > now]


def worked(spans: Spans, until: float) -> float:
    return sum(min(end, until) - start for start, end in spans if start < until)


def moment(spans: Spans, work: float) -> float:
    """When so much has been worked; infinite if it never has."""
    for start, end in spans:
        if work <= end - start + 1e-9:
            return start + work
        work -= end - start
    return math.inf


def judge(problem: Json, result: Json) -> list[float]:
    """The referee knows no shifts. It gets the queued tickets, each due at what its agent has worked by then."""
    referee, tickets = load_referee().tickets, {ticket["id"]: ticket for ticket in problem["tickets"]}
    categories, queued = {category["id"]: category for category in problem["categories"]}, []
    for agent in problem["agents"]:
        queue, shifts = [tickets.pop(key) for key in result["queues"][agent["id"]]], agent["shifts"]
        queued += [ticket | {"due": worked(shifts, ticket["due"])} for ticket in queue]
        efforts = (referee.effort(categories[t["category"]], agent["skills"][t["category"]]) for t in queue)
        if queue and moment(shifts, agent.get("busy", 0) + sum(efforts)) == math.inf:
            raise ValueError(f"{agent['id']} works after their last shift")
        if agent.get("max_queue") is not None and len(queue) > agent["max_queue"]:
            raise ValueError(f"{agent['id']} has too many tickets")
    # What is left out still counts towards its SLA's volume.
    left_out = Counter(ticket["sla"] for ticket in tickets.values())
    slas = [sla | {"expected": sla["expected"] + left_out[sla["id"]]} for sla in problem["slas"]]
    six: list[float] = referee.judge(problem | {"tickets": queued, "slas": slas}, {"queues": result["queues"]})
    return six


@dataclass
class _Worker:
    agent: Json
    clock: float = 0.0  # what they will have worked when the ticket in hand is done
    queue: list[Json] = field(default_factory=list)


class Replay:
    """Plays a period in real hours, and plans after each `period` in which a ticket arrived."""

    def __init__(self, period: Json) -> None:
        self._period, self._workers = period, [_Worker(agent) for agent in period["agents"]]
        self._categories = {category["id"]: category for category in period["categories"]}
        self._effort = load_referee().tickets.effort
        self._to_come = Counter(ticket["sla"] for ticket in period["tickets"])
        self._closed, self._breached = Counter[str](), Counter[str]()
        self._expertise = dict.fromkeys((sla["id"] for sla in period["slas"]), 0.0)

    def play(self, schedule: Callable[[Json], Json]) -> Json:
        batches: dict[float, list[Json]] = {}
        for ticket in self._period["tickets"]:
            now = (ticket["arrived"] // self._period["period"] + 1) * self._period["period"]
            batches.setdefault(now, []).append(ticket | {"overtaken": 0})
        for now, batch in sorted(batches.items()):
            self._to_come.subtract(ticket["sla"] for ticket in batch)
            self._plan(now, batch, schedule)
        for worker in self._workers:
            self._work(worker, math.inf)
        penalty = sum(
            sla["penalty"] * max(0, self._breached[sla["id"]] - self._closed[sla["id"]] * sla["allowed_percent"] // 100)
            for sla in self._period["slas"]
        )
        expertise = sum(self._expertise.values()) / self._closed.total()
        return {"penalty": penalty, "breaches": self._breached.total(), "expertise": expertise}

    def _plan(self, now: float, batch: list[Json], schedule: Callable[[Json], Json]) -> None:
        agents = []
        for worker in self._workers:
            clock = worked(worker.agent["shifts"], now)
            self._work(worker, clock)
            worker.clock = max(worker.clock, clock)
            agents.append(worker.agent | {"busy": worker.clock - clock, "shifts": since(worker.agent["shifts"], now)})
        waiting = {ticket["id"]: ticket for worker in self._workers for ticket in worker.queue}
        waiting |= {ticket["id"]: ticket for ticket in batch}
        problem = {
            "kind": "tickets",
            "starvation_limit": self._period["starvation_limit"],
            "categories": self._period["categories"],
            "agents": agents,
            "slas": [self._standing(sla) for sla in self._period["slas"]],
            "tickets": [t | {"arrived": min(0, t["arrived"] - now), "due": t["due"] - now} for t in waiting.values()],
        }
        result = schedule(problem)
        judge(problem, result)
        if result["unassigned"]:
            raise ValueError("the rota is too short for the period")
        for worker in self._workers:
            worker.queue = [
                waiting[key] | {"agent": worker.agent["id"]} for key in result["queues"][worker.agent["id"]]
            ]

    def _standing(self, sla: Json) -> Json:
        key = sla["id"]
        return {name: sla[name] for name in ("id", "customer", "allowed_percent", "penalty")} | {
            "closed": self._closed[key],
            "breached": self._breached[key],
            "expected": round(self._to_come[key] * sla["forecast_error"]),
            "expertise_sum": self._expertise[key],
        }

    def _work(self, worker: _Worker, clock: float) -> None:
        """Start each ticket whose turn comes before the worker's clock reads `clock`."""
        while worker.queue and worker.clock < clock:
            ticket, *worker.queue = worker.queue
            level = worker.agent["skills"][ticket["category"]]
            worker.clock += self._effort(self._categories[ticket["category"]], level)
            self._closed[ticket["sla"]] += 1
            self._expertise[ticket["sla"]] += level
            self._breached[ticket["sla"]] += moment(worker.agent["shifts"], worker.clock) > ticket["due"] + 1e-9
            for passed in worker.queue:
                passed["overtaken"] += passed["arrived"] < ticket["arrived"]
