"""Recorded demand, read in bulk and laid out on a process's local clock."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple, Self
from zoneinfo import ZoneInfo

import numpy as np
from django.db import connection

from cmdb.models import Demand, Uplift

from .clock import DAY, QUARTER, WEEK, Floats, Whole, minute_of, on_the_clock

# Little is left of demand under a deeper cut than this, and scaling that up would be guesswork.
_DEEPEST_CUT = 0.1
# Packed by the database, since making Python objects of the rows would take longer than forecasting from them.
_READ = f"""
    SELECT (
        SELECT string_agg(
            float8send(date_part('epoch', starts_at)) || float8send(minutes::float8) || float8send(arrivals), ''
        )
        FROM {Demand._meta.db_table}
        WHERE process_id = asked.process AND starts_at <= latest.at
            AND starts_at > latest.at - asked.reach * interval '1 s'
    )
    FROM unnest(%s::bigint[], %s::timestamptz[], %s::float8[]) WITH ORDINALITY AS asked (process, until, reach, place),
    LATERAL (
        SELECT max(starts_at) AS at FROM {Demand._meta.db_table}
        WHERE process_id = asked.process AND starts_at < asked.until
    ) AS latest
    ORDER BY asked.place
"""


class Records(NamedTuple):
    """Intervals in order, in minutes, that do not overlap."""

    starts: Floats
    lengths: Floats
    arrivals: Floats


def read_records(wanted: Sequence[tuple[int, datetime, timedelta]]) -> list[Records | None]:
    """For each (process id, moment, reach): its last interval before that moment, and those in reach before it."""
    if not wanted:
        return []
    keys, moments, reaches = zip(*wanted, strict=True)
    with connection.cursor() as cursor:
        cursor.execute(_READ, [list(keys), list(moments), [reach.total_seconds() for reach in reaches]])
        return [_unpack(packed) if packed else None for (packed,) in cursor.fetchall()]


def _unpack(packed: bytes) -> Records:
    rows = np.frombuffer(packed, ">f8").astype(np.float64).reshape(-1, 3)
    seconds, lengths, arrivals = rows[rows[:, 0].argsort()].T
    starts = seconds / 60
    # Intervals that overlap must not multiply, and a week of the last one says all that it has to say.
    kept = np.minimum(lengths, np.diff(starts, append=starts[-1] + WEEK))
    return Records(starts, kept, arrivals * (kept / lengths))


def uplift_factors(uplifts: Sequence[Uplift], starts: Whole, length: int) -> Floats:
    """The mean factor on demand in the `length` minutes from each start. Uplifts that overlap multiply."""
    factors = np.ones(len(starts))
    for uplift in uplifts:
        shared = np.minimum(starts + length, minute_of(uplift.ends_at)) - np.maximum(
            starts, minute_of(uplift.starts_at)
        )
        factors *= 1 + (uplift.factor - 1) * np.maximum(shared, 0) / length
    return factors


@dataclass(frozen=True)
class Grid:
    """Cells of equal length on a local clock, numbered from 1970. Every day has the same number of them."""

    zone: ZoneInfo
    minutes: int
    offset: int = 0  # of the cells from midnight

    @classmethod
    def fitting(cls, records: Records, zone: ZoneInfo, slot: int) -> Self:
        """Cells as the records have them, so that nothing is blurred, but no shorter than a slot."""
        usual = round(float(np.sort(records.lengths)[len(records.lengths) // 2]))
        if usual >= DAY - 60:  # a day on which the clocks go forward
            usual = DAY
        if usual <= slot or DAY % usual:
            return cls(zone, slot)
        latest = on_the_clock(records.starts[-1:].astype(np.int64), zone)
        return cls(zone, usual, int(latest[0]) % usual)

    @property
    def per_day(self) -> int:
        return DAY // self.minutes

    @property
    def tick(self) -> int:
        """The longest span of real time that never straddles two cells."""
        return math.gcd(self.minutes, self.offset, QUARTER)

    def cells_at(self, minutes: Whole) -> Whole:
        return (on_the_clock(minutes, self.zone) - self.offset) // self.minutes

    def days_of(self, cells: Whole) -> Whole:
        """The local day that holds the middle of each cell."""
        return (cells * self.minutes + self.offset + self.minutes // 2) // DAY

    def cells_of(self, day: int) -> Whole:
        return day * self.per_day - (self.offset + self.minutes // 2) // self.minutes + np.arange(self.per_day)

    def lay_out(self, records: Records, uplifts: Sequence[Uplift]) -> tuple[Whole, Floats]:
        """Cells in a row, and the arrivals in each as if it had no uplift; NaN where nothing is on record.

        The hour that the clocks repeat gets the mean of both, and the one that they skip is missing.
        """
        ends = records.starts + records.lengths
        edges = np.arange(int(records.starts[0]) // self.tick, math.ceil(ends[-1] / self.tick) + 1) * self.tick
        knots = np.column_stack([records.starts, ends]).ravel()

        def in_each_tick(amounts: Floats) -> Floats:
            so_far = np.concatenate([[0.0], amounts.cumsum()]).repeat(2)[1:-1]
            return np.asarray(np.maximum(np.diff(np.interp(edges, knots, so_far)), 0.0))

        factors = uplift_factors(uplifts, edges[:-1], self.tick)
        usable = factors >= _DEEPEST_CUT
        cells = self.cells_at(edges[:-1])
        places = cells - cells.min()
        arrivals = np.bincount(places, in_each_tick(records.arrivals) * usable)
        covered = np.bincount(places, in_each_tick(records.lengths) * factors * usable) / self.minutes
        values = arrivals / np.where(covered > 1e-6, covered, np.nan)
        return cells.min() + np.arange(len(values)), values.round(9)
