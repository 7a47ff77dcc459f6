"""A problem in numbered form, as every method reads it."""

import math
from collections import Counter

import numpy as np

from .._kind import Budget, Conflict
from ._problem import TicketsProblem

# A ticket is late only beyond this, so that rounding in a sum of efforts causes no breach.
TOLERANCE = 1e-9
NONE = -1

SKILL = np.dtype([("category", "i8"), ("agent", "i8"), ("level", "f8"), ("effort", "f8")])
TICKET = np.dtype(
    [
        ("due", "f8"),  # with the tolerance added
        ("category", "i8"),
        ("sla", "i8"),
        ("arrival", "i8"),  # its rank by time of arrival; ties share one
        ("overtakes", "i8"),  # how many later arrivals may be ahead of it if it is late
        ("kept", "i8"),  # the skill of the agent who keeps it, or NONE
    ]
)

Queues = list[list[int]]


class Desk:
    """The tickets that somebody can take, and the skills: one for each agent and category, grouped by category."""

    def __init__(self, problem: TicketsProblem) -> None:
        self.problem = problem
        self.busy = np.array([agent.busy for agent in problem.agents], dtype=float)
        self._categories = {category.id: number for number, category in enumerate(problem.categories)}
        self.skills = self._number_skills()
        self.first_skill = np.searchsorted(self.skills["category"], np.arange(len(problem.categories) + 1))
        self.skill_of = {pair: number for number, pair in enumerate(self.skills[["category", "agent"]].tolist())}

        covered = {category for agent in problem.agents for category in agent.skills}
        self.rows = [ticket for ticket in problem.tickets if ticket.category in covered]
        self.unassigned = [ticket.id for ticket in problem.tickets if ticket.category not in covered]
        self.conflicts: list[Conflict] = []
        self.tickets = self._number_tickets()

        waiting = Counter(ticket.sla for ticket in problem.tickets)
        self.waiting = [waiting[sla.id] for sla in problem.slas]
        allowance_left = [
            math.floor((count + sla.closed + sla.expected) * sla.allowed_percent / 100 + TOLERANCE) - sla.breached
            for sla, count in zip(problem.slas, self.waiting, strict=True)
        ]
        self.spare = [max(0, left) for left in allowance_left]
        self.criticality = [
            sla.penalty * (count + sla.expected) / (spare + 1) if spare else 0.0
            for sla, count, spare in zip(problem.slas, self.waiting, self.spare, strict=True)
        ]

    def options(self, ticket: int) -> range:
        """The skills with which a ticket may be served."""
        kept, category = int(self.tickets["kept"][ticket]), self.tickets["category"][ticket]
        return range(kept, kept + 1) if kept != NONE else range(*self.first_skill[category : category + 2])

    def leaving_time_to_report(self, budget: Budget) -> Budget:
        """A budget that ends early enough to turn the queues into a result."""
        if budget.deadline is None:
            return budget
        return Budget(budget.seed, budget.deadline - 0.003 - 2e-5 * (len(self.rows) + len(self.busy)))

    def _number_skills(self) -> np.ndarray:
        skills = []
        for number, agent in enumerate(self.problem.agents):
            for name, level in agent.skills.items():
                category = self.problem.categories[self._categories[name]]
                effort = category.max_time - (category.max_time - category.min_time) / 2 * level**2
                skills.append((self._categories[name], number, level, effort))
        return np.array(sorted(skills), dtype=SKILL)

    def _number_tickets(self) -> np.ndarray:
        agents = {agent.id: number for number, agent in enumerate(self.problem.agents)}
        slas = {sla.id: number for number, sla in enumerate(self.problem.slas)}
        tickets = np.zeros(len(self.rows), dtype=TICKET)
        tickets["due"] = [row.due + TOLERANCE for row in self.rows]
        tickets["category"] = [self._categories[row.category] for row in self.rows]
        tickets["sla"] = [slas[row.sla] for row in self.rows]
        tickets["arrival"] = np.unique([row.arrived for row in self.rows], return_inverse=True)[1]
        overtaken = np.array([row.overtaken for row in self.rows], dtype=np.int64)
        tickets["overtakes"] = np.clip(self.problem.starvation_limit - overtaken, 0, len(self.rows))
        kept = [NONE] * len(self.rows)
        for number, row in enumerate(self.rows):
            if row.agent is not None:
                kept[number] = self.skill_of.get((self._categories[row.category], agents[row.agent]), NONE)
                if kept[number] == NONE:
                    message = f"Ticket {row.id} is kept by {row.agent}, who lacks the skill {row.category}."
                    self.conflicts.append({"rule": "skill", "ids": [row.id, row.agent], "message": message})
        tickets["kept"] = kept
        return tickets
