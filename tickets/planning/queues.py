"""The run kind `tickets`: every waiting ticket gets an agent and a place."""

from typing import Any

from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

import slackwater
from core import wording
from core.runs.snapshot import Snapshot
from tickets.actions.queues import Place, apply_queues
from tickets.models import Ticket

from .problem import Desk


class QueueSnapshot(Snapshot):
    def read(self) -> dict[str, Any]:
        self.desk = Desk(timezone.now())
        self.paused = Ticket.objects.filter(status=Ticket.Status.PAUSED).count()
        stopped = {ticket.customer for ticket in self.desk.waiting.values() if ticket.customer.as_of}
        self.warnings += [
            _("The tickets of %(customer)s are planned as of %(moment)s, when its clocks were stopped.")
            % {"customer": customer, "moment": wording.moment(customer.as_of)}
            for customer in sorted(stopped, key=str)
        ]
        orphans = Ticket.objects.filter(status=Ticket.Status.PAUSED, agent__active=False).values_list(
            "number", flat=True
        )
        if orphans:
            message = _("Paused with an inactive agent, and handed on only once resumed: %s.")
            self.warnings.append(message % wording.listing(orphans))
        return self.desk.problem()

    def solve(self) -> dict[str, Any]:
        self.baseline = slackwater.solve(self.problem, "gtmin")
        return super().solve()

    def record(self, result: dict[str, Any]) -> list[str]:
        waiting = self.desk.waiting
        places = {
            waiting[number]: Place(self.desk.agents[agent], position, result["finish"][number])
            for agent, queue in result["queues"].items()
            for position, number in enumerate(queue, 1)
        }
        unassigned = [waiting[number] for number in result["unassigned"]]
        if settings.ASSIGNMENT == "apply":
            apply_queues(places, unassigned)
        else:
            self.warnings.append(_("This is advice only (setting SLACKWATER_ASSIGNMENT): no ticket was moved."))
        self._warn_of(unassigned)
        return self._summary(result, places) if waiting else [_("No ticket is waiting.")]

    def _warn_of(self, unassigned: list[Ticket]) -> None:
        if uncategorised := [ticket.number for ticket in unassigned if not ticket.category]:
            self.warnings.append(_("Not assigned, for lack of a category: %s.") % wording.listing(uncategorised))
        if unskilled := [ticket for ticket in unassigned if ticket.category]:
            self.warnings.append(
                _("Not assigned, because no active agent has the skill %(categories)s: %(tickets)s.")
                % {
                    "categories": wording.listing(sorted({str(ticket.category) for ticket in unskilled})),
                    "tickets": wording.listing(ticket.number for ticket in unskilled),
                }
            )

    def _summary(self, result: dict[str, Any], places: dict[Ticket, Place]) -> list[str]:
        penalty, _criticality, breaches = result["objective"][:3]
        simple_penalty, _criticality, simple_breaches = self.baseline["objective"][:3]
        numbers = {ticket.number for ticket in places}
        lines = [
            ngettext(
                "%(queued)s %(count)d ticket (%(new)d newly assigned) with %(agents)d of %(active)d agents.",
                "%(queued)s %(count)d tickets (%(new)d newly assigned) with %(agents)d of %(active)d agents.",
                len(places),
            )
            % {
                "queued": _("Queued") if settings.ASSIGNMENT == "apply" else _("Would queue"),
                "count": len(places),
                "new": sum(ticket.agent != place.agent for ticket, place in places.items()),
                "agents": len({place.agent for place in places.values()}),
                "active": len(self.desk.agents),
            },
            _("Expected to miss their target: %(breaches)d (%(late)d late already), with %(penalty)s in penalties.")
            % {
                "breaches": breaches,
                "late": sum(ticket["due"] < 0 for ticket in self.problem["tickets"] if ticket["id"] in numbers),
                "penalty": wording.money(penalty),
            },
            _("Earliest due first, each to whoever is done soonest, would miss %(breaches)d, with %(penalty)s.")
            % {"breaches": simple_breaches, "penalty": wording.money(simple_penalty)},
        ]
        if self.paused:
            lines.append(
                ngettext(
                    "%d paused ticket is queued once it is resumed.",
                    "%d paused tickets are queued once they are resumed.",
                    self.paused,
                )
                % self.paused
            )
        return lines
