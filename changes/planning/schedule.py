"""The run kind `changes`: the jointly cheapest schedule, as a proposal."""

from datetime import datetime
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

import slackwater
from changes.models import Change, Schedule, ScheduleEntry
from changes.terms import state_of, surroundings
from core import wording
from core.actions.proposals import propose, withdraw
from core.errors import Stale
from core.runs.snapshot import Snapshot, describe

from .problem import OpenChanges, left_out


class ScheduleSnapshot(Snapshot):
    def read(self) -> dict[str, Any]:
        self.changes = changes = OpenChanges(timezone.now())
        self.obstacles = self._obstacles()
        self.assumptions = {
            "changes": {str(change.pk): state_of(change) for change in changes.rows.values()},
            "surroundings": surroundings(Change.objects.filter(status__in=Change.OPEN)),
        }
        problem = changes.problem("changes", self._entries())
        self.warnings += changes.warnings + left_out(self.obstacles)
        return problem

    def _entries(self) -> list[dict[str, Any]]:
        return [
            entry | {"after": self._waits_for(self.changes.rows[number])}
            for number, entry in self.changes.entries.items()
            if number not in self.obstacles
        ]

    def _waits_for(self, change: Change) -> list[dict[str, str]]:
        firsts = [] if change.started_at else change.after.all()
        return [{"change": first.number} for first in firsts if first.number in self.changes.rows]

    def _obstacles(self) -> dict[str, str]:
        rows = self.changes.rows
        obstacles = {number: obstacle for number in rows if (obstacle := self.changes.obstacle(number))}
        while held_up := [
            number
            for number, change in rows.items()
            if number not in obstacles and any(rule["change"] in obstacles for rule in self._waits_for(change))
        ]:
            obstacles |= dict.fromkeys(held_up, _("it waits for a change that is left out"))
        return obstacles

    def solve(self) -> dict[str, Any]:
        """Notice is our own rule, so it gives way for the changes that it would otherwise bring into conflict."""
        result = super().solve()
        while result["status"] == "infeasible":
            if not self.changes.waive_notice(key for conflict in result["conflicts"] for key in conflict["ids"]):
                break
            # A change that was held at its approved start may have no other left.
            stuck = {number: reason for number, reason in self._obstacles().items() if number not in self.obstacles}
            self.obstacles |= stuck
            self.warnings += left_out(stuck)
            self.problem = self.problem | {"changes": self._entries()}
            result = super().solve()
        self.priced = slackwater.solve(self.problem | {"kind": "impact"})["changes"]
        return result

    def explain(self, conflict: dict[str, Any]) -> str:
        """The library speaks of times as slots."""
        if conflict["rule"] not in ("pinned", "dates", "windows"):
            return super().explain(conflict)
        return " ".join(self._room_of(self.changes.rows[number]) for number in conflict["ids"])

    def _room_of(self, change: Change) -> str:
        timeline, allowed = self.changes.timeline, self.priced[change.number]["allowed"]
        words = {
            "change": change.number,
            "first": wording.moment(self.changes.fixed_start(change) or timeline.moment(allowed[0][0])),
            "last": wording.moment(timeline.moment(allowed[-1][1] - 1)),
        }
        if change.started_at:
            return _("%(change)s has been running since %(first)s.") % words
        if self.changes.fixed_start(change):
            return _("%(change)s is fixed at %(first)s.") % words
        if len(allowed) > 1:
            return _("%(change)s must start in its windows from %(first)s to %(last)s.") % words
        return _("%(change)s must start from %(first)s to %(last)s.") % words

    def record(self, result: dict[str, Any]) -> list[str]:
        rows = [self.changes.rows[number] for number in result["starts"]]
        if Change.objects.filter(pk__in=[change.pk for change in rows]).count() < len(rows):
            raise Stale(_("A change was deleted."))
        entries = [self._entry(change, result["starts"][change.number]) for change in rows if not change.started_at]
        if not entries:
            withdraw(Schedule, self.run)
            return [_("No change is waiting that could be scheduled.")]
        cost = sum(entry.cost for entry in entries)
        schedule = Schedule(
            run=self.run,
            cost=cost,
            bound=None if result["bound"] is None else cost - (result["objective"] - result["bound"]),
            baseline=(
                _("the starts in force, or else requested")
                if any(change.planned_start for change in rows)
                else _("the starts requested, or else the earliest")
            ),
            baseline_cost=sum(entry.baseline_cost for entry in entries),
            assumptions=self.assumptions,
        )
        propose(schedule)
        for entry in entries:
            entry.schedule = schedule
        ScheduleEntry.objects.bulk_create(entries)
        heading = ngettext(
            "%(schedule)s places %(count)d change, from %(first)s to %(last)s.",
            "%(schedule)s places %(count)d changes, from %(first)s to %(last)s.",
            len(entries),
        ) % {
            "schedule": schedule,
            "count": len(entries),
            "first": wording.moment(min(entry.start for entry in entries)),
            "last": wording.moment(max(entry.end for entry in entries)),
        }
        return [heading, *describe(schedule)]

    def _entry(self, change: Change, slot: int) -> ScheduleEntry:
        timeline, costs = self.changes.timeline, self.priced[change.number]["costs"]
        start = self.changes.fixed_start(change) or timeline.moment(slot)
        baseline = self._baseline_start(change)
        return ScheduleEntry(
            change=change,
            start=start,
            end=start + change.duration,
            cost=costs[slot],
            baseline_start=baseline,
            baseline_cost=costs[max(0, timeline.slot_of(baseline))],
            reason=self._reason(change, slot),
        )

    def _baseline_start(self, change: Change) -> datetime:
        timeline, intended = self.changes.timeline, change.intended_start
        if intended and timeline.origin <= intended < timeline.end:
            return intended
        return self.changes.fixed_start(change) or timeline.moment(self.priced[change.number]["allowed"][0][0])

    def _reason(self, change: Change, slot: int) -> str:
        if self.changes.fixed_start(change):
            return _("Pinned.") if change.pinned_start else _("Approved and about to start, so it stays.")
        priced = self.priced[change.number]
        extra = priced["costs"][slot] - priced["costs"][priced["cheapest"]]
        if extra < 0.005:
            return _("Its cheapest start.")
        return _("%(extra)s more than alone on %(cheapest)s, to fit with the other changes.") % {
            "extra": wording.money(extra),
            "cheapest": wording.moment(self.changes.timeline.moment(priced["cheapest"])),
        }
