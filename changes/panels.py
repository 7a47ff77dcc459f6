"""This app's parts of the home page."""

from typing import Any

from django.http import HttpRequest
from django.utils import timezone

from changes.models import Change, ImpactCost, Schedule
from core.panels import standing


def schedule(request: HttpRequest) -> dict[str, Any]:
    context = standing(Schedule)
    shown = context["shown"]
    upcoming = shown.entries.filter(end__gte=timezone.now(), change__status__in=Change.OPEN) if shown else None
    return context | {
        "upcoming": [] if upcoming is None else upcoming.select_related("change")[:4],
        "unscheduled": Change.objects.filter(status=Change.Status.REQUESTED).count(),
    }


def impact(request: HttpRequest) -> dict[str, Any]:
    costs = ImpactCost.objects.filter(change__status__in=Change.WAITING).select_related("change").defer("costs")
    return {
        "costliest": costs[:5],
        "unpriced": Change.objects.filter(status__in=Change.WAITING, impact=None).count(),
    }
