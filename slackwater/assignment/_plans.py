"""From a method's queues to the result: the starvation rule, the six objectives and the finish times."""

from bisect import bisect_right, insort
from collections import Counter, defaultdict
from collections.abc import Callable
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from .._kind import Budget, Outcome, Status
from ._admission import admit, reasons, top_up
from ._desk import Desk, Queues
from ._hours import TOLERANCE, free_at, moments_at
from ._prices import breach_prices
from ._problem import TicketsProblem


class _Visit(NamedTuple):
    """One ticket's turn in a queue."""

    ticket: int
    level: float
    finish: float
    late: bool


class Plan:
    """Queues that keep every rule, priced from the problem's own numbers and not from a search's running totals."""

    def __init__(self, desk: Desk, queues: Queues) -> None:
        self._desk = desk
        self._categories, self._efforts = desk.tickets["category"].tolist(), desk.skills["effort"].tolist()
        self._visits = [self._without_starvation(agent, queue) for agent, queue in enumerate(queues)]
        self.objective = self._six_objectives()

    @property
    def queues(self) -> Queues:
        return [[visit.ticket for visit in visits] for visits in self._visits]

    @property
    def late(self) -> set[int]:
        return {visit.ticket for visits in self._visits for visit in visits if visit.late}

    @property
    def losses(self) -> list[float]:
        """The six objectives, signed so that less is better."""
        return [*self.objective[:4], *(-value for value in self.objective[4:])]

    def outcome(self, status: Status = "feasible", bound: float | None = None) -> Outcome:
        desk, rows, agents = self._desk, self._desk.rows, self._desk.problem.agents
        if fuller := top_up(desk, self.queues):
            return Plan(*fuller).outcome(bound=None if bound is None else 0.0)
        queues = {agent.id: [rows[t].id for t in queue] for agent, queue in zip(agents, self.queues, strict=True)}
        finish = {rows[visit.ticket].id: visit.finish for visits in self._visits for visit in visits}
        left_out = reasons(desk, self.queues)
        breaches = np.bincount(desk.tickets["sla"][list(self.late)], minlength=len(desk.spare))
        prices = dict(zip((sla.id for sla in desk.problem.slas), breach_prices(desk, breaches).tolist(), strict=True))
        plan = {
            "queues": queues,
            "unassigned": list(left_out),
            "reasons": left_out,
            "finish": finish,
            "breach_prices": prices,
        }
        return Outcome(status, self.objective, bound, plan)

    def _without_starvation(self, agent: int, queue: list[int]) -> list[_Visit]:
        visits = self._walk(agent, queue)
        if self._starves(visits):
            # A search sums efforts in another order, and with extreme numbers may round a late ticket to on time.
            return self._walk(agent, sorted(queue, key=lambda ticket: self._desk.rows[ticket].arrived))
        return visits

    def _walk(self, agent: int, queue: list[int]) -> list[_Visit]:
        desk, person = self._desk, self._desk.problem.agents[agent]
        efforts = (self._efforts[desk.skill_of[self._categories[ticket], agent]] for ticket in queue)
        clocks = np.array(list(accumulate(efforts, initial=person.busy))[1:])
        finishes = moments_at(desk.spans, desk.agents[agent : agent + 1].repeat(len(queue)), clocks).tolist()
        return [
            _Visit(ticket, person.skills[desk.rows[ticket].category], end, end > desk.rows[ticket].due + TOLERANCE)
            for ticket, end in zip(queue, finishes, strict=True)
        ]

    def _starves(self, visits: list[_Visit]) -> bool:
        ahead: list[float] = []
        for visit in visits:
            row = self._desk.rows[visit.ticket]
            allowed = max(0, self._desk.problem.starvation_limit - row.overtaken)
            if visit.late and len(ahead) - bisect_right(ahead, row.arrived) > allowed:
                return True
            insort(ahead, row.arrived)
        return False

    def _six_objectives(self) -> list[float]:
        desk, slas = self._desk, self._desk.problem.slas
        sla_of = desk.tickets["sla"].tolist()
        breaches = Counter(sla_of[ticket] for ticket in self.late)
        penalty = sum((sla.penalty * max(0, breaches[s] - desk.spare[s]) for s, sla in enumerate(slas)), 0.0)
        worst = max((count * desk.criticality[s] for s, count in breaches.items()), default=0.0)
        free = free_at(desk.agents, desk.spans).tolist()
        makespan = max([0.0, *free, *(visits[-1].finish for visits in self._visits if visits)])

        expertise: defaultdict[str, float] = defaultdict(float)
        served: Counter[str] = Counter()
        for visits in self._visits:
            for visit in visits:
                customer = slas[sla_of[visit.ticket]].customer
                expertise[customer] += visit.level
                served[customer] += 1
        total = sum(expertise.values(), 0.0)
        for sla in slas:
            expertise[sla.customer] += sla.expertise_sum
            served[sla.customer] += sla.closed
        fairness = min((expertise[customer] / count for customer, count in served.items() if count), default=0.0)
        return [penalty, worst, breaches.total(), makespan, fairness, total]


def method(search: Callable[[Desk, Budget], Outcome]) -> Callable[[TicketsProblem, Budget], Outcome]:
    """Make a method of `search`, which then sees only desks that have a valid plan, and tickets that all fit."""

    def solve(problem: TicketsProblem, budget: Budget) -> Outcome:
        desk = Desk(problem)
        if desk.conflicts:
            plan: dict[str, object] = {"queues": {}, "unassigned": [], "reasons": {}, "finish": {}, "breach_prices": {}}
            return Outcome("infeasible", plan=plan, conflicts=desk.conflicts)
        desk = admit(desk)
        if not desk.rows:
            return Plan(desk, [[] for _ in problem.agents]).outcome("optimal", bound=0.0)
        return search(desk, budget)

    return solve
