"""Whether demand has drifted from the forecast on which the last schedule was planned."""

import math
from datetime import datetime, timedelta
from itertools import accumulate
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from cmdb.models import Process
from cmdb.planning.timeline import Timeline
from core.models import Run, RunDocument

TOLERANCE = 0.05
LOOK_BACK = timedelta(hours=24)
# Fewer minutes, or a difference within this many standard deviations of a count, would be chance.
LEAST_EVIDENCE = timedelta(hours=1)
DEVIATIONS = 3


def remember(run: Run, timeline: Timeline, processes: list[dict[str, Any]], priced: dict[str, Any]) -> None:
    """Keep the forecasts of the processes that the changes hit, in place of those of the run before."""
    hit = {name for change in priced.values() for name in change["processes"]}
    demand = {process["id"]: process["demand"] for process in processes if process["id"] in hit}
    RunDocument.objects.filter(name="forecast", run__kind=run.kind).delete()
    run.store("forecast", {"origin": timeline.origin.isoformat(), "slot": timeline.slot.seconds, "demand": demand})


def drifted() -> str | None:
    """A sentence on the first process that has."""
    run = Run.objects.filter(kind="changes", documents__name="forecast").first()
    if run is None:
        return None
    kept, now = run.document("forecast"), timezone.now()
    for process in Process.objects.filter(name__in=kept["demand"]):
        arrivals = kept["demand"][process.name]
        timeline = Timeline(datetime.fromisoformat(kept["origin"]), timedelta(seconds=kept["slot"]), len(arrivals))
        expected, seen = _compare(process, timeline, arrivals, now)
        if abs(seen - expected) > max(TOLERANCE * expected, DEVIATIONS * math.sqrt(max(expected, 1))):
            words = {"process": process, "seen": f"{seen:,.0f}", "expected": f"{expected:,.0f}"}
            return _("Demand has drifted: %(process)s had %(seen)s arrivals where %(expected)s were forecast.") % words
    return None


def _compare(process: Process, timeline: Timeline, arrivals: list[float], now: datetime) -> tuple[float, float]:
    """The arrivals forecast for the intervals that are on record, and those recorded."""
    from cmdb.planning.demand import observed  # it loads pandas, which the web server can start without

    intervals = observed(process, max(timeline.origin, now - LOOK_BACK), min(now, timeline.end))
    if sum((end - start for start, end, _count in intervals), timedelta()) < LEAST_EVIDENCE:
        return 0.0, 0.0
    so_far = [0.0, *accumulate(arrivals)]

    def until(moment: datetime) -> float:
        slot = min(timeline.slot_of(moment), timeline.horizon - 1)
        return so_far[slot] + arrivals[slot] * timeline.slots_in(moment - timeline.moment(slot))

    return sum(until(end) - until(start) for start, end, _count in intervals), sum(count for *_span, count in intervals)
