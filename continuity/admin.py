"""Critical services, scenarios and contingency plans in the admin."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from continuity import actions
from continuity.models import Plan, Scenario, Service
from continuity.terms import why_stale
from core.admin import columns
from core.admin.base import SOURCE_FIELDSET, NamedAdmin
from core.admin.proposals import ProposalAdmin


@admin.register(Service)
class ServiceAdmin(NamedAdmin):
    intro = _("What must keep running when a site is lost, and from where it can.")
    list_display = ["name", "current_site", "possible_sites", "customer"]
    list_filter = ["current_site"]
    autocomplete_fields = ["customer", "sites", "current_site"]
    fieldsets = [(None, {"fields": ["name", "sites", "current_site", "customer", "description"]}), SOURCE_FIELDSET]
    possible_sites = columns.names("sites", _("Possible sites"))

    def get_queryset(self, request: HttpRequest) -> QuerySet[Service]:
        return super().get_queryset(request).select_related("current_site", "customer").prefetch_related("sites")


@admin.register(Scenario)
class ScenarioAdmin(NamedAdmin):
    intro = _("What could happen, how likely it is, and which sites it would take out.")
    list_display = ["name", "chance", "sites_lost"]
    autocomplete_fields = ["down"]
    fieldsets = [(None, {"fields": ["name", "probability_percent", "down", "description"]}), SOURCE_FIELDSET]
    chance = columns.percent("probability_percent", _("Chance in a year"))
    sites_lost = columns.names("down", _("Sites lost"))

    def get_queryset(self, request: HttpRequest) -> QuerySet[Scenario]:
        return super().get_queryset(request).prefetch_related("down")


@admin.register(Plan)
class PlanAdmin(ProposalAdmin):
    intro = _("A plan says which sites to keep ready, and what moves where. It is in force only once approved.")
    run_kinds = ["contingency"]
    row_actions = [actions.approve, actions.reject]
    overview_template = "continuity/plan.html"

    def overview(self, request: HttpRequest, row: Plan) -> dict[str, Any]:
        services: dict[str, list[str]] = {site: [] for site in row.open_sites}
        for service, site in sorted(row.normal_sites.items()):
            services[site].append(service)
        responses = [response | {"moves": sorted(response["moves"].items())} for response in row.responses]
        current = row.status in (Plan.Status.PROPOSED, Plan.Status.IN_FORCE)
        return super().overview(request, row) | {
            "services_by_site": services.items(),
            "responses": sorted(responses, key=lambda case: (not case["stranded"], -case["probability"])),
            "outdated": why_stale(row.assumptions) if current else None,
        }
