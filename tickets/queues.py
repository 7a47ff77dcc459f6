"""An agent's work, in order."""

from django.db.models import Case, F, QuerySet, When

from tickets.models import Agent, Ticket


def queue_of(agent: Agent) -> QuerySet[Ticket]:
    """What is in hand, then the planned order, then what was added since by due time, then what is paused."""
    stage = Case(When(status=Ticket.Status.STARTED, then=0), When(status=Ticket.Status.QUEUED, then=1), default=2)
    return (
        agent.tickets.filter(status__in=Ticket.OPEN)
        .select_related("agent", "customer", "category", "sla__calendar")
        .prefetch_related("pauses")
        .order_by(stage, F("position").asc(nulls_last=True), "due_at", "id")
    )
