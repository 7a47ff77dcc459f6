"""What must follow when something that tickets depend on is edited."""

from django.db.models import QuerySet

from core.actions.base import Actor
from core.locking import lock
from core.models import Calendar
from tickets.models import SLA, Skill, Ticket

from .queues import QUEUES


def sla_saved(actor: Actor, sla: SLA, created: bool) -> None:
    _reset_due_times(sla.tickets.all())


def calendar_saved(actor: Actor, calendar: Calendar, created: bool) -> None:
    _reset_due_times(Ticket.objects.filter(sla__calendar=calendar))


def skill_saved(actor: Actor, skill: Skill, created: bool) -> None:
    skill.learned = False
    skill.save()


def _reset_due_times(tickets: QuerySet[Ticket]) -> None:
    lock(QUEUES)
    for ticket in tickets.filter(status__in=Ticket.OPEN).order_by("id").select_for_update(of=["self"], no_key=True):
        ticket.save()
