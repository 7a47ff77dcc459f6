"""Changes of state of RFCs and schedules."""

from typing import Any

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from changes.models import Change, Schedule, Window
from changes.obstacles import is_frozen, why_not_now
from changes.terms import concerned_by, terms_of, why_stale, with_links
from core.actions.base import Actor, action
from core.actions.proposals import decisions, lock_name
from core.actions.runs import request_run
from core.errors import Refused, Stale

Status = Change.Status

_BY_AN_EDITOR: dict[str, Any] = {"permission": "changes.change_change", "locks": [lock_name(Schedule)]}


def change_saved(actor: Actor, change: Change, created: bool) -> None:
    """An approved start does not outlive an edit of what was approved."""
    if created:
        change.requested_by = actor
        change.save()
    elif change.status == Status.SCHEDULED:
        stored = with_links(Change.objects.all()).get(pk=change.pk)
        if terms_of(stored) != stored.approved_terms:
            _unschedule(change, Status.REQUESTED)


def window_saved(actor: Actor, window: Window, created: bool) -> None:
    """A freeze also holds for what has been approved already."""
    if window.kind != Window.Kind.FREEZE:
        return
    for change in with_links(Change.objects.filter(status=Status.SCHEDULED)):
        if change.planned_start and is_frozen(change, change.planned_start, window):
            _unschedule(change, Status.REQUESTED)


@action(_("Start"), statuses=[Status.SCHEDULED], prominent=True, **_BY_AN_EDITOR)
def start(actor: Actor, change: Change) -> None:
    """Record that work on a scheduled change has begun."""
    if reason := why_not_now(change):
        raise Refused(reason)
    change.status, change.started_at = Status.STARTED, timezone.now()
    change.save()


@action(_("Finish"), statuses=[Status.STARTED], prominent=True, **_BY_AN_EDITOR)
def finish(actor: Actor, change: Change) -> None:
    """Record that the change is done."""
    change.status, change.finished_at = Status.DONE, timezone.now()
    change.save()


@action(_("Cancel change"), statuses=Change.WAITING, **_BY_AN_EDITOR)
def cancel(actor: Actor, change: Change) -> None:
    """Withdraw the change, and free its place in the schedule."""
    _unschedule(change, Status.CANCELLED)


def _unschedule(change: Change, status: str) -> None:
    change.status, change.planned_start, change.approved_terms = status, None, ""
    change.save()


def _put_in_force(schedule: Schedule) -> None:
    changes = list(concerned_by(schedule).select_for_update(of=["self"], no_key=True))
    if cause := why_stale(schedule):
        raise Stale(cause)
    starts = dict(schedule.entries.values_list("change", "start"))
    for change in changes:
        if change.pk in starts:
            change.status, change.planned_start = Status.SCHEDULED, starts[change.pk]
            change.approved_terms = terms_of(change)
            change.save()
        elif change.status == Status.SCHEDULED:
            # The new schedule has kept no room for it.
            _unschedule(change, Status.REQUESTED)
    # The prices on show are for the starts that were intended until now.
    request_run(None, "impact")


approve, reject = decisions(Schedule, _put_in_force)

ON_A_CHANGE = (start, finish, cancel)
