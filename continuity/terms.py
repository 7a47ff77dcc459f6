"""Sites, services and scenarios as a problem of the kind `contingency`, and whether a plan still fits them."""

from typing import Any

from django.utils.translation import gettext as _

from cmdb.models import Site
from continuity.models import Scenario, Service
from core.digests import digest


def read_problem() -> dict[str, Any]:
    services = Service.objects.order_by("id").select_related("current_site").prefetch_related("sites")
    return {
        "kind": "contingency",
        "sites": [
            {"id": site.name, "setup_cost": float(site.setup_cost), "recourse_cost": float(site.recourse_cost)}
            for site in Site.objects.order_by("id")
        ],
        "services": [
            {
                "id": service.name,
                "sites": [site.name for site in service.sites.all()],
                "current": service.current_site and service.current_site.name,
            }
            for service in services
        ],
        "scenarios": [
            {
                "id": scenario.name,
                "probability": float(scenario.probability_percent / 100),
                "down": [site.name for site in scenario.down.all()],
            }
            for scenario in Scenario.objects.order_by("id").prefetch_related("down")
        ],
    }


def assumptions(problem: dict[str, Any]) -> dict[str, str]:
    """Where a service runs today is left out: carrying out a plan changes that."""
    services = [(service["id"], service["sites"]) for service in problem["services"]]
    return {"sites": digest(problem["sites"]), "services": digest(services), "scenarios": digest(problem["scenarios"])}


def why_stale(assumed: dict[str, str]) -> str | None:
    causes = {
        "sites": _("The sites have changed since it was planned."),
        "services": _("The critical services have changed since it was planned."),
        "scenarios": _("The scenarios have changed since it was planned."),
    }
    return next((causes[name] for name, state in assumptions(read_problem()).items() if state != assumed[name]), None)
