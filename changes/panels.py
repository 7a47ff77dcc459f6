"""This app's parts of the home page."""

from typing import Any

from django.db.models import F
from django.http import HttpRequest
from django.utils import timezone

from changes.approvals import Tally, read_policies
from changes.calendar import flag_lost_sites
from changes.models import Bundle, Change, ImpactCost, Schedule
from changes.staleness import why_stale
from core.admin.base import signed_in
from core.panels import standing

_MOST_LISTED = 6


def votes(request: HttpRequest) -> dict[str, Any] | None:
    waiting = Change.objects.filter(status=Change.Status.REQUESTED).annotate(cost=F("impact__cost"))
    policies, user = read_policies(), signed_in(request)
    mine = [
        change
        for change in waiting.prefetch_related("approvals__user").order_by(F("deadline").asc(nulls_last=True), "id")
        if Tally(change, change.cost or 0.0, policies).waits_for(user)
    ]
    mine.sort(key=lambda change: not change.is_emergency)
    to_review = Change.objects.filter(status=Change.Status.DONE).count()
    shown = {"changes": mine[:_MOST_LISTED], "more": max(0, len(mine) - _MOST_LISTED), "to_review": to_review}
    return shown if mine or to_review else None


def schedule(request: HttpRequest) -> dict[str, Any]:
    context, now = standing(Schedule), timezone.now()
    open_changes = Change.objects.filter(status__in=Change.OPEN)
    if proposal := context["proposed"]:
        entries = proposal.entries.filter(change__status__in=Change.OPEN, end__gte=now).select_related("change")
        upcoming = [(entry.start, entry.change, entry.cost) for entry in entries[:4]]
    else:
        booked = open_changes.filter(planned_start__isnull=False, planned_end__gte=now).annotate(cost=F("impact__cost"))
        upcoming = [(change.planned_start, change, change.cost) for change in booked.order_by("planned_start")[:4]]
    return context | {
        "upcoming": upcoming,
        "unscheduled": Change.objects.filter(status__in=Change.WAITING).exclude(planned_end__gte=now).count(),
        "at_lost_sites": flag_lost_sites(open_changes).filter(site_down=True).values_list("number", flat=True),
        "outdated": proposal and why_stale(proposal),
    }


def impact(request: HttpRequest) -> dict[str, Any]:
    costs = ImpactCost.objects.filter(change__status__in=Change.WAITING).select_related("change").defer("costs")
    bundles = list(Bundle.objects.filter(status=Bundle.Status.SUGGESTED))
    return {
        "costliest": costs[:5],
        "unpriced": Change.objects.filter(status__in=Change.WAITING, impact=None).count(),
        "bundles": len(bundles),
        "bundles_save": sum(bundle.saving for bundle in bundles),
    }
