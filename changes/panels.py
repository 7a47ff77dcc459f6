"""This app's parts of the home page."""

from typing import Any

from django.db.models import F
from django.http import HttpRequest
from django.utils import timezone

from changes.models import Change, ImpactCost, Schedule, ScheduleEntry
from changes.terms import why_stale
from core.panels import standing


def schedule(request: HttpRequest) -> dict[str, Any]:
    context = standing(Schedule)
    entries = ScheduleEntry.objects.filter(schedule=context["shown"], change__status__in=Change.OPEN)
    if not context["proposed"]:
        entries = entries.filter(change__planned_start=F("start"))
    return context | {
        "upcoming": entries.filter(end__gte=timezone.now()).select_related("change")[:4],
        "unscheduled": Change.objects.filter(status=Change.Status.REQUESTED).count(),
        "outdated": context["proposed"] and why_stale(context["proposed"]),
    }


def impact(request: HttpRequest) -> dict[str, Any]:
    costs = ImpactCost.objects.filter(change__status__in=Change.WAITING).select_related("change").defer("costs")
    return {
        "costliest": costs[:5],
        "unpriced": Change.objects.filter(status__in=Change.WAITING, impact=None).count(),
    }
