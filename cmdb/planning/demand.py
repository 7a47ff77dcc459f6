"""Expected demand: the library's forecast on each process's local clock, with its holidays and uplifts."""

import functools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import numpy as np
from django.contrib.postgres.aggregates import ArrayAgg
from django.db.models import Q, prefetch_related_objects
from django.utils.formats import date_format
from django.utils.translation import gettext as _

import slackwater
from cmdb.models import Process, Uplift

from .clock import MINUTE, Floats, Whole, date_of, day_number, minute_of, moment_of
from .days_off import DaysOff, Holiday, mean_profile, profile, surroundings
from .records import Grid, Records, read_records, uplift_factors
from .timeline import Timeline

HISTORY = timedelta(weeks=8)
OLD_AFTER = timedelta(weeks=1)
_HOLIDAY_SPREAD = 0.3  # a judgement: holidays are too few to measure it
_TO_80_PERCENT = 1.2816  # standard deviations


@dataclass(frozen=True)
class Forecast:
    arrivals: list[float]  # in each slot
    warning: str | None = None
    spread: float = 0.0  # the coefficient of variation of the level around the forecast, without Poisson noise
    # Each slot's share of the 80% interval for the arrivals in `grain`.
    low: list[float] = field(default_factory=list)
    high: list[float] = field(default_factory=list)
    grain: timedelta | None = None  # the length of the intervals forecast; None without demand on record
    holidays: list[Holiday] = field(default_factory=list)
    uplifts: list[Uplift] = field(default_factory=list)


def forecast(process: Process, timeline: Timeline) -> Forecast:
    return forecasts([process], timeline)[process]


def forecasts(processes: Iterable[Process], timeline: Timeline) -> dict[Process, Forecast]:
    """In at most four queries, however many processes there are."""
    processes = list(processes)
    prefetch_related_objects(processes, "calendar")
    recent = read_records([(process.pk, timeline.moment(1), HISTORY) for process in processes])
    uplifts = uplifts_of(processes)
    drafts = {
        process: _Draft(process, records, uplifts[process], timeline)
        for process, records in zip(processes, recent, strict=True)
        if records
    }
    wanted = [(process, past) for process, draft in drafts.items() for past in draft.past_holidays()]
    around = read_records([(process.pk, *surroundings(past)) for process, past in wanted])
    for (process, past), records in zip(wanted, around, strict=True):
        if records:
            drafts[process].learn(past, records)
    return {
        process: drafts[process].finish() if process in drafts else _nothing(process, timeline) for process in processes
    }


def observed(process: Process, start: datetime, end: datetime) -> list[tuple[datetime, datetime, float]]:
    """The start, end and arrivals of the recorded intervals that lie wholly inside the span, in order."""
    rows = process.demand.filter(starts_at__gte=start, starts_at__lt=end).values_list(
        "starts_at", "minutes", "arrivals"
    )
    intervals = ((begins, begins + minutes * MINUTE, arrivals) for begins, minutes, arrivals in rows)
    return [interval for interval in intervals if interval[1] <= end]


def uplifts_of(processes: Sequence[Process]) -> dict[Process, list[Uplift]]:
    rows = Uplift.objects.annotate(covers=ArrayAgg("processes", filter=Q(processes__isnull=False), default=[]))
    uplifts = list(rows.order_by("starts_at", "id"))
    return {process: [row for row in uplifts if not row.covers or process.pk in row.covers] for process in processes}


def _nothing(process: Process, timeline: Timeline) -> Forecast:
    warning = _("%s has no demand on record, so its outages are priced at nothing.") % process
    return Forecast([0.0] * timeline.horizon, warning, low=[0.0] * timeline.horizon, high=[0.0] * timeline.horizon)


class _Draft:
    """One process's forecast, which waits for the records of past holidays."""

    def __init__(self, process: Process, records: Records, uplifts: list[Uplift], timeline: Timeline) -> None:
        self._process, self._uplifts, self._timeline = process, uplifts, timeline
        self._latest = moment_of(records.starts[-1]).astimezone(process.zone)
        self._days_off = DaysOff.of(process)
        self._grid = grid = Grid.fitting(records, process.zone, timeline.slot // MINUTE)
        self._tick = math.gcd(grid.tick, timeline.slot // MINUTE)
        self._ticks = np.arange(minute_of(timeline.origin), minute_of(timeline.end), self._tick)
        self._ahead = grid.cells_at(self._ticks)

        self._cells, self._history = grid.lay_out(records, uplifts)
        if np.isnan(self._history).all():
            self._cells, self._history = grid.lay_out(records, [])
        ordinary = np.where(self._days_off.among(grid.days_of(self._cells)), np.nan, self._history)
        if not np.isnan(ordinary).all():
            self._history = ordinary

        days = grid.days_of(self._ahead)
        coming = self._days_off.between(date_of(int(days.min())), date_of(int(days.max())))
        self._precedents = {holiday: self._days_off.precedents(holiday, self._latest.date()) for holiday in coming}
        self._profiles: dict[Holiday, Floats] = {}

    def past_holidays(self) -> set[Holiday]:
        return {past for several in self._precedents.values() for past in several}

    def learn(self, past: Holiday, records: Records) -> None:
        shares = profile(past, self._grid, *self._grid.lay_out(records, self._uplifts), self._days_off)
        if shares is not None:
            self._profiles[past] = shares

    def finish(self) -> Forecast:
        grid, timeline = self._grid, self._timeline
        leads = self._leads(self._ahead)
        weeks = int(leads.max()) // (7 * grid.per_day) + 2
        outlook, spread = _solve(self._history.tobytes(), grid.per_day, weeks * 7 * grid.per_day)
        table = outlook[:, leads]
        holidays = [self._keep(holiday, table, outlook[0], leads) for holiday in self._precedents]

        uplifts = [row for row in self._uplifts if row.starts_at < timeline.end and row.ends_at > timeline.origin]
        table *= uplift_factors(uplifts, self._ticks, self._tick) * self._tick / grid.minutes
        arrivals, low, high = table.reshape(3, timeline.horizon, -1).sum(axis=2).round(6).tolist()
        return Forecast(
            arrivals, self._warning(), round(spread, 4), low, high, grid.minutes * MINUTE, holidays, uplifts
        )

    def _leads(self, cells: Whole) -> Whole:
        """How far each cell lies after the history. Whole weeks are dropped from a long gap: no trend lasts so long."""
        week = 7 * self._grid.per_day
        leads = cells - self._cells[-1] - 1
        leads -= max(0, int(leads.min()) // week - 1) * week
        return np.asarray(np.where(leads < 0, leads % week, leads))

    def _keep(self, holiday: Holiday, table: Floats, mean: Floats, leads: Whole) -> Holiday:
        """Put the holiday's demand into the table of mean, low and high."""
        grid, number = self._grid, day_number(holiday.day)
        on_it, cells = grid.days_of(self._ahead) == number, grid.cells_of(number)
        week = 7 * grid.per_day
        places = self._ahead[on_it] - cells[0]
        first = int(leads[on_it][0] - places[0])
        rest_day = first + (self._days_off.rest_day - holiday.day.weekday()) % 7 * grid.per_day
        usual = float(mean[max(first, 0) :][:week].mean())

        known = [past for past in self._precedents[holiday] if past in self._profiles]
        chosen = [past for past in known if self._days_off.is_same(past, holiday)] or known
        like_a_sunday = mean.take(rest_day + np.arange(grid.per_day), mode="wrap")
        expected = mean_profile((self._profiles[past] * usual for past in chosen), like_a_sunday)[places]
        reach = _TO_80_PERCENT * np.sqrt(expected + (_HOLIDAY_SPREAD * expected) ** 2)
        table[:, on_it] = expected, np.maximum(expected - reach, 0), expected + reach
        return holiday._replace(precedents=len(chosen))

    def _warning(self) -> str | None:
        if self._timeline.origin - self._latest > OLD_AFTER:
            return _(
                "The demand of %(process)s ends on %(day)s. It is continued by weekday and time of day; "
                "import recent demand for a truer price."
            ) % {"process": self._process, "day": date_format(self._latest, "j F Y")}
        week = 7 * self._grid.per_day
        if len(np.unique(self._cells[~np.isnan(self._history)] % week)) < 0.9 * week:
            message = _("The demand of %s does not cover a whole week. The gaps are filled from the other days.")
            return message % self._process
        return None


@functools.lru_cache(maxsize=256)
def _solve(packed: bytes, slots_per_day: int, horizon: int) -> tuple[Floats, float]:
    """Mean, low and high as rows, and the spread. Kept, since pages ask again long before new demand comes in."""
    history = [None if math.isnan(value) else min(value, 1e15) for value in np.frombuffer(packed).tolist()]
    problem = {"kind": "forecast", "history": history, "slots_per_day": slots_per_day, "horizon": horizon}
    result = slackwater.solve(problem)
    return np.array([result["mean"], result["low"], result["high"]]), result["spread"]
