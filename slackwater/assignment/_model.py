"""The CP-SAT model of a desk: who takes each ticket, which are late, and which is ahead of which."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import combinations

from ortools.sat.python import cp_model

from ._desk import Desk, Queues
from ._hours import clocks_at, free_at, previous_ends
from ._plans import Plan

_SIGNIFICANT_DIGITS = 12


@dataclass
class Sum:
    """A constant plus real multiples of variables that are at most `most`."""

    terms: list[tuple[float, cp_model.IntVar]] = field(default_factory=list)
    constant: float = 0.0
    most: int = 1

    @property
    def size(self) -> float:
        return abs(self.constant) + self.most * sum(abs(factor) for factor, _ in self.terms)

    def scaled(self, scale: float) -> cp_model.LinearExpr:
        """In whole numbers, never more than the true sum, so that the model leaves out no plan."""
        factors = [round_down(factor * scale) for factor, _ in self.terms]
        variables = [variable for _, variable in self.terms]
        return cp_model.LinearExpr.weighted_sum(variables, factors) + round_down(self.constant * scale)


def scale_for(sums: Iterable[Sum]) -> tuple[float, bool]:
    """The least power of ten that makes all the numbers whole, or else the greatest that is safe; and which it is."""
    sums = list(sums)
    numbers = {number for row in sums for number in (row.constant, *(factor for factor, _ in row.terms))}
    finest = _SIGNIFICANT_DIGITS - math.ceil(math.log10(max(1e-100, *(row.size for row in sums))))
    for digits in range(min(0, finest), finest + 1):
        if all(_is_whole(number * 10.0**digits) for number in numbers):
            return 10.0**digits, True
    return 10.0**finest, False


def _is_whole(number: float) -> bool:
    return math.isclose(number, round(number), rel_tol=1e-14)


def round_down(number: float) -> int:
    return round(number) if _is_whole(number) else math.floor(number)


class QueueModel:
    """Only Booleans and positions: with times as variables, exact efforts would need enormous domains."""

    def __init__(self, desk: Desk) -> None:
        self.model = cp_model.CpModel()
        self._desk = desk
        self._tickets = range(len(desk.rows))
        self._due: list[float] = desk.tickets["due"].tolist()
        self._late = [self.model.new_bool_var("") for _ in self._tickets]
        self._position = [self.model.new_int_var(0, len(desk.rows), "") for _ in self._tickets]
        self._takes: list[dict[int, cp_model.IntVar]] = [{} for _ in desk.agents]
        self._effort: list[dict[int, float]] = [{} for _ in desk.agents]
        self._free = free_at(desk.agents, desk.spans)
        self._breaks = desk.spans["start"] - previous_ends(desk.agents, desk.spans)
        self._limit: list[dict[int, float]] = []  # each agent's clock at the due times of their tickets
        self._ends: list[Sum] = []  # when each agent is free
        self._ahead: dict[tuple[int, int], cp_model.IntVar] = {}

    def build(self) -> Iterator[None]:
        """Add the rules in small steps, between which the caller can look at the clock."""
        for ticket in self._tickets:
            self._one_agent(ticket)
            yield
        for agent in range(len(self._takes)):
            self._within_hours_and_places(agent)
            yield from self._when_free(agent)
        for agent, takes in enumerate(self._takes):
            for first, second in combinations(takes, 2):
                self._one_at_a_time(agent, first, second)
                yield
        for agent, takes in enumerate(self._takes):
            for ticket in takes:
                self._on_time_unless_late(agent, ticket)
                yield
            yield from self._room_before_each_due_time(agent)
        for ticket in self._tickets:
            self._no_starvation(ticket)
            yield

    def losses(self) -> list[list[Sum]]:
        """The six objectives, each as the greatest of some sums, signed so that less is better."""
        desk, slas = self._desk, self._desk.problem.slas
        breaches = defaultdict(list)
        for sla, late in zip(desk.tickets["sla"].tolist(), self._late, strict=True):
            breaches[sla].append(late)
        penalty = Sum(most=len(self._late))
        for sla, flags in breaches.items():
            if len(flags) > desk.spare[sla]:
                beyond = self.model.new_int_var(0, len(flags), "")
                self.model.add(beyond >= sum(flags) - desk.spare[sla])
                penalty.terms.append((slas[sla].penalty, beyond))
        worst = [Sum([(desk.criticality[sla], late) for late in flags]) for sla, flags in breaches.items()]
        return [[penalty], worst, [Sum([(1, late) for late in self._late])], self._ends, *self._expertise()]

    def hint(self, plan: Plan) -> None:
        self.model.clear_hints()
        late = plan.late
        places = {t: (agent, place) for agent, queue in enumerate(plan.queues) for place, t in enumerate(queue)}
        for ticket in self._tickets:
            self.model.add_hint(self._late[ticket], ticket in late)
            self.model.add_hint(self._position[ticket], places[ticket][1])
        for agent, takes in enumerate(self._takes):
            for ticket, taken in takes.items():
                self.model.add_hint(taken, places[ticket][0] == agent)
        for (one, other), ahead in self._ahead.items():
            self.model.add_hint(ahead, places[one][0] == places[other][0] and places[one] < places[other])

    def read_queues(self, solver: cp_model.CpSolver) -> Queues:
        return [
            sorted((t for t in takes if solver.value(takes[t])), key=lambda t: solver.value(self._position[t]))
            for takes in self._takes
        ]

    def _one_agent(self, ticket: int) -> None:
        options = self._desk.skills[["agent", "effort"]][self._desk.options(ticket)].tolist()
        for agent, effort in options:
            self._takes[agent][ticket], self._effort[agent][ticket] = self.model.new_bool_var(""), effort
        self.model.add_exactly_one(self._takes[agent][ticket] for agent, _ in options)

    def _work(self, agent: int) -> Sum:
        return Sum([(effort, self._takes[agent][ticket]) for ticket, effort in self._effort[agent].items()])

    def _within_hours_and_places(self, agent: int) -> None:
        desk, takes, person = self._desk, self._takes[agent], self._desk.agents[agent]
        limits = clocks_at(desk.spans, desk.agents[[agent] * len(takes)], desk.tickets["due"][list(takes)])
        self._limit.append(dict(zip(takes, limits.tolist(), strict=True)))
        places = int(person["places"]) if person["busy"] <= person["hours"] else 0
        if places < len(takes):
            self.model.add(sum(takes.values()) <= places)
        self._at_most(self._work(agent), max(0.0, float(person["hours"] - person["busy"])), when=[])

    def _when_free(self, agent: int) -> Iterator[None]:
        """Their work, and each break that it reaches beyond."""
        person, spans, work = self._desk.agents[agent], self._desk.spans, self._work(agent)
        busy = float(person["busy"])
        end = Sum(list(work.terms), float(self._free[agent]))
        self._ends.append(end)
        for span in range(person["first_span"], person["last_span"] + 1):
            is_first = span == person["first_span"]
            room = 0.0 if is_first else float(spans["full"][span - 1]) - busy
            if room > work.size:
                break
            if self._breaks[span] > 0 and (busy == 0 if is_first else room >= 0):
                reached = self.model.new_bool_var("")
                end.terms.append((float(self._breaks[span]), reached))
                # Even a ticket that takes no time waits for the first shift.
                self._at_most(Sum([(1, taken) for _, taken in work.terms]) if is_first else work, room, [~reached])
                yield

    def _one_at_a_time(self, agent: int, first: int, second: int) -> None:
        if (first, second) not in self._ahead:
            for one, other in [(first, second), (second, first)]:
                ahead = self._ahead[one, other] = self.model.new_bool_var("")
                self.model.add(self._position[one] < self._position[other]).only_enforce_if(ahead)
            # Nothing is lost by serving the tickets that are on time in the order of their due times.
            sooner, later = (first, second) if self._due[first] <= self._due[second] else (second, first)
            self.model.add_bool_or(~self._ahead[later, sooner], self._late[sooner], self._late[later])
            self.model.add_at_most_one(self._ahead[first, second], self._ahead[second, first])
        takes = self._takes[agent]
        self.model.add_bool_or(~takes[first], ~takes[second], self._ahead[first, second], self._ahead[second, first])

    def _on_time_unless_late(self, agent: int, ticket: int) -> None:
        efforts = self._effort[agent]
        ahead = Sum([(effort, self._ahead[other, ticket]) for other, effort in efforts.items() if other != ticket])
        room = self._limit[agent][ticket] - (float(self._desk.agents["busy"][agent]) + efforts[ticket])
        self._at_most(ahead, room, when=[self._takes[agent][ticket], ~self._late[ticket]])

    def _room_before_each_due_time(self, agent: int) -> Iterator[None]:
        """Implied by the other rules, but this is what gives the solver its bounds."""
        punctual = Sum()
        for ticket in sorted(self._takes[agent], key=self._due.__getitem__):
            in_time = self.model.new_bool_var("")
            self.model.add(in_time >= self._takes[agent][ticket] - self._late[ticket])
            punctual.terms.append((self._effort[agent][ticket], in_time))
            room = self._limit[agent][ticket] - float(self._desk.agents["busy"][agent])
            self._at_most(punctual, max(0.0, room), when=[])
            yield

    def _no_starvation(self, ticket: int) -> None:
        arrival, allowed = self._desk.tickets["arrival"].tolist(), int(self._desk.tickets["overtakes"][ticket])
        later = [
            self._ahead[t, ticket] for t in self._tickets if arrival[t] > arrival[ticket] and (t, ticket) in self._ahead
        ]
        if len(later) > allowed:
            self.model.add(sum(later) <= allowed).only_enforce_if(self._late[ticket])

    def _at_most(self, work: Sum, room: float, when: list[cp_model.LiteralT]) -> None:
        if room < 0:
            self.model.add_bool_or([~literal for literal in when])
        elif room < work.size:
            scale, _ = scale_for([work])
            self.model.add(work.scaled(scale) <= round_down(room * scale)).only_enforce_if(when)

    def _expertise(self) -> list[list[Sum]]:
        desk, slas = self._desk, self._desk.problem.slas
        customers = [slas[sla].customer for sla in desk.tickets["sla"].tolist()]
        received = {sla.customer: Sum() for sla in slas}
        served = {customer: customers.count(customer) for customer in received}
        for sla in slas:
            received[sla.customer].constant -= sla.expertise_sum
            served[sla.customer] += sla.closed
        for agent, takes in zip(desk.problem.agents, self._takes, strict=True):
            for ticket, taken in takes.items():
                received[customers[ticket]].terms.append((-agent.skills[desk.rows[ticket].category], taken))
        means = [
            Sum([(level / count, taken) for level, taken in row.terms], row.constant / count)
            for row, count in zip(received.values(), served.values(), strict=True)
            if count
        ]
        return [means, [Sum([term for row in received.values() for term in row.terms])]]
