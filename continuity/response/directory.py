"""The end of a plan's runbook: what it takes to answer by hand a loss that no scenario lists."""

from graphlib import TopologicalSorter
from typing import Any

from cmdb.models import Site
from continuity.models import Plan
from continuity.terms import possible_sites

from .situation import Situation


def directory(situation: Situation, plan: Plan) -> dict[str, Any]:
    """Today's services, each after those that it depends on, and the sites that they can use."""
    usable = {key: site for key, site in situation.sites.items() if site.role != Site.Role.CLOSED}
    places = {key: situation.whereabouts(service) for key, service in situation.services.items()}
    ready = {key for key, site in usable.items() if site.role == Site.Role.OPEN or site.name in plan.open_sites}
    ready |= {site.pk for site in places.values() if site}
    possible, firsts = possible_sites(), situation.dependencies.order_among(set(situation.services))

    def entry(key: int) -> dict[str, Any]:
        others = [site for site in usable.values() if site.pk in possible[key] and site != places[key]]
        return {
            "service": situation.services[key],
            "site": places[key],
            "ready": [site for site in others if site.pk in ready],
            "cold": [site for site in others if site.pk not in ready],
            "after": sorted(situation.services[first].name for first in firsts[key]),
        }

    depth: dict[int, int] = {}
    for key in TopologicalSorter(firsts).static_order():
        depth[key] = 1 + max((depth[first] for first in firsts[key]), default=0)
    used = set().union(*possible.values())
    return {
        "services": [entry(key) for key in sorted(situation.services, key=depth.__getitem__)],
        "sites": [
            {"site": site, "ready": key in ready, "contact": situation.contacts.get(key)}
            for key, site in usable.items()
            if key in used
        ],
    }
