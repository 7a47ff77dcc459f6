"""Sites, services and scenarios as a problem of the kind `contingency`. Times are in minutes."""

from collections import defaultdict
from typing import Any

from cmdb.models import Site
from continuity.models import Scenario, Service
from continuity.siting import Holdings, Wants

Entry = dict[str, Any]

ROLES: dict[str, Entry] = {
    Site.Role.FREE: {},
    Site.Role.OPEN: {"in_advance": True},
    Site.Role.EMERGENCY: {"in_advance": False},
    Site.Role.CLOSED: {"closed": True},
}


def possible_sites(services: list[int] | None = None) -> dict[int, set[int]]:
    """From the id of each service, or of those given, to the ids of its possible sites."""
    wanted: dict[int, Wants] = defaultdict(lambda: Wants(set(), set(), set(), set()))
    for name in Wants._fields:
        link = getattr(Service, name)
        rows = link.through.objects.all() if services is None else link.through.objects.filter(service__in=services)
        for service, key in rows.values_list("service", link.field.m2m_reverse_field_name()):
            getattr(wanted[service], name).add(key)
    holdings = Holdings(wanted.values())
    return defaultdict(set, {service: holdings.possible_sites(wants) for service, wants in wanted.items()})


def read_problem() -> dict[str, Any]:
    """A field that has its default is left out. A service may have no site, which no plan can be made for."""
    sites = list(Site.objects.order_by("id"))
    names, possible, down = {site.pk: site.name for site in sites}, possible_sites(), defaultdict(set)
    for scenario, site in Scenario.down.through.objects.values_list("scenario", "site"):
        down[scenario].add(site)

    def named(keys: set[int]) -> list[str]:
        return sorted(names[key] for key in keys if key in names)

    return {
        "kind": "contingency",
        "sites": [_site(site) for site in sites],
        "services": [
            _service(service, named(possible[service.pk]), names.get(service.current_site_id or 0))
            for service in Service.objects.order_by("id").defer("description", "instructions")
        ],
        "scenarios": [
            {"id": row.name, "probability": float(row.probability_percent / 100), "down": named(down[row.pk])}
            for row in Scenario.objects.order_by("id")
        ],
    }


def _site(site: Site) -> Entry:
    return {
        "id": site.name,
        "setup_cost": float(site.setup_cost),
        "recourse_cost": float(site.recourse_cost),
        **ROLES[site.role],
        **_given(
            capacity=site.capacity,
            activation_time=site.activation_minutes or None,
            switch_time=site.switch_minutes or None,
        ),
    }


def _service(service: Service, sites: list[str], current: str | None) -> Entry:
    return {
        "id": service.name,
        "sites": sites,
        **_given(
            current=current if current in sites else None,
            size=None if service.size == 1 else service.size,
            recovery_time=service.recovery_minutes,
            loss=None if service.loss is None else float(service.loss),
        ),
    }


def _given(**fields: Any) -> Entry:
    return {name: value for name, value in fields.items() if value is not None}


def assumptions(problem: dict[str, Any]) -> dict[str, dict[str, Entry]]:
    """Each list of the problem by name."""
    return {part: {entry["id"]: dict(entry) for entry in problem[part]} for part in ("sites", "services", "scenarios")}
