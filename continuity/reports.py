"""What this app's runs decided, as a table of text."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from continuity.models import Plan
from core.models import Run
from core.wording import listing, money, number, one_line


def plan(run: Run) -> list[Sequence[str]]:
    rows = [
        (
            one_line(response["scenario"], 48),
            f"{number(response['probability'] * 100)}%",
            str(len(response["moves"])),
            str(len(response["stranded"])),
            one_line(listing(response["activate"], 3), 48) or "–",
            money(response["cost"]),
        )
        for made in Plan.objects.filter(run=run)
        for response in made.responses
    ]
    return [(_("Scenario"), _("Chance"), _("Moves"), _("Stranded"), _("Activate"), _("Cost")), *rows] if rows else []
