"""All open changes together: what may move, what holds what, and what waits for what."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime

from django.utils.translation import gettext as _

from changes.conflicts.bookings import Span, held
from changes.kinship import parents_and_children
from changes.models import Bundle, Change
from changes.terms import with_links
from cmdb.planning.timeline import Timeline

from .bundles import accepted_bundles
from .entries import Entries, Entry


class OpenChanges:
    """`entries` has each change and bundle that can be placed; `obstacles` says why the other changes cannot."""

    def __init__(self, now: datetime) -> None:
        self.now = now
        self.timeline = Timeline.from_moment(now)
        changes = list(with_links(Change.objects.filter(status__in=Change.OPEN).order_by("id")))
        self.rows = {change.number: change for change in changes}
        self.bundles = accepted_bundles(changes)
        self.ties: dict[str, str] = {}  # what each id in `holds` stands for
        self._maker = Entries(now, self.timeline, changes)
        self._begun = {change.bundle_id for change in changes if change.started_at} - {None}
        self._kin = parents_and_children({item.pk for change in changes for item in change.items.all()})
        self._set_aside: set[str] = set()
        self._make_entries()

    def under_way(self, change: Change) -> bool:
        return bool(change.started_at) or change.bundle_id in self._begun

    def fixed(self, change: Change) -> Span | None:
        """The span that planning may not move: begun, pinned, or booked and about to begin."""
        span = held(change, self.now)
        if span is None or span[1] <= self.now:
            return None
        if self.under_way(change) or change.pinned_start:
            return span
        # A schedule could not give back a start that is between two slots, or after the last.
        unreachable = span[0] >= self.timeline.end or self.timeline.moment(self.timeline.slot_of(span[0])) != span[0]
        stays = unreachable or span[0] < self._maker.notice_ends(change)
        return span if stays and change.number not in self._maker.without_notice else None

    def carried_by(self, key: str) -> tuple[Bundle | None, list[Change]]:
        return self.bundles[key] if key in self.bundles else (None, [self.rows[key]])

    def most_important_first(self) -> list[str]:
        def rank(change: Change) -> tuple[bool, ...]:
            pinned, booked = bool(change.pinned_start), bool(change.planned_start)
            return self.under_way(change), pinned and booked, pinned, change.is_emergency, booked

        ranked = [change for change in self.rows.values() if change.number in self.entries and any(rank(change))]
        return [change.number for change in sorted(ranked, key=rank, reverse=True)]

    def make_room(self, dropped: Iterable[str], involved: Iterable[str]) -> bool:
        """After a schedule has left changes out. Returns whether another try could differ.

        Those involved may start at once, or move though they are about to start; an emergency keeps its few minutes
        longest. Failing that, a pinned change that has its start keeps it, so the others must keep clear of it.
        """
        before = self.entries
        changes = [change for key in involved for change in self.carried_by(key)[1]]
        pins = [key for key in dropped if self.rows[key].pinned_start and self.rows[key].planned_start]
        steps = (
            (self._maker.without_notice, [change.number for change in changes if not change.is_emergency]),
            (self._maker.without_notice, [change.number for change in changes]),
            (self._set_aside, pins),
        )
        for numbers, more in steps:
            numbers.update(more)
            self._make_entries()
            if self.entries != before:
                return True
        return False

    def _make_entries(self) -> None:
        fixed = {number: span for number, change in self.rows.items() if (span := self.fixed(change))}
        shared_slots = self._shared_slots(fixed)
        kept_clear = [(self.timeline.moment(slot), self.timeline.moment(slot + 1)) for slot in shared_slots.values()]
        self._maker.windows.keep_clear([*kept_clear, *(fixed[number] for number in self._set_aside)])
        entries = {number: self._maker.of([change], number, fixed.get(number)) for number, change in self.rows.items()}
        self.obstacles = self._obstacles(entries, fixed)
        self.entries = {key: entry for key, entry in entries.items() if key not in {*self.obstacles, *self._set_aside}}
        for number, entry in self.entries.items():
            entry["after"] = [{"change": first} for first in self._firsts(self.rows[number]) if first in self.entries]
            self._wait_for_those_set_aside(self.rows[number], entry, fixed)
        self._add_bundles(fixed)
        for key, entry in self.entries.items():
            changes = self.carried_by(key)[1]
            if "pinned" in entry:
                entry["duration"] -= changes[0].number in shared_slots
            else:
                self._price_a_move(changes, entry)
        self._add_holds()
        self._accept_what_has_started()

    def _shared_slots(self, fixed: dict[str, Span]) -> dict[str, int]:
        """The last slot of each fixed change in which another begins once it has ended. That one gets the slot."""
        starts = defaultdict(list)
        for start, _end in fixed.values():
            starts[self.timeline.slot_of(start)].append(start)
        last_slots = {number: self.timeline.first_slot_from(end) - 1 for number, (_start, end) in fixed.items()}
        return {
            number: slot
            for number, slot in last_slots.items()
            if any(start >= fixed[number][1] for start in starts[slot])
        }

    def _firsts(self, change: Change) -> list[str]:
        unfinished = (*Change.OPEN, *Change.UNSUBMITTED)
        return [] if self.under_way(change) else [one.number for one in change.after.all() if one.status in unfinished]

    def _obstacles(self, entries: dict[str, Entry], fixed: dict[str, Span]) -> dict[str, str]:
        obstacles = {}
        for number, change in self.rows.items():
            start = fixed[number][0] if number in fixed else None
            if reason := self._maker.why_no_start(change, entries[number], start):
                obstacles[number] = reason
            elif number not in fixed and not set(self._firsts(change)) <= set(self.rows):
                obstacles[number] = _("it waits for a change that has not been submitted")
        while held_up := [
            number
            for number, change in self.rows.items()
            if number not in obstacles and number not in fixed and not obstacles.keys().isdisjoint(self._firsts(change))
        ]:
            obstacles |= dict.fromkeys(held_up, _("it waits for a change that is left out"))
        return obstacles

    def _wait_for_those_set_aside(self, change: Change, entry: Entry, fixed: dict[str, Span]) -> None:
        for first in self._set_aside.intersection(self._firsts(change)):
            entry["earliest"] = max(entry.get("earliest", 0), self.timeline.first_slot_from(fixed[first][1]))

    def _add_bundles(self, fixed: dict[str, Span]) -> None:
        for key, (bundle, changes) in self.bundles.items():
            numbers = [change.number for change in changes]
            spans = [fixed.get(number) for number in numbers]
            booked = all(change.bundle_id == bundle.pk for change in changes)
            if self.entries.keys() >= set(numbers) and ((all(spans) and booked) or not any(spans)):
                self.entries[key] = self._maker.of(changes, key, spans[0]) | {"replaces": numbers}
                for number in numbers:
                    self.entries[number].pop("pinned", None)

    def _price_a_move(self, changes: Sequence[Change], entry: Entry) -> None:
        announced = [(start, change) for change in changes if (start := change.planned_start) and start >= self.now]
        if announced:
            entry["move_cost"] = sum(float(change.move_cost) for _start, change in announced)
            slot = self.timeline.slot_of(announced[0][0])
            if {start for start, _change in announced} == {self.timeline.moment(slot)} and slot < self.timeline.horizon:
                entry["announced"] = slot

    def _add_holds(self) -> None:
        """A person works on one change at a time, and so does a parent with its child, unless both are pinned."""
        users: dict[int, list[str]] = defaultdict(list)
        names = {}
        for key, entry in self.entries.items():
            changes = self.carried_by(key)[1]
            people = {f"@{change.assignee}": str(change.assignee) for change in changes if change.assignee}
            self.ties |= {tie: _("%s can work on one change at a time.") % name for tie, name in people.items()}
            entry["people"] = list(people)
            for item in {item for change in changes for item in change.items.all()}:
                users[item.pk].append(key)
                names[item.pk] = item.name
        for parent, child in sorted(self._kin):
            if len(keys := list(dict.fromkeys([*users[parent], *users[child]]))) > 1 and users[parent] and users[child]:
                movable = [key for key in keys if "pinned" not in self.entries[key]]
                words = {"parent": names[parent], "child": names[child]}
                for pin in [key for key in keys if key not in movable] or [""]:
                    tie = f"{names[parent]} → {names[child]} {pin}".strip()
                    self.ties[tie] = _("%(parent)s depends on %(child)s, so they are not changed at once.") % words
                    for key in filter(None, [*movable, pin]):
                        self.entries[key]["people"].append(tie)

    def _accept_what_has_started(self) -> None:
        """Work under way is a fact even where it breaks a rule, and must not make all planning impossible.

        So the change that runs longest holds what they all do, and a team counts only as many as it may run.
        """
        started = [change for change in self.rows.values() if self.under_way(change) and change.number in self.entries]
        entries = sorted((self.entries[change.number] for change in started), key=lambda entry: -entry["duration"])
        for field in ("items", "people"):
            everything = list(dict.fromkeys(name for entry in entries for name in entry[field]))
            for entry in entries:
                entry[field], everything = everything, []
        running: Counter[str] = Counter()
        for entry in entries:
            # Its outage is no longer a choice.
            entry |= {"downtime": [[0, 1.0]], "wait_cost": 0.0}
            if team := self.rows[entry["id"]].team:
                running[team.name] += 1
                if running[team.name] > team.change_capacity:
                    del entry["team"]
