"""From stamped counts to intervals, and what is left of an interval that others cover in part."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from itertools import groupby, pairwise
from typing import NamedTuple

MINUTE = timedelta(minutes=1)
# So many equal steps in a row are another pace of recording; fewer may be gaps that happen to be alike.
_STEADY = 8


class Interval(NamedTuple):
    starts_at: datetime
    minutes: int
    arrivals: float

    @property
    def ends_at(self) -> datetime:
        return self.starts_at + self.minutes * MINUTE


def infer_lengths(arrivals: Mapping[datetime, float | None]) -> list[Interval]:
    """Each of two or more stamps lasts for the usual step. One without a count shows the step, and is then left out."""
    seconds = sorted((later - earlier).total_seconds() for earlier, later in pairwise(sorted(arrivals)))
    if seconds[len(seconds) // 2] < 45:
        return _by_whole_minute(arrivals)
    starts = sorted(arrivals)
    steps = [max(1, round((later - earlier) / MINUTE)) for earlier, later in pairwise(starts)]
    usual = min(Counter(steps).items(), key=lambda pair: (-pair[1], pair[0]))[0]
    lengths: list[int] = []
    for step, run in groupby(steps):
        count = len(list(run))
        lengths += [step if count >= _STEADY or _same_pace(step, usual) else min(step, usual)] * count
    lengths.append(lengths[-1] if len(set(steps[-_STEADY:])) == 1 else usual)
    return [
        Interval(start, length, amount)
        for start, length in zip(starts, lengths, strict=True)
        if (amount := arrivals[start]) is not None
    ]


def count_gaps(intervals: Sequence[Interval]) -> int:
    return sum(later.starts_at - earlier.ends_at >= MINUTE for earlier, later in pairwise(intervals))


def uncovered(old: Interval, cover: Sequence[Interval]) -> list[Interval]:
    """The parts of `old` outside `cover`, which is in order, each with its share of the arrivals."""
    spans = list(_free_spans(old, cover))
    if spans == [(old.starts_at, old.ends_at)]:
        return [old]
    lengths = [(start, (end - start) // MINUTE) for start, end in spans]
    return [Interval(start, minutes, old.arrivals * minutes / old.minutes) for start, minutes in lengths if minutes]


def _free_spans(old: Interval, cover: Sequence[Interval]) -> Iterator[tuple[datetime, datetime]]:
    free_from = old.starts_at
    index = max(0, bisect_right(cover, old.starts_at, key=lambda interval: interval.starts_at) - 1)
    while index < len(cover) and cover[index].starts_at < old.ends_at:
        if cover[index].starts_at > free_from:
            yield free_from, cover[index].starts_at
        free_from, index = max(free_from, cover[index].ends_at), index + 1
    if free_from < old.ends_at:
        yield free_from, old.ends_at


def _same_pace(step: int, usual: int) -> bool:
    """Months differ in length, and so do days when the clocks change."""
    return step <= usual * 1.12


def _by_whole_minute(arrivals: Mapping[datetime, float | None]) -> list[Interval]:
    totals: dict[datetime, float] = defaultdict(float)
    for start, amount in arrivals.items():
        if amount is not None:
            totals[start.replace(second=0, microsecond=0)] += amount
    return [Interval(start, 1, total) for start, total in sorted(totals.items())]
