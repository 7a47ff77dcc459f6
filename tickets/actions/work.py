"""What people do with one ticket."""

from datetime import datetime
from typing import Any

from django import forms
from django.db.models import F
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminSelectWidget

from core.actions.base import Actor, action
from core.models import User
from tickets.models import Agent, Ticket

from .queues import QUEUES

Status = Ticket.Status


def _works_on(user: User, ticket: Ticket) -> bool:
    return user.has_perm("tickets.assign_ticket") or (ticket.agent is not None and ticket.agent.user_id == user.pk)


_BY_ITS_AGENT: dict[str, Any] = {"permission": "tickets.work_ticket", "owner": _works_on, "locks": [QUEUES]}


class AssignForm(forms.Form):
    agent = forms.ModelChoiceField(Agent.objects.filter(active=True), label=_("Agent"), widget=UnfoldAdminSelectWidget)


@action(_("Assign"), permission="tickets.assign_ticket", statuses=Ticket.OPEN, locks=[QUEUES], inputs=AssignForm)
def assign(actor: Actor, ticket: Ticket, agent: Agent) -> None:
    """Give the ticket to this agent, with or without the skill. Planning never takes it from an active agent."""
    if agent != ticket.agent:
        ticket.agent, ticket.overtaken = agent, 0
        _move(ticket, Status.PAUSED if ticket.status == Status.PAUSED else Status.QUEUED)


@action(_("Start"), statuses=[Status.QUEUED], prominent=True, **_BY_ITS_AGENT)
def start(actor: Actor, ticket: Ticket) -> None:
    """Begin work on the ticket."""
    passed_over = Ticket.objects.filter(agent=ticket.agent, status=Status.QUEUED, opened_at__lt=ticket.opened_at)
    passed_over.update(overtaken=F("overtaken") + 1)
    ticket.started_at = ticket.customer.now()
    _move(ticket, Status.STARTED)


@action(_("Pause"), statuses=[*Ticket.WAITING, Status.STARTED], **_BY_ITS_AGENT)
def pause(actor: Actor, ticket: Ticket) -> None:
    """Stop the SLA clock while the ticket waits for someone else."""
    ticket.pauses.create(starts_at=_now(ticket))
    _move(ticket, Status.PAUSED)


@action(_("Resume"), statuses=[Status.PAUSED], **_BY_ITS_AGENT)
def resume(actor: Actor, ticket: Ticket) -> None:
    """Run the SLA clock again, and put the ticket back in the queue."""
    _end_pause(ticket)
    _move(ticket, Status.QUEUED if ticket.agent else Status.NEW)


@action(_("Resolve"), statuses=Ticket.OPEN, **_BY_ITS_AGENT)
def resolve(actor: Actor, ticket: Ticket) -> None:
    """Mark the ticket as done."""
    _end_pause(ticket)
    ticket.due_at = ticket.due_after(ticket.pauses.values_list("starts_at", "ends_at"))
    ticket.resolved_at = _now(ticket)
    _move(ticket, Status.RESOLVED)


@action(_("Reopen"), statuses=[Status.RESOLVED], **_BY_ITS_AGENT)
def reopen(actor: Actor, ticket: Ticket) -> None:
    """Put a resolved ticket back. The time for which it was resolved does not count against its target."""
    assert ticket.resolved_at is not None
    ticket.pauses.create(starts_at=ticket.resolved_at, ends_at=max(ticket.resolved_at, _now(ticket)))
    ticket.resolved_at = None
    _move(ticket, Status.QUEUED if ticket.agent else Status.NEW)


def _now(ticket: Ticket) -> datetime:
    return max(ticket.customer.now(), ticket.opened_at)


def _end_pause(ticket: Ticket) -> None:
    for open_pause in ticket.pauses.filter(ends_at=None):
        open_pause.ends_at = max(open_pause.starts_at, _now(ticket))
        open_pause.save()


def _move(ticket: Ticket, status: str) -> None:
    ticket.status, ticket.position, ticket.expected_hours = status, None, None
    ticket.save()


ON_A_TICKET = (start, resolve, pause, resume, reopen, assign)
