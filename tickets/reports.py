"""What this app's runs decided, as a table of text."""

from collections.abc import Sequence
from datetime import timedelta

from django.utils.translation import gettext as _

from core.models import Run
from core.wording import duration, one_line

LONGEST_QUEUES = 20


def queues(run: Run) -> list[Sequence[str]]:
    result = run.document("result")
    lengths = {agent: result["finish"][queue[-1]] for agent, queue in result["queues"].items() if queue}
    rows = [
        (
            one_line(agent, 40),
            str(len(result["queues"][agent])),
            duration(timedelta(hours=lengths[agent])),
            one_line(result["queues"][agent][0], 40),
        )
        for agent in sorted(lengths, key=lambda agent: -lengths[agent])[:LONGEST_QUEUES]
    ]
    first = _("Agent") if len(rows) == len(lengths) else _("Agent (the %d longest queues)") % len(rows)
    return [(first, _("Tickets"), _("Done in"), _("Next")), *rows] if rows else []
