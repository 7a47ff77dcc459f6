"""Four weeks of resolved tickets, and today's backlog.

Times are drawn in working time before now, so the desk is as busy on a Sunday night as on a Tuesday morning.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta
from random import Random
from typing import NamedTuple

from django.utils import timezone

from core.demo.tables import first_numbers
from tickets.models import SLA, Agent, Pause, Skill, Ticket

from .subjects import Subjects

SEED = 1
HISTORY = timedelta(weeks=4)
LATE, STARTED, PAUSED, QUEUED = 4, 12, 6, 30
OWN_QUEUE = 4  # tickets already queued for the agent who signs in
# How much of its target an open ticket has used: the least, the most and the commonest share.
USED = (0.02, 0.9, 0.7)

Status = Ticket.Status


class Volume(NamedTuple):
    sla: SLA
    resolved: int
    missed_percent: int
    open: int


class WorkingPast:
    """An SLA's clock, run backwards from now."""

    def __init__(self, sla: SLA, now: datetime) -> None:
        self._clock, self._origin = sla.clock(), now - 2 * HISTORY
        self._until_now = self._clock.elapsed(self._origin, now)
        self.history = self._clock.elapsed(now - HISTORY, now)

    def ago(self, worked: timedelta) -> datetime:
        return self._clock.due(self._origin, self._until_now - worked).replace(microsecond=0)


def create_tickets(volumes: list[Volume], subjects: Subjects, skills: list[Skill]) -> None:
    desk = _Desk(volumes, subjects, skills)
    tickets = [*desk.backlog(), *(ticket for volume in volumes for ticket in desk.resolved(volume))]
    tickets.sort(key=lambda ticket: ticket.opened_at)
    for ticket, number in zip(tickets, first_numbers("tickets_ticket_number", "INC", len(tickets)), strict=True):
        ticket.number, ticket.due_at = number, ticket.due_after([])
    Ticket.objects.bulk_create(tickets)
    Pause.objects.bulk_create(desk.pauses)


class _Desk:
    def __init__(self, volumes: list[Volume], subjects: Subjects, skills: list[Skill]) -> None:
        self._volumes, self._subjects, self._rng = volumes, subjects, Random(SEED)
        now = timezone.now()
        self._past = {volume.sla: WorkingPast(volume.sla, now) for volume in volumes}
        self._skills: dict[int | None, list[Skill]] = defaultdict(list)
        for skill in skills:
            self._skills[skill.category_id].append(skill)
        self._signs_in = skills[0].agent
        self.pauses: list[Pause] = []

    def resolved(self, volume: Volume) -> Iterator[Ticket]:
        """Spread evenly, breaches too, so that any part of a month shows the SLA's share of them."""
        rng, past = self._rng, self._past[volume.sla]
        for index in range(volume.resolved):
            ticket = self._subjects.ticket(volume.sla, rng)
            skills = self._skills[ticket.category_id]
            [skill] = rng.choices(skills, [float(skill.expertise) ** 2 for skill in skills])
            missed = (50 + index * volume.missed_percent) % 100 + volume.missed_percent >= 100
            taken = volume.sla.target * (rng.uniform(1.05, 1.7) if missed else rng.triangular(0.1, 0.98, 0.4))
            work = timedelta(minutes=rng.uniform(skill.category.min_minutes, skill.category.max_minutes))
            since = past.history * (index + rng.random()) / volume.resolved
            ticket.status, ticket.agent = Status.RESOLVED, skill.agent
            ticket.opened_at, ticket.resolved_at = past.ago(since + taken), past.ago(since)
            ticket.started_at = past.ago(since + min(work, taken))
            yield ticket

    def backlog(self) -> list[Ticket]:
        rng = self._rng
        tickets = [self._subjects.ticket(volume.sla, rng) for volume in self._volumes for _ in range(volume.open)]
        rng.shuffle(tickets)
        late = [ticket for ticket in tickets if ticket.priority > 2][-LATE:]
        ages = [
            ticket.sla.target * (rng.uniform(1.02, 1.2) if ticket in late else rng.triangular(*USED))
            for ticket in tickets
        ]
        for ticket, age in zip(tickets, ages, strict=True):
            ticket.opened_at = self._past[ticket.sla].ago(age)
        self._hand_out(tickets)
        for ticket, age in zip(tickets, ages, strict=True):
            past = self._past[ticket.sla]
            if ticket.status == Status.STARTED:
                ticket.started_at = past.ago(min(age / 2, timedelta(minutes=rng.uniform(5, 30))))
            elif ticket.status == Status.PAUSED:
                self.pauses.append(Pause(ticket=ticket, starts_at=past.ago(age * rng.uniform(0.2, 0.6))))
        _number_queues(tickets)
        return tickets

    def _hand_out(self, tickets: list[Ticket]) -> None:
        """The most urgent tickets are in work, one for each agent; some others have been queued or paused."""
        own = [ticket for ticket in tickets if self._signs_in in self._able(ticket) and ticket.priority > 1]
        statuses = [Status.STARTED, *[Status.QUEUED] * OWN_QUEUE, Status.PAUSED]
        for ticket, status in zip(_by_urgency(own[: len(statuses)]), statuses, strict=True):
            ticket.status, ticket.agent = status, self._signs_in
        self._give(_by_urgency(tickets), Status.STARTED, STARTED - 1, most_each=1)
        self._give(tickets, Status.PAUSED, PAUSED - 1, most_each=1)
        self._give(tickets, Status.QUEUED, QUEUED - OWN_QUEUE, most_each=2)

    def _give(self, tickets: list[Ticket], status: str, count: int, most_each: int) -> None:
        held = Counter({self._signs_in: most_each})
        for ticket in tickets:
            free = [agent for agent in self._able(ticket) if held[agent] < most_each]
            if count and free and ticket.status == Status.NEW:
                ticket.status, ticket.agent = status, free[0]
                held[free[0]] += 1
                count -= 1

    def _able(self, ticket: Ticket) -> list[Agent]:
        """The most expert first."""
        return [skill.agent for skill in sorted(self._skills[ticket.category_id], key=lambda skill: -skill.expertise)]


def _by_urgency(tickets: list[Ticket]) -> list[Ticket]:
    return sorted(tickets, key=lambda ticket: ticket.priority)


def _number_queues(tickets: list[Ticket]) -> None:
    lengths: Counter[Agent | None] = Counter()
    for ticket in _by_urgency(tickets):
        if ticket.status == Status.QUEUED:
            lengths[ticket.agent] += 1
            ticket.position = lengths[ticket.agent]
