"""A problem in numbered form, as every method reads it."""

import copy
import math
from collections import Counter

import numpy as np

from .._kind import Budget, Conflict
from ._hours import TOLERANCE, number_agents
from ._problem import TicketsProblem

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
        self.agents, self.spans = number_agents(problem.agents, len(problem.tickets))
        self.is_limited = any(agent.shifts is not None or agent.max_queue is not None for agent in problem.agents)
        self._categories = {category.id: number for number, category in enumerate(problem.categories)}
        self.skills = self._number_skills()
        self.first_skill = np.searchsorted(self.skills["category"], np.arange(len(problem.categories) + 1))
        self.skill_of = {pair: number for number, pair in enumerate(self.skills[["category", "agent"]].tolist())}

        covered = {category for agent in problem.agents for category in agent.skills}
        self.rows = [ticket for ticket in problem.tickets if ticket.category in covered]
        self.conflicts: list[Conflict] = []
        self.tickets = self._number_tickets()
        if self.is_limited:
            self._fit_kept_tickets()

        # For each skill, a number of the tickets that nobody keeps, such that they all have room.
        self.quota = np.zeros(len(self.skills), dtype=np.int64)
        # The tickets without a place, the most deserving first, by their numbers on the whole desk.
        self.waitlist = np.empty(0, dtype=np.int64)
        self._whole_rows, self._whole_tickets = self.rows, self.tickets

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

    def whole(self) -> "Desk":
        """The desk before any ticket was put on the waitlist."""
        return self.without(self.waitlist[:0], self.quota)

    def without(self, waitlist: np.ndarray, quota: np.ndarray) -> "Desk":
        """The whole desk less some tickets, which renumbers the rest."""
        desk, rest = copy.copy(self), np.delete(np.arange(len(self._whole_rows)), waitlist)
        desk.rows, desk.tickets = [self._whole_rows[t] for t in rest.tolist()], self._whole_tickets[rest]
        desk.waitlist, desk.quota = waitlist, quota
        return desk

    def also(self, waitlisted: list[int]) -> "Desk":
        """This desk with some tickets of its waitlist, numbered after its own."""
        desk = copy.copy(self)
        desk.rows = self.rows + [self._whole_rows[t] for t in waitlisted]
        desk.tickets = np.append(self.tickets, self._whole_tickets[waitlisted])
        desk.waitlist = self.waitlist[~np.isin(self.waitlist, waitlisted)]
        return desk

    def waitlisted_categories(self) -> list[int]:
        categories: list[int] = self._whole_tickets["category"][self.waitlist].tolist()
        return categories

    def skills_in(self, queues: Queues) -> np.ndarray:
        """The skill with which each ticket is served in these queues."""
        categories, skills = self.tickets["category"].tolist(), [NONE] * len(self.rows)
        for agent, queue in enumerate(queues):
            for ticket in queue:
                skills[ticket] = self.skill_of[categories[ticket], agent]
        return np.array(skills, dtype=np.int64)

    def room_beside(self, skills: np.ndarray) -> np.ndarray:
        """The agents with the `hours` and `places` that are left beside their work in hand and a ticket per skill."""
        room, taken = self.agents.copy(), self.skills[skills]
        room["hours"] -= room["busy"] + np.bincount(taken["agent"], weights=taken["effort"], minlength=len(room))
        room["places"] -= np.bincount(taken["agent"], minlength=len(room))
        return room

    def room_beside_kept(self) -> np.ndarray:
        return self.room_beside(self.tickets["kept"][self.tickets["kept"] != NONE])

    def leaving_time_to_report(self, budget: Budget) -> Budget:
        """A budget that ends early enough to turn the queues into a result."""
        if budget.deadline is None:
            return budget
        return Budget(budget.seed, budget.deadline - 0.003 - 2e-5 * (len(self.problem.tickets) + len(self.agents)))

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

    def _fit_kept_tickets(self) -> None:
        """Release those that their agent's hours cannot hold, in the order listed, and make places for the rest."""
        loads, hours, counts = self.agents["busy"].tolist(), self.agents["hours"].tolist(), [0] * len(self.agents)
        kept = np.flatnonzero(self.tickets["kept"] != NONE)
        skills = self.skills[["agent", "effort"]][self.tickets["kept"][kept]]
        for ticket, (agent, effort) in zip(kept.tolist(), skills.tolist(), strict=True):
            if loads[agent] + effort <= hours[agent]:
                loads[agent] += effort
                counts[agent] += 1
            else:
                self.tickets["kept"][ticket] = NONE
        self.agents["places"] = np.maximum(self.agents["places"], counts)
