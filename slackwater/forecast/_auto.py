"""A level times the shape of a week, each fitted with the other held, and with outliers tamed."""

import math
from typing import NamedTuple

import numpy as np

from .._kind import Budget, Outcome
from ._days import GLITCH, WEEKS, Days
from ._errors import burst_factor, carry_over, find_noise, spread_of, tails, tamed
from ._level import Level, find_level, first_level
from ._momentum import with_momentum
from ._outlook import Floats, Outlook, Whole, nothing, quantile
from ._problem import ForecastProblem
from ._shape import Shape, days_of_old_shape, find_shape, rough_shape

_NEGLIGIBLE = 1e-100
_UNKNOWN_SHAPE = 0.5  # the relative error of taking a part of a day for the whole: a judgement


class _Fit(NamedTuple):
    level: Level
    shape: Shape
    ordinary: Floats  # the values with their outliers tamed


def auto(problem: ForecastProblem, budget: Budget) -> Outcome:
    day = problem.slots_per_day
    history, gap = _recent(problem.history, WEEKS * 7 * day)
    history[history < _NEGLIGIBLE] = 0.0
    if not np.nansum(history) > 0:
        return nothing(problem.horizon).outcome()
    if 2 * len(history) < day:
        return _without_shape(history, problem.horizon).outcome()
    fit = _fit(days := Days.of(history, day))
    if old := days_of_old_shape(days, fit.ordinary, fit.shape.past):
        fit = _fit(days := Days.of(history[old * day - days.now :], day))
    return _outlook(days, fit, gap + np.arange(problem.horizon)).outcome()


def _recent(history: list[float | None], most: int) -> tuple[Floats, int]:
    """The last slots from one value on record to another, and how many are missing after them."""
    gap = next((count for count, value in enumerate(reversed(history)) if value is not None), len(history))
    end = len(history) - gap
    values = np.array(history[max(0, end - most) : end], dtype=np.float64)
    return (values[np.isnan(values).argmin() :] if end else values), gap


def _without_shape(history: Floats, horizon: int) -> Outlook:
    """Less than half a day says nothing of the rest of it."""
    values = history[~np.isnan(history)]
    usual = float(np.minimum(values, GLITCH * quantile(values, 0.75) or np.inf).mean())
    spread = math.hypot(_UNKNOWN_SHAPE, float(np.std(np.minimum(values / usual, GLITCH))))
    reach = 1.28 * math.sqrt((spread * usual) ** 2 + min(usual, usual**2))
    mean, low, high = (np.full(horizon, usual + side * reach) for side in (0, -1, 1))
    return Outlook(mean, low, high, spread)


def _fit(days: Days) -> _Fit:
    trend = first_level(days, rough_shape(days, np.ones(len(days.values))))
    level = find_level(days, days.values, rough_shape(days, trend))
    rough = rough_shape(days, level.past)
    shape = find_shape(days, tamed(days, rough * level.past[:, None]), level.past)
    level = find_level(days, days.values, (shape.past + rough) / 2)
    ordinary = tamed(days, shape.past * level.past[:, None])
    return _Fit(level, find_shape(days, ordinary, level.past), ordinary)


def _outlook(days: Days, fit: _Fit, leads: Whole) -> Outlook:
    level, shape, ordinary = fit
    day = days.values.shape[1]
    fitted, days_ahead = shape.past * level.past[:, None], (leads + 0.5) / day
    bursts = burst_factor(days, ordinary, level.past)
    mean = shape.ahead.ravel()[(days.now + leads) % (7 * day)] * level.ahead(days_ahead)
    mean *= bursts * with_momentum(carry_over(days, ordinary, fitted, leads), days, fitted, leads)

    foreseen = shape.past * level.as_foreseen()[:, None] * bursts
    noise = find_noise(days, foreseen)
    deviation = np.hypot(noise.deviation(mean), mean * level.doubt_after(days_ahead))
    mean, low, high = (_scaled(mean + reach * deviation, days.scale) for reach in (0, *tails(days, foreseen, noise)))
    return Outlook(mean, low, high, math.hypot(spread_of(days, ordinary, fitted), level.doubt))


def _scaled(shares: Floats, scale: float) -> Floats:
    """Without the dust of floating point, so that an exact series is continued exactly."""
    return np.round(shares * scale, 9 - math.floor(math.log10(scale)))
