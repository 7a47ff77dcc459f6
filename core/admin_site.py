"""The back office: its home page and its menu."""

from typing import Any

from django.http import HttpRequest
from django.template.response import TemplateResponse
from django.urls import reverse
from django.utils.translation import gettext as _
from unfold.sites import UnfoldAdminSite

from core import registry


class BackOffice(UnfoldAdminSite):
    """The only site there is, so it is open to every active user, staff or not; roles decide what each may do."""

    index_template = "core/home.html"

    def has_permission(self, request: HttpRequest) -> bool:
        return request.user.is_active

    def index(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> TemplateResponse:
        panels = [
            {"template": panel.template, **context}
            for panel in sorted(registry.panels, key=lambda panel: panel.order)
            if request.user.has_perm(panel.permission) and (context := panel.context(request)) is not None
        ]
        response: TemplateResponse = super().index(request, {"title": _("Today"), "panels": panels})
        return response


def navigation(request: HttpRequest) -> list[dict[str, Any]]:
    home = reverse("admin:index")
    groups: list[dict[str, Any]] = [
        {"items": [{"title": _("Today"), "icon": "home", "link": home, "active": request.path == home}]}
    ]
    for menu in sorted(registry.menus, key=lambda menu: menu.order):
        items = [
            {"title": entry.title, "icon": entry.icon, "link": reverse(entry.url_name)}
            for entry in menu.entries
            if request.user.has_perm(entry.permission)
        ]
        groups.append({"title": menu.title, "items": items})
    return groups
