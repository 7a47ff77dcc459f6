"""What this app adds to the back office."""

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from core import registry, roles
from core.models import Calendar
from core.registry import Grants, Menu, MenuEntry, Panel, RunKind
from tickets import panels, reports
from tickets.actions import edits
from tickets.models import SLA, Skill

_MODELS = ("ticket", "sla", "category", "agent", "skill")

registry.run_kinds["tickets"] = RunKind(
    title=_("Ticket assignment"),
    button=_("Assign tickets"),
    permission="tickets.assign_ticket",
    problem_kind="tickets",
    snapshot="tickets.planning.queues.QueueSnapshot",
    table=reports.queues,
    page=lambda run: reverse("admin:tickets_agent_changelist"),
)
registry.follow_ups += [(SLA, edits.sla_saved), (Calendar, edits.calendar_saved), (Skill, edits.skill_saved)]
registry.import_kinds["tickets"] = "tickets.importing.TicketImporter"
registry.demos.append("tickets.demo.generate")
registry.enum_names |= {"TicketStatus": "tickets.models.Ticket.Status"}
registry.grants["tickets"] = Grants(
    views=dict.fromkeys(_MODELS, roles.READERS) | {"ticket": roles.ALL},
    edits=dict.fromkeys(_MODELS, roles.EDITORS),
    may={
        "view_every_ticket": roles.READERS,
        "assign_ticket": roles.EDITORS,
        "work_ticket": (*roles.EDITORS, roles.AGENT),
    },
)
registry.menus.append(
    Menu(
        _("Service desk"),
        30,
        [
            MenuEntry(_("Tickets"), "confirmation_number", "admin:tickets_ticket_changelist", "tickets.view_ticket"),
            MenuEntry(_("Agents and queues"), "support_agent", "admin:tickets_agent_changelist", "tickets.view_agent"),
            MenuEntry(_("SLAs"), "contract", "admin:tickets_sla_changelist", "tickets.view_sla"),
            MenuEntry(_("Categories"), "label", "admin:tickets_category_changelist", "tickets.view_category"),
            MenuEntry(_("Skills"), "school", "admin:tickets_skill_changelist", "tickets.view_skill"),
        ],
    )
)
registry.panels += [
    Panel("tickets/panel_my_queue.html", 0, "tickets.work_ticket", panels.my_queue),
    Panel("tickets/panel_desk.html", 20, "tickets.view_every_ticket", panels.desk),
]
