"""This app's parts of the home page."""

from typing import Any

from django.http import HttpRequest

from continuity import freshness
from continuity.models import Incident, Plan
from continuity.response.reading import Checklist, with_checklists
from core.panels import standing

_MOST_INCIDENTS = 3


def plan(request: HttpRequest) -> dict[str, Any]:
    context = standing(Plan)
    current = (context["in_force"], context["proposed"])
    return context | {"flagged": [(plan, causes) for plan in current if plan and (causes := freshness.causes(plan))]}


def incidents(request: HttpRequest) -> dict[str, Any] | None:
    user: Any = request.user
    unfinished = Incident.visible_to(user).filter(status__in=Incident.UNFINISHED).order_by("drill", "-id")
    shown = []
    for incident in with_checklists(unfinished)[:_MOST_INCIDENTS]:
        checklist = Checklist(list(incident.steps.all()))
        own = [step for step in checklist.to_do if step.owner_id == user.pk]
        shown.append({"incident": incident, "checklist": checklist, "own": own})
    return {"shown": shown} if shown else None
