"""The part of a problem that is the same whichever changes it holds."""

from collections.abc import Iterable
from typing import Any

from changes.models import Change
from cmdb.planning.demand import forecasts
from cmdb.planning.estate import read_items, read_processes
from cmdb.planning.reach import Reach
from cmdb.planning.timeline import Timeline


def read_estate(
    timeline: Timeline, changes: Iterable[Change], reach: Reach | None = None
) -> tuple[dict[str, Any], dict[str, str]]:
    """Items, processes with their expected demand, and teams; and by process, any warning about that demand."""
    processes = read_processes(timeline, reach)
    expected = forecasts(processes, timeline)
    teams = {change.team.name: change.team.change_capacity for change in changes if change.team}
    estate = {
        "horizon": timeline.horizon,
        "items": read_items(timeline, reach),
        "processes": [
            entry | {"demand": expected[process].arrivals, "demand_spread": expected[process].spread}
            for process, entry in processes.items()
        ],
        "teams": [{"id": name, "capacity": capacity} for name, capacity in teams.items()],
    }
    return estate, {process.name: demand.warning for process, demand in expected.items() if demand.warning}
