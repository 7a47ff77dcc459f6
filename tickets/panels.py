"""This app's parts of the home page."""

from typing import Any

from django.db.models import Count, Q
from django.db.models.functions import Coalesce, Now
from django.http import HttpRequest

from core.models import Run
from tickets.models import Agent, Ticket
from tickets.queues import queue_of


def my_queue(request: HttpRequest) -> dict[str, Any] | None:
    agent = Agent.objects.filter(user=request.user.pk).first()
    if agent is None:
        return None if request.user.has_perm("tickets.view_every_ticket") else {"agent": None}
    return {"agent": agent, "queue": queue_of(agent)}


def desk(request: HttpRequest) -> dict[str, Any]:
    running = ~Q(status=Ticket.Status.PAUSED)
    counts = Ticket.objects.filter(status__in=Ticket.OPEN).aggregate(
        open=Count("id"),
        unassigned=Count("id", filter=Q(status=Ticket.Status.NEW)),
        late=Count("id", filter=running & Q(due_at__lt=Coalesce("customer__as_of", Now()))),
    )
    return counts | {"run": Run.objects.filter(kind="tickets", status=Run.Status.SUCCEEDED).first()}
