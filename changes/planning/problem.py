"""Open changes and their surroundings, in the slots and ids of the decision library."""

from collections import Counter
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.utils.translation import gettext as _

from changes.models import Change
from changes.terms import with_links
from cmdb.planning.demand import forecast
from cmdb.planning.estate import read_items, read_processes
from cmdb.planning.timeline import Timeline
from core import wording

from .windows import Windows


class OpenChanges:
    """`entries` has every open change alone; `problem` makes a problem of any of them."""

    def __init__(self, now: datetime) -> None:
        self.now = now
        self.timeline = Timeline.from_moment(now)
        self.warnings: list[str] = []
        changes = with_links(Change.objects.filter(status__in=Change.OPEN).order_by("id"))
        self.rows = {change.number: change for change in changes}
        self._without_notice: set[str] = set()
        self._windows = Windows(self.timeline, max((change.duration for change in changes), default=timedelta()))
        self._make_entries()

    def problem(self, kind: str, entries: list[dict[str, Any]]) -> dict[str, Any]:
        processes = read_processes(self.timeline)
        for process, entry in processes.items():
            demand = forecast(process, self.timeline)
            entry["demand"] = demand.arrivals
            if demand.warning:
                self.warnings.append(demand.warning)
        teams = {change.team.name: change.team.change_capacity for change in self.rows.values() if change.team}
        return {
            "kind": kind,
            "horizon": self.timeline.horizon,
            "items": read_items(self.timeline),
            "processes": list(processes.values()),
            "teams": [{"id": name, "capacity": capacity} for name, capacity in teams.items()],
            "changes": entries,
        }

    def fixed_start(self, change: Change) -> datetime | None:
        """The start that planning may not move: begun, pinned, or approved and about to begin."""
        if change.started_at:
            return change.started_at
        held = change.number not in self._without_notice
        imminent = held and change.planned_start and change.planned_start < self._notice_ends(change)
        start = change.pinned_start or (change.planned_start if imminent else None)
        return start if start and start + change.duration > self.now else None

    def obstacle(self, number: str) -> str | None:
        """Why a change cannot be placed in this period whatever the others do."""
        change = self.rows[number]
        wanted = self.fixed_start(change) or change.earliest
        if wanted and wanted > self.timeline.moment(self.timeline.horizon - 1):
            return _("it starts after the %d days that are planned") % settings.PLANNING_DAYS
        if self.fixed_start(change):
            return None
        if change.pinned_start:
            return _("its pinned start has passed")
        if change.deadline and change.deadline < self.timeline.moment(self.timeline.first_slot_from(self.now)):
            return _("its latest start has passed")
        entry = self.entries[number]
        if entry["earliest"] > entry.get("deadline", entry["earliest"]):
            return (
                _("starts are %d minutes apart, and none lies between its earliest and latest") % settings.SLOT_MINUTES
            )
        if not self._can_start(entry, entry["earliest"]):
            return _("no window is open, and free of freezes, between its earliest and latest start")
        return None

    def waive_notice(self, numbers: Iterable[str]) -> bool:
        """Let these start at once, or move though they are about to start. Returns whether that frees any."""
        before = self.entries
        self._without_notice.update(numbers)
        self._make_entries()
        return self.entries != before

    def _notice_ends(self, change: Change) -> datetime:
        """Notice gives people time to approve and prepare, but must not cost a change its last chance."""
        hours = 0 if change.number in self._without_notice else settings.CHANGE_NOTICE_HOURS
        return self.now + timedelta(hours=hours)

    def _make_entries(self) -> None:
        self.entries = {number: self._entry(change) for number, change in self.rows.items()}
        self._accept_what_has_started()

    def _accept_what_has_started(self) -> None:
        """Work under way is a fact even where it breaks a rule, and must not make all planning impossible.

        So the change that runs longest holds the items of them all, and a team counts only as many as it may run.
        """
        started = [change for change in self.rows.values() if change.started_at]
        started.sort(key=lambda change: -self.entries[change.number]["duration"])
        held = list(dict.fromkeys(item for change in started for item in self.entries[change.number]["items"]))
        running: Counter[int] = Counter()
        for change in started:
            entry = self.entries[change.number]
            entry["items"], held = held, []
            if change.team:
                running[change.team.pk] += 1
                if running[change.team.pk] > change.team.change_capacity:
                    del entry["team"]

    def _entry(self, change: Change) -> dict[str, Any]:
        timeline = self.timeline
        hours_a_slot = timeline.slot / timedelta(hours=1)
        entry: dict[str, Any] = {
            "id": change.number,
            "items": [item.name for item in change.items.all()],
            "downtime": self._downtime(change),
            "duration": timeline.first_slot_from(timeline.origin + change.duration),
            "wait_cost": float(change.wait_cost) * hours_a_slot,
            "overrun_cost": float(change.overrun_cost) * hours_a_slot,
        }
        if change.team:
            entry["team"] = change.team.name
        if change.deadline:
            entry["deadline"] = max(0, timeline.slot_of(change.deadline))
            entry["late_cost"] = float(change.late_cost) * hours_a_slot
        if (windows := self._windows.starts(change, entry["duration"])) is not None:
            entry["windows"] = windows

        if start := self.fixed_start(change):
            entry["pinned"] = max(0, timeline.slot_of(start))
            entry["duration"] = max(1, timeline.first_slot_from(start + change.duration) - entry["pinned"])
            if change.started_at:
                # Its outage is no longer a choice; it only holds its items and its team.
                entry |= {"downtime": [[0, 1.0]], "wait_cost": 0.0}
            return entry

        def earliest(bound: datetime) -> int:
            return timeline.first_slot_from(max(bound, change.earliest or bound))

        with_notice = earliest(self._notice_ends(change))
        entry["earliest"] = with_notice if self._can_start(entry, with_notice) else earliest(self.now)
        return entry

    def _can_start(self, entry: dict[str, Any], earliest: int) -> bool:
        """Whether its deadline and windows leave it a slot from `earliest` on."""
        horizon = self.timeline.horizon
        last = min(entry.get("deadline", horizon), horizon - 1)
        spans = entry.get("windows", [[0, horizon]])
        return any(max(opens, earliest) <= min(last, closes - 1) for opens, closes in spans)

    def _downtime(self, change: Change) -> list[list[float]]:
        planned = self.timeline.slots_in(timedelta(minutes=change.downtime_minutes))
        failure = float(change.failure_percent) / 100 if change.rollback_minutes else 0.0
        failed = planned + self.timeline.slots_in(timedelta(minutes=change.rollback_minutes))
        return [[slots, chance] for slots, chance in ((planned, 1 - failure), (failed, failure)) if chance > 0]


def left_out(obstacles: dict[str, str]) -> list[str]:
    """One warning for each reason."""
    return [
        _("Left out, because %(reason)s: %(changes)s.")
        % {"reason": reason, "changes": wording.listing((key for key in obstacles if obstacles[key] == reason), 10)}
        for reason in dict.fromkeys(obstacles.values())
    ]
