"""Agents with their skills and queues, categories and SLAs."""

from typing import Any

from django.contrib import admin
from django.db.models import Count, Max, OuterRef, Subquery
from django.db.models.functions import Coalesce
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from core.admin import columns
from core.admin.base import SOURCE_FIELDSET, Inline, NamedAdmin, RecordAdmin
from tickets.models import SLA, Agent, Category, Skill, Ticket
from tickets.queues import queue_of


class SkillInline(Inline):
    model = Skill
    fields = ["category", "expertise"]
    autocomplete_fields = ["category"]


@admin.register(Agent)
class AgentAdmin(NamedAdmin):
    intro = _("Open an agent to see their queue in order, and their skills.")
    run_kinds = ["tickets"]
    overview_template = "tickets/agent.html"
    list_display = ["name", "in_teams", "queued", "work", "user", "active"]
    list_filter = ["active", "teams"]
    autocomplete_fields = ["teams"]
    inlines = [SkillInline]
    account = columns.plain("user", _("User"))
    in_teams = columns.names("teams", _("Teams"), 2)
    queued = columns.plain("open_tickets", _("Open tickets"))
    work = columns.minutes("planned_minutes", _("Work planned"))

    def get_queryset(self, request: HttpRequest) -> Any:
        own = Ticket.objects.filter(agent=OuterRef("pk"), status__in=Ticket.OPEN).order_by().values("agent")
        agents = super().get_queryset(request).select_related("user").prefetch_related("teams")
        return agents.annotate(
            open_tickets=Coalesce(Subquery(own.annotate(count=Count("id")).values("count")), 0),
            planned_minutes=Subquery(own.annotate(minutes=Max("expected_hours") * 60).values("minutes")),
        )

    def get_fieldsets(self, request: HttpRequest, obj: Agent | None = None) -> list[Any]:
        """A reader gets the account's name, not a link to a page that only administrators can open."""
        account = "user" if obj is None or self.has_change_permission(request, obj) else "account"
        return [(None, {"fields": ["name", account, "teams", "active"]}), SOURCE_FIELDSET]

    def overview(self, request: HttpRequest, row: Agent) -> dict[str, Any]:
        return {"queue": queue_of(row) if request.user.has_perm("tickets.view_every_ticket") else []}


@admin.register(Skill)
class SkillAdmin(RecordAdmin):
    intro = _("Tickets go only to agents with the skill of their category. More expertise means less time.")
    list_display = ["agent", "category", "expertise", "learned"]
    list_filter = ["category", "learned"]
    list_select_related = ["agent", "category"]
    search_fields = ["agent__name", "category__name"]
    autocomplete_fields = ["agent", "category"]
    fields = ["agent", "category", "expertise"]


@admin.register(Category)
class CategoryAdmin(NamedAdmin):
    intro = _("Kinds of work, and how long a ticket of each takes.")
    list_display = ["name", "least", "most"]
    fieldsets = [(None, {"fields": ["name", "min_minutes", "max_minutes"]}), SOURCE_FIELDSET]
    least = columns.minutes("min_minutes", _("Least work"))
    most = columns.minutes("max_minutes", _("Most work"))


@admin.register(SLA)
class SLAAdmin(RecordAdmin):
    intro = _("What each customer is promised for each priority, and what breaking the promise costs.")
    list_display = ["customer", "priority", "resolve_within", "calendar", "allowed", "each_beyond", "period"]
    list_display_links = ["customer", "priority"]
    list_filter = ["customer", "priority"]
    list_select_related = ["customer", "calendar"]
    search_fields = ["customer__name"]
    autocomplete_fields = ["customer", "calendar"]
    fieldsets = [
        (None, {"fields": ["customer", "priority", "target_minutes", "calendar"]}),
        (_("Penalty"), {"fields": ["allowed_percent", "penalty", "period"]}),
        SOURCE_FIELDSET,
    ]
    resolve_within = columns.minutes("target_minutes", _("Resolve within"))
    allowed = columns.percent("allowed_percent", _("Breaches allowed"))
    each_beyond = columns.money("penalty", _("Each one beyond"))
