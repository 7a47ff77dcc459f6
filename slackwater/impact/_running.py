"""The chance that an outage harms each instance that is already running at slot 0."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._durations import Durations
from ._problem import Process, Running
from ._routes import Floats, Lengths, Meeting, Walker, nudged
from ._spans import batches
from ._steps import Step, sequel

TIE = 1e-9  # slots; times closer than this are the same moment
_LAST_MOMENT = 1e-8  # what is left of a step that should have ended by now
_NOISE = 1e-14
Longs = NDArray[np.int64]


class Cohort(NamedTuple):
    """Instances that are somewhere in `head`, which takes them at least `least`, and go on with `tail`."""

    head: Sequence[Step]
    tail: Sequence[Step]
    least: float
    rows: Longs  # in the process's `running`
    ages: Floats
    progress: Floats  # slots since the beginning of `head`
    possible: Floats  # the chance of the routes on which `head` lasts that long


class Risk(NamedTuple):
    """For each of some downtimes, the `chance` of harm to the instances of `rows` from the `starts` beside them."""

    downtimes: slice
    rows: Longs
    starts: Longs
    chance: Floats


def cohorts_of(process: Process, durations: Durations, walker: Walker) -> list[Cohort]:
    running = process.running or []
    places = defaultdict(list)
    for row, instance in enumerate(running):
        places[instance.step, instance.occurrence].append(row)
    cohorts = []
    for (step, occurrence), rows in places.items():
        head, tail = (process.steps, []) if step is None else ([step], sequel(process.steps, step, occurrence))
        shortest, longest = durations.extent(head)
        ages = np.array([running[row].age for row in rows])
        progress = np.array([progress_of(running[row], longest) for row in rows])
        least, possible = np.zeros(len(rows)), np.ones(len(rows))
        # An instance that has outlasted the shorter routes is not on them.
        if (telling := (progress - TIE > shortest) & (progress - TIE <= longest)).any():
            lengths = walker.lengths(head)
            possible[telling] = lengths.chance_from(progress[telling] - TIE)
            if tail:
                least[telling] = lengths.slots.take(lengths.slots.searchsorted(progress[telling] - TIE), mode="clip")
        for value in np.unique(least):
            own = (least == value) & (possible > 0)
            cohorts.append(
                Cohort(head, tail, value - TIE, np.array(rows)[own], ages[own], progress[own], possible[own])
            )
    return cohorts


def progress_of(instance: Running, longest: float) -> float:
    """How far the instance is into its step, which takes at most `longest`, or without one into the process."""
    return instance.age if instance.step is None else min(instance.spent, max(0.0, longest - _LAST_MOMENT))


def starts_in_reach(meeting: Meeting, longest_downtime: float, starts: range) -> int:
    """At most how many of the starts can catch one instance at this call."""
    clock = meeting.before.clock
    return min(len(starts), math.ceil(np.ptp(clock) + meeting.duration.slots[-1] + longest_downtime) + 2)


def risks(
    cohort: Cohort, meeting: Meeting, max_duration: float | None, downtimes: Floats, starts: range
) -> Iterator[Risk]:
    """The harm done at one call. `downtimes` are positive and ascending; `max_duration` is None without queuing."""
    end = meeting.before.clock.max() + meeting.duration.slots[-1] + TIE
    last = np.floor((end - cohort.progress).clip(-1, starts.stop - 1)).astype(np.int64)
    exposed, reach = np.flatnonzero(last >= starts.start), starts_in_reach(meeting, downtimes[-1], starts)
    for some in batches(len(exposed), reach):
        grid = last[exposed[some], None] - np.arange(reach)
        rows, columns = np.nonzero(grid >= starts.start)
        members, at = exposed[some][rows], grid[rows, columns]
        moments, ages = cohort.progress[members] + at, cohort.ages[members] + at
        for part in batches(len(downtimes), len(at) + len(meeting.before.clock)):
            chance = _harmed(meeting, max_duration, downtimes[part, None], moments, ages)
            yield Risk(part, cohort.rows[members], at, chance / cohort.possible[members])


def _harmed(meeting: Meeting, max_duration: float | None, downtimes: Floats, moments: Floats, ages: Floats) -> Floats:
    """The chance, for an outage that begins at `moments` on the routes' clock, when the instances have `ages`."""
    before, duration, rest = meeting
    reached = _chance_until(np.maximum(before.cleared, before.clock - downtimes + TIE), before.chances, moments)

    def caught(lasts: Lengths) -> Floats:
        ends = nudged(before.clock[:, None], lasts.slots, TIE).reshape(1, -1)
        share: Floats = reached - _chance_until(ends, np.outer(before.chances, lasts.chances).ravel(), moments)
        return share * (share > _NOISE * reached)

    if max_duration is None:
        return caught(duration)
    harmed = np.zeros(reached.shape)
    for lasts, chance in zip(*duration, strict=True):
        late = rest.chance_from(max_duration + TIE - ages - downtimes - lasts)
        harmed += chance * late * caught(Lengths(np.array([lasts]), np.ones(1)))
    return harmed


def _chance_until(times: Floats, chances: Floats, moments: Floats) -> Floats:
    """For each row of `times` and each moment, the sum of the chances of the times up to it."""
    if times.shape[1] == 1:
        return np.where(times <= moments, chances, 0.0)
    order = times.argsort()
    totals = np.hstack([np.zeros((len(times), 1)), chances[order].cumsum(axis=1)])
    # Complex numbers sort by their real part first, so one search serves every row.
    rows = np.arange(len(times))[:, None]
    keys = (rows + 1j * np.take_along_axis(times, order, axis=1)).ravel()
    until: Floats = totals.ravel()[keys.searchsorted(rows + 1j * moments, side="right") + rows]
    return until
