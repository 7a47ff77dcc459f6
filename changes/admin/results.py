"""What runs produce: impact costs and schedules."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from changes import actions
from changes.charts import cost_chart
from changes.models import Change, ImpactCost, Schedule
from changes.terms import terms_of, why_stale
from core import wording
from core.admin import columns
from core.admin.base import ResultAdmin
from core.admin.proposals import ProposalAdmin


def impact_context(impact: ImpactCost) -> dict[str, Any]:
    return {"impact": impact, "chart": cost_chart(impact), "outdated": impact.terms != terms_of(impact.change)}


@admin.register(ImpactCost)
class ImpactCostAdmin(ResultAdmin):
    intro = _(
        "What each waiting change is expected to cost the business, alone, at its intended and its cheapest start."
    )
    run_kinds = ["impact"]
    overview_template = "changes/impact_page.html"
    list_display = ["change", "start", "intended", "cheapest_start", "cheapest", "hits"]
    search_fields = ["change__number", "change__title"]
    intended = columns.money("cost", _("Cost then"))
    cheapest = columns.money("cheapest_cost", _("Cost then"))

    def get_queryset(self, request: HttpRequest) -> QuerySet[ImpactCost]:
        costs = super().get_queryset(request).filter(change__status__in=Change.WAITING)
        return costs.select_related("change").defer("costs")

    @admin.display(description=_("Processes hit"))
    def hits(self, impact: ImpactCost) -> str:
        return wording.listing((hit["process"] for hit in impact.processes), 1)

    def overview(self, request: HttpRequest, row: ImpactCost) -> dict[str, Any]:
        return impact_context(row)


@admin.register(Schedule)
class ScheduleAdmin(ProposalAdmin):
    intro = _("A schedule gives every waiting change a start. It is in force only once someone has approved it.")
    run_kinds = ["changes"]
    row_actions = [actions.approve, actions.reject]
    overview_template = "changes/schedule.html"

    def overview(self, request: HttpRequest, row: Schedule) -> dict[str, Any]:
        return super().overview(request, row) | {
            "entries": row.entries.select_related("change__team"),
            "outdated": why_stale(row) if row.status == Schedule.Status.PROPOSED else None,
        }
