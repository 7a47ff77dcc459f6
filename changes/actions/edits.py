"""What follows from plain edits, and from what happens in other apps."""

from datetime import timedelta

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from changes.approvals import Tally, read_policies
from changes.conflicts import Conflict, Obstacles
from changes.conflicts.windows import against_windows, read_windows
from changes.models import BOOKINGS, Change, ImpactCost, Window
from changes.notices import Notices
from changes.terms import substance_of, terms_of, with_links
from core import wording
from core.actions.base import Actor
from core.events import emit
from core.locking import lock
from core.models import Event

from .standing import Standing, Status, replan

EMERGENCY_WITHIN = timedelta(hours=24)


def change_saved(actor: Actor, change: Change, created: bool) -> None:
    """Neither votes nor a booked start outlive an edit that they did not cover."""
    change.refresh_from_db()
    standing = Standing(actor, change)
    if created:
        change.requested_by = actor
        emit("change.created", change, actor)
    give_an_emergency_its_deadline(change)
    edited = substance_of(change) != change.voted_terms
    fault = _fault_after_an_edit(change)
    if fault:
        standing.unbook(fault)
    if created:
        standing.ask_approvers()
    elif edited or fault:
        standing.void_votes()
    standing.settle()
    if edited and change.is_emergency and change.status in Change.WAITING and not change.planned_start:
        replan(_("The emergency change %s has come in.") % change.number)


def give_an_emergency_its_deadline(change: Change) -> None:
    """Or it would wait for the quietest night of the fortnight."""
    if change.is_emergency and change.status in Change.WAITING and not change.deadline:
        soonest = max(filter(None, (timezone.now(), change.earliest, change.intended_start)))
        change.deadline = soonest.replace(second=0, microsecond=0) + EMERGENCY_WITHIN


def _fault_after_an_edit(change: Change) -> str | None:
    """Why it cannot keep its start. If it can, its booking is fitted to the work."""
    start, priced = change.planned_start, ImpactCost.objects.filter(change=change, terms=terms_of(change))
    if start is None or priced.exists():
        return None
    if change.pinned_start and abs(change.pinned_start - start) >= timedelta(seconds=1):
        return _("It is pinned to another time.")
    if change.bundle:
        return _("It was booked in a bundle, and has been edited.")
    change.planned_end = start + change.duration
    return _faults(change, [one for one in Obstacles(change).at(start) if one.rule not in ("past", "site")])


def _faults(change: Change, conflicts: list[Conflict]) -> str:
    """A pin excuses what a manager can override."""
    return " ".join(one.message for one in conflicts if not (one.overridable and change.pinned_start))


def window_saved(actor: Actor, window: Window, created: bool) -> None:
    """A window or a freeze also holds for what has been booked already."""
    notices, lost, windows = Notices(), [], read_windows()
    for change in with_links(Change.objects.filter(status__in=Change.WAITING, planned_end__gt=timezone.now())):
        assert change.span is not None
        if fault := _faults(change, list(against_windows(change, change.span, windows))):
            standing = Standing(actor, change, notices)
            standing.unbook(fault)
            standing.void_votes()
            standing.settle(Tally(change).cost)
            lost.append(change.number)
    notices.send()
    if lost:
        replan(
            _("%(window)s has taken the start of %(changes)s.") % {"window": window, "changes": wording.listing(lost)}
        )


def settle_votes(*_edit: object) -> None:
    """A policy that was eased or deleted, or a price that fell, may leave a change with all the votes that it needs."""
    policies = read_policies()
    for change in Change.objects.filter(status=Status.REQUESTED, impact__isnull=False):
        if Tally(change, policies=policies).met:
            with transaction.atomic():
                lock(BOOKINGS)
                for still_waiting in Change.objects.filter(pk=change.pk, status=Status.REQUESTED):
                    Standing(None, still_waiting).settle()


def site_lost(event: Event) -> None:
    """The changes stay booked, since nobody knows when the site will be back. They cannot start until it is."""
    notices = Notices()
    for change in with_links(Change.objects.filter(status__in=Change.OPEN, items__site=event.subject_id).distinct()):
        emit("change.site_down", change, event.user, site=event.subject_name)
        notices.to_its_people(change, _("Its site %s is down.") % event.subject_name)
    notices.send()
