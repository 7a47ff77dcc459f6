"""The desk, with names as ids and times in working hours from now."""

from collections import defaultdict
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Count, F, Min, OuterRef, Q, Subquery, Sum
from django.utils.translation import gettext as _

from tickets.models import SLA, Agent, Category, Skill, Ticket

STARVATION_LIMIT = 8
VOLUME_HISTORY = timedelta(days=28)
HOUR = timedelta(hours=1)


class Desk:
    def __init__(self, now: datetime) -> None:
        self._now = now
        self.agents = {agent.name: agent for agent in Agent.objects.filter(active=True).order_by("id")}
        self._skills: dict[str, dict[str, float]] = defaultdict(dict)
        for agent, category, expertise in Skill.objects.values_list("agent__name", "category__name", "expertise"):
            self._skills[agent][category] = float(expertise)
        self._categories = {category.name: _effort(category) for category in Category.objects.order_by("id")}
        at_work = Ticket.objects.filter(status__in=[*Ticket.WAITING, Ticket.Status.STARTED])
        # In the order of today's queues, which the search tries as its start.
        at_work = at_work.order_by("position", "opened_at", "id")
        tickets = list(at_work.select_related("agent", "category", "customer", "sla__calendar").defer("description"))
        self.waiting = {ticket.number: ticket for ticket in tickets if self._waits(ticket)}
        self._started = [ticket for ticket in tickets if not self._waits(ticket)]
        self._slas = {sla.pk: sla for sla in SLA.objects.select_related("customer", "calendar").order_by("id")}

    def problem(self) -> dict[str, Any]:
        tickets = [self._ticket(ticket) for ticket in self.waiting.values()]
        busy: dict[str, float] = defaultdict(float)
        for ticket in self._started:
            assert ticket.agent is not None
            busy[ticket.agent.name] += self._work_left(ticket, ticket.agent)
        return {
            "kind": "tickets",
            "starvation_limit": STARVATION_LIMIT,
            "categories": [{"id": name, **effort} for name, effort in self._categories.items()],
            "agents": [{"id": name, "skills": self._skills[name], "busy": busy[name]} for name in self.agents],
            "slas": [self._sla(sla) for sla in self._slas.values()],
            "tickets": tickets,
        }

    def _waits(self, ticket: Ticket) -> bool:
        return ticket.status in Ticket.WAITING or not (ticket.agent and ticket.agent.active)

    def _ticket(self, ticket: Ticket) -> dict[str, Any]:
        now = ticket.customer.as_of or self._now
        keeper = ticket.agent.name if ticket.agent and ticket.agent.active else None
        return {
            "id": ticket.number,
            "category": self._category(ticket, keeper),
            "sla": str(self._slas[ticket.sla_id]),
            "arrived": -(ticket.sla.clock().elapsed(min(ticket.opened_at, now), now) / HOUR),
            "due": ticket.time_left(now) / HOUR,
            "agent": keeper,
            "overtaken": ticket.overtaken,
        }

    def _category(self, ticket: Ticket, keeper: str | None) -> str:
        """A ticket that was given to someone without the skill stays with them, in a category of their own."""
        if ticket.category and (keeper is None or ticket.category.name in self._skills[keeper]):
            return ticket.category.name
        name = f"({ticket.category or _('no category')}{f', given to {keeper}' if keeper else ''})"
        self._categories.setdefault(name, _effort(ticket.category or Category()))
        if keeper:
            self._skills[keeper][name] = 0.0
        return name

    def _work_left(self, ticket: Ticket, agent: Agent) -> float:
        category, now = ticket.category or Category(), ticket.customer.as_of or self._now
        effort, expertise = _effort(category), self._skills[agent.name].get(category.name, 0.0)
        expected = effort["max_time"] - (effort["max_time"] - effort["min_time"]) / 2 * expertise**2
        spent = ticket.sla.clock().elapsed(min(ticket.started_at or now, now), now) / HOUR
        # Work that has outlasted its estimate is not finished yet.
        return max(expected - spent, expected / 10)

    def _sla(self, sla: SLA) -> dict[str, Any]:
        """A ticket counts in the period in which it is resolved."""
        now = sla.customer.as_of or self._now
        start, end = sla.period_at(now)
        started = [ticket for ticket in self._started if ticket.sla_id == sla.pk]
        expertise = Skill.objects.filter(agent=OuterRef("agent"), category=OuterRef("category")).values("expertise")
        closed = sla.tickets.filter(Q(resolved_at__gte=start, resolved_at__lt=end) | Q(pk__in=[t.pk for t in started]))
        counts = closed.aggregate(
            closed=Count("id"),
            breached=Count("id", filter=Q(resolved_at__gt=F("due_at")) | Q(resolved_at=None, due_at__lt=now)),
            expertise=Sum(Subquery(expertise)),
        )
        return {
            "id": str(sla),
            "customer": sla.customer.name,
            "allowed_percent": float(sla.allowed_percent),
            "penalty": float(sla.penalty),
            "closed": counts["closed"],
            "breached": counts["breached"],
            "expected": _volume_to_come(sla, now, end),
            "expertise_sum": float(counts["expertise"] or 0),
        }


def _effort(category: Category) -> dict[str, float]:
    return {"min_time": category.min_minutes / 60, "max_time": category.max_minutes / 60}


def _volume_to_come(sla: SLA, now: datetime, until: datetime) -> int:
    """At the pace of the last four weeks, or of as much of them as is on record but at least one."""
    recent = Q(opened_at__gt=now - VOLUME_HISTORY, opened_at__lte=now)
    seen = sla.tickets.aggregate(recent=Count("id", filter=recent), first=Min("opened_at", default=now))
    span = min(VOLUME_HISTORY, max(timedelta(weeks=1), now - seen["first"]))
    return round(float(seen["recent"] * ((until - now) / span)))
