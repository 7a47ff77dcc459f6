"""Changes of state of RFCs and schedules."""

from typing import Any

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from changes.models import Change, Schedule
from changes.terms import state_of, surroundings, terms_of, with_links
from core import wording
from core.actions.base import Actor, action
from core.actions.proposals import decisions, lock_name
from core.actions.runs import request_run
from core.errors import Refused, Stale

Status = Change.Status

_CAUSES = {
    "estate": _("The estate has changed since it was planned."),
    "processes": _("A business process has changed since it was planned."),
    "teams": _("A team’s capacity has changed since it was planned."),
    "windows": _("A window or freeze has changed since it was planned."),
}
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


@action(_("Start"), statuses=[Status.SCHEDULED], prominent=True, **_BY_AN_EDITOR)
def start(actor: Actor, change: Change) -> None:
    """Record that work on a scheduled change has begun."""
    if unfinished := change.after.filter(status__in=Change.OPEN):
        raise Refused(_("It must wait for %s.") % wording.listing(unfinished))
    if holders := Change.objects.filter(status=Status.STARTED, items__in=change.items.all()).distinct():
        raise Refused(_("One of its items is still held by %s.") % wording.listing(holders))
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
    assumed = Change.objects.filter(pk__in=schedule.assumptions["changes"])
    relevant = Change.objects.filter(Q(pk__in=assumed) | Q(status__in=[Status.SCHEDULED, Status.STARTED]))
    changes = list(with_links(relevant.order_by("id")).select_for_update(of=["self"], no_key=True))
    starts = dict(schedule.entries.values_list("change", "start"))

    now = timezone.now()
    for change in changes:
        if state_of(change) != schedule.assumptions["changes"].get(str(change.pk)):
            raise Stale(_("%s has changed since it was planned.") % change.number)
        if starts.get(change.pk, now) < now and starts[change.pk] not in (change.planned_start, change.pinned_start):
            raise Stale(_("The start proposed for %s has passed.") % change.number)
    for name, state in surroundings(assumed).items():
        if state != schedule.assumptions["surroundings"].get(name):
            raise Stale(_CAUSES[name])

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
