"""Drawing up imported months again: after the real contracts have been entered, or the rest of a month imported."""

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from core.actions.base import Actor, action
from core.events import emit
from tickets.accounts.statements import bring_up_to_date
from tickets.models import QUEUES, Breach, Statement, StatementLine, Ticket

from .replanning import outdate

_BATCH = 2000


class RestateForm(forms.Form):
    earlier = forms.BooleanField(label=_("The months before it too"), required=False)


def _resolved_in(statement: Statement) -> QuerySet[Ticket]:
    span = {"resolved_at__gte": statement.starts_at, "resolved_at__lt": statement.ends_at}
    return Ticket.objects.filter(customer=statement.customer_id, **span).order_by()


def _must_stay(statement: Statement) -> bool:
    return statement.closed and _resolved_in(statement).filter(source="").exists()


def _why_not(actor: Actor, statement: Statement) -> str | None:
    if _must_stay(statement):
        return _("%s is final and has tickets that were made here, so it stays as it is.") % statement
    if not _resolved_in(statement).exclude(source="").exists():
        return _("%s has no imported tickets.") % statement
    return None


@action(
    _("Restate imported history"),
    permission="tickets.change_sla",
    locks=[QUEUES],
    obstacle=_why_not,
    inputs=RestateForm,
    initial=lambda statement: {"earlier": True},
    page=True,
    hint=_(
        "The customer’s imported tickets of this month and of later ones are judged by the SLAs as they are now, and "
        "their statements are replaced. Export those that you want to keep first. "
        "A final statement with tickets that were made here stays as it is."
    ),
    told=lambda statement: _("The imported history of %s was restated on the present SLAs.") % statement.customer,
)
def restate(actor: Actor, statement: Statement, earlier: bool = False) -> None:
    """Judge the imported tickets of this month and of later ones by the present SLAs, and draw them up again."""
    customer = statement.customer
    asked = customer.statements.all() if earlier else customer.statements.filter(month__gte=statement.month)
    months = [one for one in asked if not _must_stay(one)]
    for one in months:
        _judge(_resolved_in(one).exclude(source=""))
    for part in (StatementLine, Breach):
        part.objects.filter(statement__in=months).delete()
    asked.filter(pk__in=[one.pk for one in months]).update(status=Statement.Status.OPEN, penalty=None, closed_at=None)
    bring_up_to_date(customer, keeping=[one.month for one in months])
    for before in months:
        if before.penalty is not None:
            emit("statement.restated", before, actor, penalty_before=float(before.penalty))
    statement.refresh_from_db()
    outdate(_("The history of %s was restated.") % customer)


def _judge(tickets: QuerySet[Ticket]) -> None:
    changed = []
    for ticket in tickets.prefetch_related("sla__calendar", "pauses").iterator(_BATCH):
        before = ticket.due_at, ticket.response_due_at
        pauses = [(pause.starts_at, pause.ends_at) for pause in ticket.pauses.all()]
        ticket.set_due_times(pauses)
        ticket.set_response_due(pauses)
        if (ticket.due_at, ticket.response_due_at) != before:
            changed.append(ticket)
    Ticket.write_many(changed, ("due_at", "response_due_at", "updated_at"))
