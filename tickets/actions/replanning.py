"""Having the queues planned again whenever something outdates them.

The cause writes a `Replan` in its own transaction, and asks for a run once that has been committed. So a run that
has not begun will see it, and if the request is lost, the chore finds the row.
"""

from datetime import timedelta

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from core.actions.runs import request_run
from core.models import Event, Run
from tickets.models import Replan

KIND = "tickets"
AFTER_A_FAILURE = timedelta(minutes=1)


def outdate(cause: str) -> None:
    Replan.objects.create(cause=cause, due_at=timezone.now())
    transaction.on_commit(_request, robust=True)


def site_changed(event: Event) -> None:
    outdate((_("%s was lost.") if event.name == "site.lost" else _("%s was restored.")) % event.subject_name)


def keep_planned() -> None:
    """The chore."""
    if not Run.objects.filter(kind=KIND, status__in=Run.UNFINISHED).exists():
        _request()


def _request() -> None:
    now = timezone.now()
    oldest = Replan.objects.filter(due_at__lte=now).first()
    last = Run.objects.filter(kind=KIND, finished_at__isnull=False).first()
    failed_at = last.finished_at if last and last.routine and last.status == Run.Status.FAILED else None
    if oldest and (failed_at is None or failed_at + AFTER_A_FAILURE <= now):
        request_run(None, KIND, cause=oldest.cause, routine=True)
