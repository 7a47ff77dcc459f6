"""What people enter: changes, windows and freezes."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import F, QuerySet
from django.http import HttpRequest
from django.utils.dates import WEEKDAYS_ABBR
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminCheckboxSelectMultipleWidget

from changes import actions
from changes.models import Change, ImpactCost, Window
from changes.models.windows import DAY_CHOICES, DAY_CODES
from core import wording
from core.admin import columns
from core.admin.base import SOURCE_FIELDSET, NamedAdmin, RecordAdmin
from core.admin.forms import RecordForm

from .results import impact_context


@admin.register(Change)
class ChangeAdmin(RecordAdmin):
    intro = _("Requests for change. Each gets its start from the schedule in force.")
    run_kinds = ["impact", "changes"]
    row_actions = actions.ON_A_CHANGE
    overview_template = "changes/change.html"
    list_display = ["number", "title", "state", "team", "work", "planned_start", "cost"]
    list_display_links = ["number", "title"]
    list_filter = ["status", "team"]
    search_fields = ["number", "title", "items__name"]
    autocomplete_fields = ["items", "team", "after"]
    fieldsets = [
        (None, {"fields": ["title", "number", "items", "team", "description"]}),
        (_("The work"), {"fields": ["duration_minutes", "downtime_minutes", "failure_percent", "rollback_minutes"]}),
        (_("When"), {"fields": ["earliest", "deadline", "requested_start", "pinned_start", "after"]}),
        (_("What delay costs"), {"fields": ["wait_cost", "late_cost", "overrun_cost"]}),
        SOURCE_FIELDSET,
    ]
    state = columns.status()
    work = columns.minutes("duration_minutes", _("Work"))
    cost = columns.money("expected_cost", _("Cost when last priced"))

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).select_related("team").annotate(expected_cost=F("impact__cost"))

    def overview(self, request: HttpRequest, row: Change) -> dict[str, Any]:
        impact = ImpactCost.objects.filter(change=row).first()
        return impact_context(impact) if impact and request.user.has_perm("changes.view_impactcost") else {}


class WindowForm(RecordForm):
    weekdays = forms.MultipleChoiceField(
        label=_("Weekdays"),
        choices=DAY_CHOICES,
        required=False,
        widget=UnfoldAdminCheckboxSelectMultipleWidget,
        help_text=Window._meta.get_field("weekdays").help_text,
    )


@admin.register(Window)
class WindowAdmin(NamedAdmin):
    intro = _("When changes may start, and when no work may go on.")
    form = WindowForm
    list_display = ["name", "kind", "when", "covers"]
    list_filter = ["kind"]
    autocomplete_fields = ["items", "item_classes"]
    fieldsets = [
        (None, {"fields": ["name", "kind", "items", "item_classes"]}),
        (_("Every week"), {"fields": ["weekdays", "opens", "closes", "time_zone"]}),
        (_("In this period"), {"fields": ["starts_at", "ends_at"]}),
        SOURCE_FIELDSET,
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Window]:
        return super().get_queryset(request).prefetch_related("items", "item_classes")

    @admin.display(description=_("When"))
    def when(self, window: Window) -> str:
        if not window.weekdays:
            return f"{wording.moment(window.starts_at)} – {wording.moment(window.ends_at)}"
        days = ", ".join(str(WEEKDAYS_ABBR[number]) for number, code in enumerate(DAY_CODES) if code in window.weekdays)
        return f"{days} {window.opens:%H:%M}–{window.closes:%H:%M} ({window.time_zone})"

    @admin.display(description=_("Covers"))
    def covers(self, window: Window) -> Any:
        return wording.listing([*window.item_classes.all(), *window.items.all()], 3) or _("Everything")
