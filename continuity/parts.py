"""What this app adds to the back office."""

from django.utils.translation import gettext_lazy as _

from continuity import panels, reports
from continuity.models import Plan
from core import registry, roles
from core.registry import Grants, Menu, MenuEntry, Panel, RunKind

registry.run_kinds["contingency"] = RunKind(
    title=_("Contingency planning"),
    button=_("Plan for site losses"),
    permission="continuity.request_plan",
    problem_kind="contingency",
    snapshot="continuity.planning.PlanSnapshot",
    table=reports.plan,
    page=Plan.page_of,
    time_limit=10,
)
registry.demos.append("continuity.demo.generate")
registry.grants["continuity"] = Grants(
    views=dict.fromkeys(("service", "scenario", "plan"), roles.READERS),
    edits=dict.fromkeys(("service", "scenario"), roles.EDITORS),
    may={"request_plan": roles.EDITORS, "approve_plan": (roles.MANAGER, roles.APPROVER)},
)
registry.menus.append(
    Menu(
        _("Continuity"),
        40,
        [
            MenuEntry(_("Contingency plans"), "shield", "admin:continuity_plan_changelist", "continuity.view_plan"),
            MenuEntry(_("Critical services"), "bolt", "admin:continuity_service_changelist", "continuity.view_service"),
            MenuEntry(_("Scenarios"), "storm", "admin:continuity_scenario_changelist", "continuity.view_scenario"),
        ],
    )
)
registry.panels.append(Panel("continuity/panel_plan.html", 40, "continuity.view_plan", panels.plan))
