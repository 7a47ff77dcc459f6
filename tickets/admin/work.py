"""Tickets."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from core.admin import columns
from core.admin.base import SOURCE_FIELDSET, RecordAdmin
from tickets.actions import work
from tickets.models import Ticket


@admin.register(Ticket)
class TicketAdmin(RecordAdmin):
    run_kinds = ["tickets"]
    row_actions = work.ON_A_TICKET
    overview_template = "tickets/ticket.html"
    list_display = ["number", "title", "state", "priority", "customer", "agent", "due_at"]
    list_display_links = ["number", "title"]
    list_select_related = ["customer", "agent"]
    search_fields = ["number", "title", "agent__name"]
    autocomplete_fields = ["customer", "category", "team"]
    fieldsets = [
        (None, {"fields": ["title", "customer", "priority", "category", "team", "opened_at", "number", "description"]}),
        SOURCE_FIELDSET,
    ]
    state = columns.status()

    def get_list_filter(self, request: HttpRequest) -> list[str]:
        everyones = request.user.has_perm("tickets.view_every_ticket")
        return ["status", "priority", *(["customer", "category"] if everyones else [])]

    def get_fieldsets(self, request: HttpRequest, obj: Ticket | None = None) -> list[Any]:
        """For a reader the overview says it all."""
        return self.fieldsets if obj is None or self.has_change_permission(request, obj) else []
