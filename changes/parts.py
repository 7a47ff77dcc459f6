"""What this app adds to the back office."""

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from changes import actions, panels, reports
from changes.models import Change, Schedule, Window
from core import registry, roles
from core.registry import Grants, Menu, MenuEntry, Panel, RunKind

registry.run_kinds["impact"] = RunKind(
    title=_("Impact costing"),
    button=_("Price changes"),
    permission="changes.price_change",
    problem_kind="impact",
    snapshot="changes.planning.impact.ImpactSnapshot",
    table=reports.impact_costs,
    page=lambda run: reverse("admin:changes_impactcost_changelist"),
)
registry.run_kinds["changes"] = RunKind(
    title=_("Change scheduling"),
    button=_("Plan a schedule"),
    permission="changes.plan_change",
    problem_kind="changes",
    snapshot="changes.planning.schedule.ScheduleSnapshot",
    table=reports.schedule,
    page=Schedule.page_of,
    time_limit=10,
)
registry.follow_ups += [(Change, actions.change_saved), (Window, actions.window_saved)]
registry.demos.append("changes.demo.generate")
registry.enum_names |= {"ChangeStatus": "changes.models.Change.Status", "WindowKind": "changes.models.Window.Kind"}
registry.grants["changes"] = Grants(
    views=dict.fromkeys(("change", "window", "impactcost", "schedule"), roles.READERS),
    edits=dict.fromkeys(("change", "window"), roles.EDITORS),
    may={
        "price_change": (*roles.EDITORS, roles.APPROVER),
        "plan_change": roles.EDITORS,
        "approve_schedule": (roles.MANAGER, roles.APPROVER),
    },
)
registry.menus.append(
    Menu(
        _("Change management"),
        20,
        [
            MenuEntry(_("Changes"), "construction", "admin:changes_change_changelist", "changes.view_change"),
            MenuEntry(_("Impact costs"), "payments", "admin:changes_impactcost_changelist", "changes.view_impactcost"),
            MenuEntry(_("Schedules"), "calendar_month", "admin:changes_schedule_changelist", "changes.view_schedule"),
            MenuEntry(_("Windows and freezes"), "ac_unit", "admin:changes_window_changelist", "changes.view_window"),
        ],
    )
)
registry.panels += [
    Panel("changes/panel_schedule.html", 10, "changes.view_schedule", panels.schedule),
    Panel("changes/panel_impact.html", 30, "changes.view_impactcost", panels.impact),
]
