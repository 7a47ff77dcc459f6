"""How busy each day was, apart from its shape: shifts, trend and drift, and where they lead."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ._days import Days
from ._outlook import Floats, quantile

_SHIFT_COST = 9.0  # in log-likelihood; a single day, however odd, costs less than a shift
_ODD_DAY_COST = 6.0
_UNSETTLED = 0.1  # of the change from the day before
_TREND_COST = 10.0
_TREND_WINDOW = 42  # readings
_STEEPEST = 0.05  # a day; anything steeper is followed as shifts
_TREND_DAYS = 60  # a trend fades, and adds at most this many days of growth
_LEAD = 4  # days: the middle of a week ahead
_LEAST_NOISE = 0.01
_USUAL = 14  # days for which a level has held
_HALF_LIVES = np.array([2.0, 5.0, 12.0, 40.0])  # days
# The chance that a new level lasts, by the days for which it has held. Holidays and campaigns end within a week.
_LASTING = (0.0, 0.2, 0.45, 0.65, 0.8, 0.9, 0.95, 1.0)
_LIKELY = 0.4  # a level with this chance lies inside the interval


@dataclass(frozen=True)
class Level:
    past: Floats  # of each day, as a factor on the shape
    latest: float
    before: float  # what it returns to if the latest level does not last
    lasting: float = 1.0
    growth: float = 0.0  # each day, as a share of the latest level
    doubt: float = 0.0  # the relative error in a week that comes from the level's own wandering

    def as_foreseen(self) -> Floats:
        """Each day's level as it looked from some days before, so that errors against it are a forecast's."""
        days = np.arange(len(self.past))
        lead = np.minimum(days, _LEAD)
        return np.asarray(self.past[days - lead] * np.exp(self.growth * lead))

    def doubt_after(self, days: Floats) -> Floats:
        return self.doubt * np.sqrt(np.maximum(days / _LEAD, 1.0))

    def ahead(self, days: Floats) -> tuple[Floats, Floats, Floats]:
        """The expected level; and the lowest and the highest that are likely, while a shift may yet be undone."""
        kept = self.lasting + (1 - self.lasting) * np.exp(-days / 1.5)
        grown = self.growth * _TREND_DAYS * -np.expm1(-days / _TREND_DAYS)
        growth = np.where(grown > 0, 1 + grown, np.exp(-abs(grown)))
        mean, stays, returns = (
            (share * self.latest + (1 - share) * self.before) * growth
            for share in (kept, np.minimum(kept / _LIKELY, 1.0), np.maximum(1 - (1 - kept) / _LIKELY, 0.0))
        )
        return mean, np.minimum(stays, returns), np.maximum(stays, returns)


class Readings(NamedTuple):
    """The days that say something of the level."""

    day: Floats
    value: Floats  # the logarithm of the day's total over its shape's
    noise: Floats  # the standard deviation of that


def find_level(days: Days, values: Floats, shape: Floats) -> Level:
    readings = read_levels(days, values, shape)
    if len(readings.day) < 6 or days.weeks < 1.5:
        return Level(np.ones(len(values)), 1.0, 1.0)
    slope, steps = _slope_and_steps(readings)
    today = days.now / values.shape[1] - 0.5
    trend = slope * (readings.day - today)
    flat = readings.value - trend
    path, doubt = _drift(readings, flat, steps)

    latest, before, lasting = _prospects(flat, readings.noise, steps, path)
    every_day = np.arange(len(values))
    past = np.exp(np.interp(every_day, readings.day, path) + slope * (every_day - today))
    return Level(past, float(np.exp(latest)), float(np.exp(before)), lasting, slope, doubt)


def _prospects(flat: Floats, noise: Floats, steps: Floats, path: Floats) -> tuple[float, float, float]:
    """The latest level, the one that it would return to, and the chance that it lasts."""
    starts = np.flatnonzero(np.diff(steps, prepend=np.inf))
    lengths = np.diff(starts, append=len(steps))
    ends, held = starts + lengths - 1, int(lengths[-1])
    usual = float(path[ends[lengths >= _USUAL][-1]]) if lengths.max() >= _USUAL else None
    if usual is not None and held < _USUAL:
        # A return to the usual level needs no time to prove itself, and shows in a single day.
        if abs(flat[-1] - usual) < 2.5 * noise[-1] and abs(flat[-1] - path[-1]) > 5 * noise[-1]:
            return usual, float(path[-1]), _LASTING[5]
        if abs(path[-1] - usual) < 2 * noise[-1]:
            return float(path[-1]), usual, _LASTING[min(held, 7)]
    before = float(path[ends[lengths >= 7][-1]]) if lengths.max() >= 7 else quantile(flat, 0.5)
    return float(path[-1]), before, _LASTING[min(held, 7)]


def read_levels(days: Days, values: Floats, shape: Floats) -> Readings:
    totals, expected = values.sum(axis=1), (shape * days.seen).sum(axis=1)
    usual = float(shape.sum(axis=1).mean())
    # A closed day says nothing, and neither does one of which gaps leave much less than of the others.
    covered = quantile(days.seen.mean(axis=1)[days.seen.any(axis=1)], 0.5)
    telling = np.flatnonzero(expected > covered * np.maximum(0.15 * usual, 0.4 * shape.sum(axis=1)))
    if len(telling) < 2:
        return Readings(*np.zeros((3, 0)))
    totals, expected = totals[telling], expected[telling]
    floor = 0.5 * days.unit + 1e-4 * usual
    value = np.log((totals / expected * usual + floor) / (usual + floor))
    counting = days.unit / (np.clip(expected, totals, 3 * (totals + days.unit)) + floor)
    # Differences over two days see the noise that lasts overnight, and hardly see a shift.
    lag = min(2, len(value) - 1)
    scatter = quantile(abs(value[lag:] - value[:-lag]), 0.7) / 1.466
    own = max(scatter**2 * (1 + 1 / days.weeks) - quantile(counting, 0.5), _LEAST_NOISE**2)
    return Readings(telling.astype(np.float64), value, np.sqrt(own + counting))


def weekly_slope(day: Floats, value: Floats) -> float:
    """The median growth a day between equal weekdays, which no error in the weekly shape can move."""
    apart = day[:, None] - day
    pairs = (apart > 0) & (apart % 7 == 0) & (apart <= 21)
    slope = quantile((value[:, None] - value)[pairs] / apart[pairs], 0.5) if pairs.sum() >= 7 else 0.0
    return min(max(slope, -_STEEPEST), _STEEPEST)


def _slope_and_steps(readings: Readings) -> tuple[float, Floats]:
    """The cheaper of two accounts of the recent readings: steps alone, or steps on a trend."""
    day, value, noise = (column[-_TREND_WINDOW:] for column in readings)
    slope = weekly_slope(day, value)
    # The first test is only quicker: a line that rises less than the noise cannot win the second.
    telling = abs(slope) * (day[-1] - day[0]) > noise.min()
    if not telling or _steps(value - slope * day, noise)[0] + _TREND_COST > _steps(value, noise)[0]:
        slope = 0.0
    return slope, _steps(readings.value - slope * (readings.day - day[-1]), readings.noise)[1]


def _steps(value: Floats, noise: Floats) -> tuple[float, Floats]:
    """The likeliest staircase through the values, by dynamic programming over its height, and its cost."""
    # A shift begins in the middle of a day, so its first reading need not agree closely with its only other one.
    noise = np.append(noise[:-2], [np.hypot(noise[-2], _UNSETTLED * (value[-2] - value[-3])), noise[-1]])
    misfit = np.minimum(0.5 * ((value[:, None] - value) / noise[:, None]) ** 2, _ODD_DAY_COST)
    costs = misfit.copy()
    for row in range(1, len(value)):
        costs[row] += np.minimum(costs[row - 1], costs[row - 1].min() + _SHIFT_COST)
    cheapest, heights = costs.min(axis=1), costs.argmin(axis=1)
    for row in range(len(value) - 2, -1, -1):
        if costs[row, heights[row + 1]] <= cheapest[row] + _SHIFT_COST:
            heights[row] = heights[row + 1]
    return float(cheapest[-1]), value[heights]


def _drift(readings: Readings, flat: Floats, steps: Floats) -> tuple[Floats, float]:
    """The level along each step, smoothed with the memory that would have foretold the readings best."""
    day, _, noise = readings
    off = flat - steps
    weight = np.where(abs(off) > 4 * noise, 0.05, 1.0) / noise**2
    off = np.clip(off, -2 * noise, 2 * noise)
    apart = day[:, None] - day
    stair = np.cumsum(np.diff(steps, prepend=steps[0]) != 0)
    kernels = 0.5 ** (abs(apart) / _HALF_LIVES[:, None, None]) * (stair[:, None] == stair) * weight

    earlier = kernels * (apart >= _LEAD)
    tested = earlier[-1].sum(axis=1) > 0
    if not tested.any():
        return steps + kernels[-1] @ off / kernels[-1].sum(axis=1), 0.0
    foretold = earlier[:, tested] @ off / np.maximum(earlier[:, tested].sum(axis=2), 1e-300)
    misses = (foretold - off[tested]) ** 2 @ weight[tested]
    trust = np.exp(-0.25 * (misses - misses.min()))
    path = (trust / trust.sum()) @ (kernels @ off / kernels.sum(axis=2))
    wander = misses.min() / weight[tested].sum() - np.average((path - off) ** 2, weights=weight)
    return steps + path, float(np.sqrt(max(wander, 0.0)))
