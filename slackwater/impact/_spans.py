"""The arrival times that an outage harms, relative to its start.

An instance is charged to the first down call that it has not finished when the outage begins, so it counts once.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ._routes import NEVER, Floats, Lengths, Meeting, Work

_CELLS_AT_ONCE = 1_000_000
_PAIRS_WORTH_LISTING = 512
_WORK_OF_A_PART = 500  # in states: what its own round of numpy calls costs


class Spans(NamedTuple):
    """A row for each downtime: of the arrivals from `low` to `high`, if there are any, `share` is harmed."""

    low: Floats
    high: Floats
    share: Floats


class Listed(NamedTuple):
    """Calls that harm `share` of the arrivals from `low` to the downtime less `lead`, but none after `cap`."""

    low: Floats
    cap: Floats
    lead: Floats
    share: Floats

    @classmethod
    def of_route(cls, offsets: Floats, durations: Floats, slack: float) -> "Listed":
        low = -offsets - durations
        return cls(low, np.concatenate([[-NEVER], low[:-1]]), offsets + slack, np.ones(len(low)))

    @property
    def width(self) -> int:
        return len(self.low)

    def spans(self, downtimes: Floats) -> Spans:
        high = np.minimum(downtimes[:, None] - self.lead, self.cap)
        rows = np.zeros(high.shape)
        return Spans(self.low + rows, high, self.share + rows)


class Queued(NamedTuple):
    """A call with many pasts and many futures. The past decides who waits for it, and the future who is then late."""

    edges: Floats
    waiting: Floats  # the share of the arrivals before the first edge, and after each, whose next down call it is
    overrun: Lengths  # how far past `max_duration` an instance would end, had it begun the call on arrival

    @property
    def width(self) -> int:
        return len(self.edges) + len(self.overrun.slots)

    def spans(self, downtimes: Floats) -> Spans:
        column = downtimes[:, None]
        edges = np.sort(np.hstack([np.tile(self.edges, column.shape), column + self.overrun.slots]))
        low, high = edges[:, :-1], edges[:, 1:]
        middle = (low + high) / 2
        share = self.waiting[self.edges.searchsorted(middle)] * self.overrun.chance_from(middle - column)
        return Spans(low, np.where(share > 0, high, low), share)


Part = Listed | Queued


def batches(rows: int, width: int) -> Iterator[slice]:
    """Few enough rows of that width at a time to keep the arrays small."""
    size = max(1, _CELLS_AT_ONCE // width)
    return (slice(first, first + size) for first in range(0, rows, size))


def parts_of(meetings: list[Meeting], max_duration: float | None, work: Work) -> list[Part]:
    """The harm that the meetings do. `max_duration` is None without queuing."""
    listed: list[Listed] = []
    queued: list[Queued] = []
    for meeting in meetings:
        pasts, futures = len(meeting.before.clock), len(meeting.rest.slots)
        if max_duration is None or pasts * futures <= 2 * pasts + futures + _PAIRS_WORTH_LISTING:
            work.spend(pasts * len(meeting.duration.slots) * futures)
            listed.append(_listed(meeting, max_duration))
        else:
            work.spend(len(meeting.duration.slots) * (2 * pasts + futures + _WORK_OF_A_PART))
            queued += _queued(meeting, max_duration)
    return [Listed(*map(np.concatenate, zip(*listed, strict=True))), *queued] if listed else [*queued]


def _listed(meeting: Meeting, max_duration: float | None) -> Listed:
    before, duration, rest = meeting
    share = before.chances[:, None, None] * duration.chances[:, None] * rest.chances
    begin, lasts, every = before.clock[:, None, None], duration.slots[:, None], np.zeros(share.shape)
    lead = begin if max_duration is None else max_duration - lasts - rest.slots
    columns = (-begin - lasts, -before.cleared[:, None, None], lead, share)
    return Listed(*((column + every).ravel() for column in columns))


def _queued(meeting: Meeting, max_duration: float) -> Iterator[Queued]:
    before, duration, rest = meeting
    for lasts, chance in zip(*duration, strict=True):
        edges = np.concatenate([-before.clock - lasts, -before.cleared])
        order = edges.argsort()
        waiting = np.append(0.0, np.concatenate([before.chances, -before.chances])[order].cumsum())
        overrun = Lengths(lasts + rest.slots - max_duration, rest.chances)
        yield Queued(edges[order], chance * np.maximum(0.0, waiting), overrun)
