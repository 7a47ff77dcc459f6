"""The holidays of a process, and what earlier ones say of the demand on the next."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple

import numpy as np

from cmdb import public_holidays
from cmdb.models import Process

from .clock import Floats, Whole, date_of, day_number
from .records import Grid

_LOOK_BACK = timedelta(weeks=57)  # far enough to find last year's Easter
_PRECEDENTS = 4
_AROUND = 7  # days to either side of a holiday that show what was usual then


class Holiday(NamedTuple):
    day: date
    name: str
    precedents: int = 0  # the past holidays that its demand is forecast from


@dataclass(frozen=True)
class DaysOff:
    country: str
    subdivision: str
    closed: dict[date, str]

    @classmethod
    def of(cls, process: Process) -> "DaysOff":
        calendar = process.calendar
        closed = dict.fromkeys(calendar.holidays, calendar.name) if calendar else {}
        return cls(process.country.upper(), process.subdivision, closed)

    @property
    def rest_day(self) -> int:
        """Sunday, or its like where the weekend falls on other days."""
        return max(public_holidays.weekend(self.country))

    def between(self, first: date, last: date) -> list[Holiday]:
        named = dict(self.closed)
        for year in range(first.year, last.year + 1) if self.country else ():
            named |= public_holidays.of_year(self.country, self.subdivision, year)
        return sorted(Holiday(day, name) for day, name in named.items() if first <= day <= last)

    def among(self, days: Whole) -> np.ndarray:
        """Which of these day numbers, which are in order, are holidays."""
        holidays = self.between(date_of(int(days[0])), date_of(int(days[-1])))
        return np.isin(days, [day_number(holiday.day) for holiday in holidays])

    def precedents(self, coming: Holiday, last_on_record: date) -> list[Holiday]:
        """The same holiday a year before, and the latest others. A weekend's says little of a weekday's."""
        weekend = public_holidays.weekend(self.country)
        past = self.between(last_on_record - _LOOK_BACK, min(last_on_record, coming.day - timedelta(days=1)))
        alike = [one for one in past if (one.day.weekday() in weekend) == (coming.day.weekday() in weekend)]
        same = [one for one in past if self.is_same(one, coming) and (one in alike or coming.day.weekday() in weekend)]
        return sorted({*same[-1:], *alike[-_PRECEDENTS:]})

    def is_same(self, past: Holiday, coming: Holiday) -> bool:
        if self.closed.get(coming.day) == coming.name:  # a calendar's days have no names of their own
            return (past.day.month, past.day.day) == (coming.day.month, coming.day.day)
        return past.name == coming.name


def surroundings(holiday: Holiday) -> tuple[datetime, timedelta]:
    """The end and the length of a span that holds the days around it, in any time zone."""
    return datetime.combine(holiday.day + timedelta(days=_AROUND + 2), time(), UTC), timedelta(days=2 * _AROUND + 3)


def profile(holiday: Holiday, grid: Grid, cells: Whole, values: Floats, days_off: DaysOff) -> Floats | None:
    """Its demand in each cell of the day, over the mean of an ordinary week then. None if too little is on record."""
    days, number = grid.days_of(cells), day_number(holiday.day)
    known = ~np.isnan(values)
    own = known & (days == number)
    ordinary = known & (abs(days - number) <= _AROUND) & ~days_off.among(days)
    if 2 * own.sum() < grid.per_day or ordinary.sum() < 3 * grid.per_day:
        return None
    in_week = cells[ordinary] % (7 * grid.per_day)
    usual = np.average(values[ordinary], weights=1 / np.bincount(in_week)[in_week])
    if not usual:
        return None
    shares = np.full(grid.per_day, np.nan)
    shares[cells[own] - grid.cells_of(number)[0]] = values[own] / usual
    return shares


def mean_profile(profiles: Iterable[Floats], otherwise: Floats) -> Floats:
    table = np.array(list(profiles)).reshape(-1, len(otherwise))
    counts = (~np.isnan(table)).sum(axis=0)
    return np.where(counts > 0, np.nansum(table, axis=0) / np.maximum(counts, 1), otherwise)
