"""What this app's runs decided, as tables of text."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from changes.models import ScheduleEntry
from core.models import Run
from core.wording import listing, moment, money, one_line


def impact_costs(run: Run) -> list[Sequence[str]]:
    rows = [
        (
            one_line(cost.change, 48),
            moment(cost.start),
            money(cost.cost),
            moment(cost.cheapest_start),
            money(cost.cheapest_cost),
            one_line(listing((hit["process"] for hit in cost.processes), 1), 36),
        )
        for cost in run.impact_costs.select_related("change").defer("costs")
    ]
    header = _("Change"), _("Intended start"), _("Cost"), _("Cheapest start"), _("Cost"), _("Processes hit")
    return [header, *rows] if rows else []


def schedule(run: Run) -> list[Sequence[str]]:
    rows = [
        (moment(entry.start), one_line(entry.change, 60), money(entry.cost), money(entry.saving))
        for entry in ScheduleEntry.objects.filter(schedule__run=run).select_related("change")
    ]
    return [(_("Start"), _("Change"), _("Cost"), _("Saving")), *rows] if rows else []
