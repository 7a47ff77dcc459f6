"""This app's part of the home page."""

from typing import Any

from django.http import HttpRequest

from continuity.models import Plan
from continuity.terms import why_stale
from core.panels import standing


def plan(request: HttpRequest) -> dict[str, Any]:
    context = standing(Plan)
    responses = context["shown"].responses if context["shown"] else []
    return context | {
        "stranded": sorted({service for response in responses for service in response["stranded"]}),
        "outdated": context["shown"] and why_stale(context["shown"].assumptions),
    }
