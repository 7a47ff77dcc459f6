"""The starts that maintenance windows and freezes leave to a change."""

from collections.abc import Iterable, Sequence
from datetime import timedelta

import numpy as np
from numpy.typing import NDArray

from changes.conflicts.bookings import Span
from changes.conflicts.windows import read_windows
from changes.models import Change, Window
from cmdb.planning.timeline import Timeline

Slots = NDArray[np.bool_]

# Windows are followed past the horizon, so that its edge is not mistaken for a window's close.
_BEYOND_HORIZON = timedelta(days=7)


class Windows:
    def __init__(self, timeline: Timeline, longest_change: timedelta) -> None:
        self._timeline = timeline
        self._length = timeline.first_slot_from(timeline.end + _BEYOND_HORIZON + longest_change)
        windows = read_windows()
        self._maintenance = {
            window: self._slots(window) for window in windows if window.kind == Window.Kind.MAINTENANCE
        }
        self._freezes = {window: self._slots(window) for window in windows if window.kind == Window.Kind.FREEZE}
        self.end = timeline.moment(self._length)

    def starts(self, changes: Sequence[Change], duration: int, taken: Iterable[Span] = ()) -> list[list[int]] | None:
        """Spans [opens, closes) in which they may start together, or None if nothing restricts them.

        Their work must overlap neither a freeze nor what is `taken`.
        """
        allowed, frozen = np.ones(self._length, dtype=bool), np.zeros(self._length, dtype=bool)
        for start, end in taken:
            frozen[max(0, self._timeline.slot_of(start)) : self._timeline.first_slot_from(end)] = True
        for change, item in [(member, item) for member in changes for item in member.items.all()]:
            if windows := [slots for window, slots in self._maintenance.items() if window.binds(change, item)]:
                allowed &= np.any(windows, axis=0)
            for freeze, slots in self._freezes.items():
                if freeze.binds(change, item):
                    frozen |= slots
        for begins, ends in _spans(frozen):
            allowed[max(0, begins - duration + 1) : ends] = False
        return None if allowed.all() else [span for span in _spans(allowed) if span[0] < self._timeline.horizon]

    def _slots(self, window: Window) -> Slots:
        timeline, slots = self._timeline, np.zeros(self._length, dtype=bool)
        # A slot is frozen if a freeze touches it, but open only if it begins inside a window.
        first_slot = timeline.slot_of if window.kind == Window.Kind.FREEZE else timeline.first_slot_from
        for opens, closes in window.periods(timeline.origin, timeline.moment(self._length)):
            slots[first_slot(opens) : timeline.first_slot_from(closes)] = True
        return slots


def _spans(slots: Slots) -> list[list[int]]:
    edges: list[list[int]] = np.flatnonzero(np.diff(slots, prepend=False, append=False)).reshape(-1, 2).tolist()
    return edges
