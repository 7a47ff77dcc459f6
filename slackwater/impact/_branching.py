"""The harm to a process that has branches or running instances."""

from collections.abc import Callable, Hashable, Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ._durations import Durations
from ._limits import RUNNING_STARTS
from ._problem import Process
from ._routes import Floats, Lens, Meeting, Walker, Work
from ._running import TIE, Cohort, Risk, cohorts_of, risks, starts_in_reach
from ._spans import Part, parts_of

_STATES_KEPT = 2_000_000
_WORK_OF_AN_ENTRY = 100


class Memo:
    """Results of walks, which many changes share. It forgets them all once they take too much memory."""

    def __init__(self, pulse: Callable[[], None]) -> None:
        self.pulse = pulse
        self._results: dict[Hashable, Any] = {}
        self._work = 0

    def recall(self, key: Hashable, walker: Walker, walk: Callable[[], Any]) -> Any:
        if (result := self._results.get(key)) is None:
            if self._work > _STATES_KEPT:
                self._results, self._work = {}, 0
            before = walker.work.done
            result = self._results[key] = walk()
            self._work += walker.work.done - before + _WORK_OF_AN_ENTRY
        return result


class Routes:
    """All routes of one process."""

    def __init__(self, process: Process, position: int, durations: Durations, memo: Memo) -> None:
        self._process, self._position, self._durations, self._memo = process, position, durations, memo
        self._longest = durations.extent(process.steps).longest
        self._max_duration = process.max_duration if process.queuing else None
        self.counts = np.array([instance.count for instance in process.running or []], np.float64)

    def parts(self, down: frozenset[str], callers: frozenset[str], downtimes: Floats) -> list[Part]:
        """The harm to arrivals. `downtimes` are positive and ascending."""
        # The gap between two down calls matters only if an outage can fit into it, and instances fail.
        paired = self._max_duration is None and downtimes[0] < self._longest
        lens = Lens(downtimes[-1] if paired and downtimes[-1] < self._longest else np.inf, bool(paired))
        walker = self._walker(down, callers)

        def walk() -> list[Part]:
            meetings = walker.meetings(self._process.steps, [], 0.0, lens, rests=self._process.queuing)
            return parts_of(meetings, self._max_duration, walker.work)

        parts: list[Part] = self._memo.recall((self._position, down, lens), walker, walk)
        return parts

    def risks(self, down: frozenset[str], callers: frozenset[str], downtimes: Floats, starts: range) -> Iterator[Risk]:
        """The harm to running instances. One instance and start may come up at several calls: their chances add up."""
        if starts.start > self.reach:
            return
        lens = Lens(downtimes[-1] + 1 if downtimes[-1] < self._longest else np.inf, nudge=TIE)
        walker, queuing = self._walker(down, callers), self._process.queuing

        def walk() -> list[tuple[Cohort, Meeting]]:
            return [
                (cohort, meeting)
                for cohort in self._cohorts
                for meeting in walker.meetings(cohort.head, cohort.tail, cohort.least, lens, rests=queuing)
            ]

        pairs: list[tuple[Cohort, Meeting]] = self._memo.recall((self._position, down, lens), walker, walk)
        work = sum(
            len(cohort.rows) * starts_in_reach(meeting, downtimes[-1], starts) * len(meeting.duration.slots) ** queuing
            for cohort, meeting in pairs
        )
        RUNNING_STARTS.check(work * len(downtimes), ("processes", self._position, "running"))
        for cohort, meeting in pairs:
            for risk in risks(cohort, meeting, self._max_duration, downtimes, starts):
                self._memo.pulse()
                yield risk

    @cached_property
    def _cohorts(self) -> list[Cohort]:
        return cohorts_of(self._process, self._durations, self._walker(frozenset(), frozenset()))

    @cached_property
    def reach(self) -> float:
        """By when the last running instance has ended."""
        lengths = (self._durations.extent([*cohort.head, *cohort.tail]).longest for cohort in self._cohorts)
        return max(lengths, default=-1.0) + TIE

    def _walker(self, down: frozenset[str], callers: frozenset[str]) -> Walker:
        return Walker(self._durations, Work(("processes", self._position, "steps"), self._memo.pulse), down, callers)
