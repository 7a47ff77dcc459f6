"""A level times the shape of a week, each fitted with the other held, and with outliers tamed."""

from typing import NamedTuple

import numpy as np

from .._kind import Budget, Outcome
from ._days import WEEKS, Days
from ._errors import burst_factor, find_noise, spread_of, tails, tamed
from ._level import Level, find_level
from ._outlook import Floats, Outlook, nothing
from ._problem import ForecastProblem
from ._shape import Shape, days_of_old_shape, find_shape, rough_shape


class _Fit(NamedTuple):
    level: Level
    shape: Shape
    ordinary: Floats  # the values with their outliers tamed


def auto(problem: ForecastProblem, budget: Budget) -> Outcome:
    day = problem.slots_per_day
    history, gap = _recent(problem.history, WEEKS * 7 * day)
    if not np.nansum(history) > 0:
        return nothing(problem.horizon).outcome()
    if 2 * len(history) < day:
        day = len(history)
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


def _fit(days: Days) -> _Fit:
    level = find_level(days, days.values, rough_shape(days, np.ones(len(days.values))))
    rough = rough_shape(days, level.past)
    shape = find_shape(days, tamed(days, rough * level.past[:, None]), level.past)
    level = find_level(days, days.values, (shape.past + rough) / 2)
    ordinary = tamed(days, shape.past * level.past[:, None])
    return _Fit(level, find_shape(days, ordinary, level.past), ordinary)


def _outlook(days: Days, fit: _Fit, leads: np.ndarray) -> Outlook:
    level, shape, ordinary = fit
    day = days.values.shape[1]
    bursts = burst_factor(days, ordinary, level.past)
    fitted = shape.past * level.as_foreseen()[:, None] * bursts
    mean = shape.ahead.ravel()[(days.now + leads) % (7 * day)] * level.ahead((leads + 0.5) / day) * bursts
    noise = find_noise(days, fitted)
    below, above = tails(days, fitted, noise)
    deviation = np.hypot(noise.deviation(mean), mean * level.doubt)
    spread = float(np.hypot(spread_of(days, ordinary, shape.past * level.past[:, None]), level.doubt))
    return Outlook(*(days.scale * (mean + reach * deviation) for reach in (0, below, above)), spread)
