"""A level times the shape of a week, each fitted with the other held, and with outliers tamed."""

import math
from typing import NamedTuple

import numpy as np

from .._kind import Budget, Outcome
from ._days import GLITCH, Days
from ._errors import burst_factor, carry_over, find_noise, spread_of, tails, tamed
from ._history import relevant
from ._level import Level, find_level
from ._momentum import with_momentum
from ._outlook import Floats, Outlook, Whole, nothing, quantile
from ._problem import ForecastProblem
from ._shape import Shape, days_of_old_shape, find_shape, rough_shape
from ._weekdays import first_level, without_odd_days

_HIGHEST = 3.0  # times the highest value on record: the factors of an erratic history can multiply to any height
_UNKNOWN_SHAPE = 0.5  # the relative error of taking a part of a day for the whole: a judgement


class _Fit(NamedTuple):
    level: Level
    shape: Shape
    ordinary: Floats  # the values with their outliers tamed


def auto(problem: ForecastProblem, budget: Budget) -> Outcome:
    day = problem.slots_per_day
    history, gap = relevant(problem.history, day)
    if not np.nansum(history) > 0:
        return nothing(problem.horizon).outcome()
    if 2 * len(history) < day:
        return _without_shape(history, problem.horizon).outcome()
    days, fit = _fit(Days.of(history, day))
    if old := days_of_old_shape(days, fit.ordinary, fit.shape.past):
        days, fit = _fit(Days.of(history[old * day - days.now :], day))
    return _outlook(days, fit, gap + np.arange(problem.horizon)).outcome()


def _without_shape(history: Floats, horizon: int) -> Outlook:
    """Less than half a day says nothing of the rest of it."""
    values = history[~np.isnan(history)]
    usual = float(np.minimum(values, GLITCH * quantile(values, 0.75) or np.inf).mean())
    spread = math.hypot(_UNKNOWN_SHAPE, float(np.std(np.minimum(values / usual, GLITCH))))
    reach = 1.28 * math.sqrt((spread * usual) ** 2 + min(usual, usual**2))
    mean, low, high = (np.full(horizon, usual + side * reach) for side in (0, -1, 1))
    return Outlook(mean, low, high, spread)


def _fit(days: Days) -> tuple[Days, _Fit]:
    first = first_level(days, rough_shape(days, np.ones(len(days.values))))
    days = without_odd_days(days, rough_shape(days, first), first)
    level = find_level(days, days.values, rough_shape(days, first))
    rough = rough_shape(days, level.past)
    shape = find_shape(days, tamed(days, rough * level.past[:, None]), level.past)
    level = find_level(days, days.values, (shape.past + rough) / 2)
    ordinary = tamed(days, shape.past * level.past[:, None])
    return days, _Fit(level, find_shape(days, ordinary, level.past), ordinary)


def _outlook(days: Days, fit: _Fit, leads: Whole) -> Outlook:
    level, shape, ordinary = fit
    day = days.values.shape[1]
    fitted, days_ahead = shape.past * level.past[:, None], (leads + 0.5) / day
    bursts = burst_factor(days, ordinary, level.past)
    pattern = shape.ahead.ravel()[(days.now + leads) % (7 * day)] * bursts
    pattern *= with_momentum(carry_over(days, ordinary, fitted, leads), days, fitted, leads)

    foreseen = shape.past * level.as_foreseen()[:, None] * bursts
    noise = find_noise(days, foreseen)

    def edge(height: Floats, reach: float) -> Floats:
        middle = np.minimum(pattern * height, _HIGHEST)
        deviation = np.hypot(noise.deviation(middle), middle * level.doubt_after(days_ahead))
        return _scaled(middle + reach * deviation, days.scale)

    mean, low, high = map(edge, level.ahead(days_ahead), (0, *tails(days, foreseen, noise)))
    return Outlook(mean, low, high, math.hypot(spread_of(days, ordinary, fitted), level.doubt))


def _scaled(shares: Floats, scale: float) -> Floats:
    """Without the dust of floating point, so that an exact series is continued exactly."""
    return np.round(shares * scale, 9 - math.floor(math.log10(scale)))
