"""Putting planned queues in force."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from django.utils import timezone
from django.utils.translation import gettext as _

from core.errors import Stale
from core.locking import lock
from tickets.models import Agent, Skill, Ticket

QUEUES = "queues"


@dataclass(frozen=True)
class Place:
    agent: Agent
    position: int
    hours_until_done: float


def apply_queues(places: Mapping[Ticket, Place], unassigned: Sequence[Ticket]) -> None:
    """Write all places or none. The tickets are as the plan saw them; one that has left its queue since is skipped."""
    lock(QUEUES)
    assumed = {ticket.pk: ticket for ticket in [*places, *unassigned]}
    active = set(Agent.objects.filter(active=True).values_list("id", flat=True))
    skills = set(Skill.objects.values_list("agent", "category"))
    now, changed = timezone.now(), []
    for ticket in Ticket.objects.filter(pk__in=assumed).order_by("id").select_for_update(no_key=True):
        seen = assumed[ticket.pk]
        if ticket.status != seen.status and ticket.status not in Ticket.WAITING:
            continue
        if _terms(ticket) != _terms(seen):
            raise Stale(_("%s has changed since it was planned.") % ticket.number)
        place = places.get(ticket)
        if place and place.agent.pk not in active:
            raise Stale(_("%s is no longer active.") % place.agent)
        if place and place.agent.pk != ticket.agent_id and (place.agent.pk, ticket.category_id) not in skills:
            raise Stale(_("%s has lost a skill.") % place.agent)
        before = _placement(ticket)
        if place:
            ticket.status, ticket.agent = Ticket.Status.QUEUED, place.agent
            ticket.position, ticket.expected_hours = place.position, place.hours_until_done
        else:
            ticket.status, ticket.agent, ticket.position, ticket.expected_hours = Ticket.Status.NEW, None, None, None
        if _placement(ticket) != before:
            ticket.updated_at = now
            changed.append(ticket)
    Ticket.objects.bulk_update(changed, ["status", "agent", "position", "expected_hours", "updated_at"], batch_size=200)


def _terms(ticket: Ticket) -> tuple[object, ...]:
    return ticket.agent_id, ticket.category_id, ticket.sla_id, ticket.due_at


def _placement(ticket: Ticket) -> tuple[object, ...]:
    return ticket.status, ticket.agent_id, ticket.position, ticket.expected_hours
