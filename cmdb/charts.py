"""A process's last week and its forecast, as the parts of a drawing. Positions are percentages."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from itertools import groupby
from typing import NamedTuple
from zoneinfo import ZoneInfo

from cmdb.models import Process, Uplift
from cmdb.planning.days_off import DaysOff, Holiday
from cmdb.planning.demand import Forecast, forecast, observed, uplifts_of
from cmdb.planning.timeline import Timeline

PAST = timedelta(weeks=1)
_HOUR, _DAY = timedelta(hours=1), timedelta(days=1)
_MOST_DAY_LABELS = 12
_ROOM_FOR_A_LABEL = 95


class Stretch(NamedTuple):
    start: datetime
    end: datetime
    hourly: float


@dataclass(frozen=True)
class DemandChart:
    forecast: Forecast
    zone: str
    highest: float  # arrivals an hour
    now: float
    recorded: list[str]  # the points of each line; a gap in the records parts two
    expected: str
    band: str
    days: list[tuple[float, date]]
    holidays: list[tuple[float, float, Holiday]]  # left and width
    uplifts: list[tuple[float, float, Uplift]]
    last_week: float | None  # arrivals on record
    next_week: float
    next_days: int  # 7, unless less is planned


@dataclass(frozen=True)
class _Frame:
    start: datetime
    end: datetime
    highest: float

    def left(self, moment: datetime) -> float:
        return round(100 * min(max((moment.astimezone(UTC) - self.start) / (self.end - self.start), 0), 1), 2)

    def span(self, start: datetime, end: datetime) -> tuple[float, float]:
        return self.left(start), round(self.left(end) - self.left(start), 2)

    def points(self, stretches: list[Stretch], grain: timedelta) -> list[str]:
        """A slope through short intervals, and a stair for long ones."""
        points = []
        for start, end, hourly in stretches:
            stair = grain > _HOUR or end - start > grain or len(stretches) == 1
            top = round(100 - 100 * hourly / self.highest, 1)
            points += [f"{self.left(at)},{top}" for at in ((start, end) if stair else (start + (end - start) / 2,))]
        return points


def demand_chart(process: Process, now: datetime) -> DemandChart:
    timeline = Timeline.from_moment(now)
    made, start, zone = forecast(process, timeline), timeline.origin - PAST, process.zone
    grain = made.grain or timeline.slot
    intervals = observed(process, start, now)
    recorded = list(_recorded(intervals, grain))
    expected, low, high = (list(_ahead(values, timeline)) for values in (made.arrivals, made.low, made.high))
    frame = _Frame(start, timeline.end, _round_up(max(stretch.hourly for stretch in (*recorded, *high))))

    first, last = start.astimezone(zone).date(), timeline.end.astimezone(zone).date()
    dates = (first + count * _DAY for count in range(1, (last - first).days + 1))
    days = [(left, day) for day in dates if (left := frame.left(_midnight(day, zone))) < _ROOM_FOR_A_LABEL]
    coming = {holiday.day: holiday for holiday in made.holidays}
    holidays = [coming.get(holiday.day, holiday) for holiday in DaysOff.of(process).between(first, last)]
    uplifts = [row for row in uplifts_of([process])[process] if row.starts_at < timeline.end and row.ends_at > start]
    return DemandChart(
        forecast=made,
        zone=zone.key,
        highest=frame.highest,
        now=frame.left(timeline.origin),
        recorded=[" ".join(frame.points(line, grain)) for line in _unbroken(recorded, grain)],
        expected=" ".join(frame.points(expected, grain)),
        band=" ".join([*frame.points(high, grain), *reversed(frame.points(low, grain))]),
        days=days[:: math.ceil(len(days) / _MOST_DAY_LABELS)],
        holidays=[(*frame.span(_midnight(one.day, zone), _midnight(one.day + _DAY, zone)), one) for one in holidays],
        uplifts=[(*frame.span(row.starts_at, row.ends_at), row) for row in uplifts],
        last_week=sum(arrivals for _start, _end, arrivals in intervals) if intervals else None,
        next_week=sum(made.arrivals[: PAST // timeline.slot]),
        next_days=min(PAST, timeline.end - timeline.origin).days,
    )


def _midnight(day: date, zone: ZoneInfo) -> datetime:
    return datetime.combine(day, time(), zone)


def _recorded(intervals: list[tuple[datetime, datetime, float]], grain: timedelta) -> Iterator[Stretch]:
    """Summed to the grain of the forecast, so that they scatter as its interval says."""
    for _cell, several in groupby(intervals, lambda interval: interval[0].timestamp() // grain.total_seconds()):
        starts, ends, arrivals = zip(*several, strict=True)
        hours = sum((end - start) / _HOUR for start, end in zip(starts, ends, strict=True))
        yield Stretch(starts[0], max(ends), sum(arrivals) / hours)


def _ahead(values: list[float], timeline: Timeline) -> Iterator[Stretch]:
    slot = 0
    for value, equal in groupby(values):
        first, slot = slot, slot + len(list(equal))
        yield Stretch(timeline.moment(first), timeline.moment(slot), value * (_HOUR / timeline.slot))


def _unbroken(stretches: list[Stretch], grain: timedelta) -> list[list[Stretch]]:
    lines: list[list[Stretch]] = []
    for stretch in stretches:
        if not lines or stretch.start - lines[-1][-1].end >= grain:
            lines.append([])
        lines[-1].append(stretch)
    return lines


def _round_up(value: float) -> float:
    if value <= 0:
        return 1.0
    unit = 10.0 ** math.floor(math.log10(value)) / 2
    return math.ceil(value * 1.02 / unit) * unit
