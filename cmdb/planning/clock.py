"""Moments as whole minutes since 1970, in UTC and on a local clock, for many at once."""

import functools
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Whole = NDArray[np.int64]

DAY = 24 * 60
WEEK = 7 * DAY
MINUTE = timedelta(minutes=1)
# Every offset from UTC in use is a multiple of this, and the clocks change at a multiple of it.
QUARTER = 15
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def minute_of(moment: datetime) -> int:
    return (moment - _EPOCH) // MINUTE


def moment_of(minute: float) -> datetime:
    return _EPOCH + minute * MINUTE


def day_number(day: date) -> int:
    return (day - _EPOCH.date()).days


def date_of(number: int) -> date:
    return _EPOCH.date() + timedelta(days=number)


def on_the_clock(minutes: Whole, zone: ZoneInfo) -> Whole:
    """What the zone's clocks show at these minutes, which are in order."""
    first, last = int(minutes[0]) // DAY, int(minutes[-1]) // DAY
    offsets = np.concatenate([_offsets(zone, day) for day in range(first, last + 1)])
    return np.asarray(minutes + offsets[(minutes - first * DAY) // QUARTER])


@functools.lru_cache(maxsize=4096)
def _offsets(zone: ZoneInfo, day: int) -> Whole:
    """In each quarter of an hour of a day in UTC."""

    def offset(minute: int) -> int:
        return (moment_of(minute).astimezone(zone).utcoffset() or timedelta()) // MINUTE

    quarters = range(day * DAY, (day + 1) * DAY, QUARTER)
    if offset(quarters[0]) == offset(quarters[-1]):
        return np.full(len(quarters), offset(quarters[0]))
    return np.array([offset(minute) for minute in quarters])
