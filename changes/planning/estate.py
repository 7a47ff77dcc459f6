"""The part of a problem that is the same whichever changes it holds."""

from collections.abc import Iterable
from typing import Any

from changes.models import Change
from cmdb.planning.demand import forecast
from cmdb.planning.estate import read_items, read_processes
from cmdb.planning.timeline import Timeline


def read_estate(timeline: Timeline, changes: Iterable[Change]) -> tuple[dict[str, Any], dict[str, str]]:
    """Items, processes with their expected demand, and teams; and by process, any warning about that demand."""
    processes, warnings = read_processes(timeline), {}
    for process, entry in processes.items():
        demand = forecast(process, timeline)
        entry["demand"] = demand.arrivals
        if demand.warning:
            warnings[process.name] = demand.warning
    teams = {change.team.name: change.team.change_capacity for change in changes if change.team}
    estate = {
        "horizon": timeline.horizon,
        "items": read_items(timeline),
        "processes": list(processes.values()),
        "teams": [{"id": name, "capacity": capacity} for name, capacity in teams.items()],
    }
    return estate, warnings
