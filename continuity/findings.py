"""A plan's weak points: services with one site, services left without any, and recovery times that are missed."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _

from continuity.models import Plan
from core import wording


@dataclass
class SinglePoint:
    site: str
    probability: float
    services: list[str]


@dataclass
class Exposed:
    service: str
    reason: str
    probability: float = 0
    scenarios: list[str] = field(default_factory=list)


def single_points(plan: Plan) -> list[SinglePoint]:
    """Sites whose loss alone leaves a service no site that is quick and large enough, listed as a scenario or not."""
    bound = defaultdict(list)
    for service, site in sorted(plan.normal_sites.items()):
        if not _large_enough(plan, service, _in_time(plan, service, _left(plan, service, [site]))):
            bound[site].append(service)
    points = [
        SinglePoint(site, sum(case["probability"] for case in plan.responses if site in case["down"]), services)
        for site, services in bound.items()
    ]
    return sorted(points, key=lambda point: (-point.probability, point.site))


def stranded(plan: Plan) -> list[Exposed]:
    cases = ((service, case) for case in plan.responses for service in case["stranded"])
    return _gathered((service, why_stranded(plan, service, case["down"]), case) for service, case in cases)


def late(plan: Plan) -> list[Exposed]:
    reason = _("It has to wait for services that it depends on.")
    return _gathered((service, reason, case) for case in plan.responses for service in case["late"])


def why_stranded(plan: Plan, service: str, down: list[str]) -> str:
    left = _left(plan, service, down)
    if not left:
        return _("All its sites are down.")
    if not (quick := _in_time(plan, service, left)):
        return _("It would miss its recovery time at %s.") % wording.listing(left, 3)
    if "loss" in plan.assumptions["services"][service] and _large_enough(plan, service, quick):
        return _("Making room for it at %s would cost more than its loss.") % wording.listing(quick, 3)
    return _("There is no room for it at %s.") % wording.listing(quick, 3)


def _gathered(cases: Any) -> list[Exposed]:
    found: dict[tuple[str, str], Exposed] = {}
    for service, reason, case in cases:
        exposed = found.setdefault((service, reason), Exposed(service, reason))
        exposed.probability += case["probability"]
        exposed.scenarios.append(case["scenario"])
    return sorted(found.values(), key=lambda exposed: (-exposed.probability, exposed.service))


def _left(plan: Plan, service: str, down: list[str]) -> list[str]:
    sites, possible = plan.assumptions["sites"], plan.assumptions["services"][service]["sites"]
    return [site for site in possible if site not in down and not sites[site].get("closed")]


def _large_enough(plan: Plan, service: str, sites: list[str]) -> list[str]:
    size = plan.assumptions["services"][service].get("size", 1)
    return [site for site in sites if size <= plan.assumptions["sites"][site].get("capacity", math.inf)]


def _in_time(plan: Plan, service: str, sites: list[str]) -> list[str]:
    def minutes(name: str) -> float:
        site = plan.assumptions["sites"][name]
        return float(site.get("switch_time", 0) + (0 if name in plan.open_sites else site.get("activation_time", 0)))

    allowed = plan.assumptions["services"][service].get("recovery_time")
    return [site for site in sites if allowed is None or minutes(site) <= allowed]
