"""The baseline: each slot repeats the same slot of the week before."""

import numpy as np

from .._kind import Budget, Outcome
from ._outlook import TAILS, Floats, Outlook, Whole, nothing
from ._problem import ForecastProblem


def last_week(problem: ForecastProblem, budget: Budget) -> Outcome:
    history = np.array(problem.history, dtype=np.float64)
    if np.isnan(history).all():
        return nothing(problem.horizon).outcome()
    day, usual = problem.slots_per_day, float(np.nanmean(history))
    ahead = len(history) + np.arange(problem.horizon)
    mean = _latest(history, 7 * day, ahead)
    mean = np.where(np.isnan(mean), _latest(history, day, ahead), mean)
    mean[np.isnan(mean)] = usual

    errors = _past_errors(history, day)
    below, above = np.quantile(errors, TAILS)
    beyond_chance = max(0.0, float(np.mean(errors**2)) - 2 * usual)
    spread = beyond_chance**0.5 / max(float(np.nanmean(history**2)) ** 0.5, 1e-150)
    return Outlook(mean, mean + below, mean + above, spread).outcome()


def _latest(history: Floats, period: int, slots: Whole) -> Floats:
    """For each of the slots, the last value on record a whole number of periods before it, or NaN."""
    recorded = np.flatnonzero(~np.isnan(history))
    last = np.full(min(period, len(history)) + 1, -1)
    np.maximum.at(last, recorded % period, recorded)
    source = last[np.minimum(slots % period, len(last) - 1)]
    return np.where(source >= 0, history[source], np.nan)


def _past_errors(history: Floats, day: int) -> Floats:
    for lag in (7 * day, day, 1):
        errors = history[lag:] - history[:-lag]
        if not np.isnan(errors).all():
            return errors[~np.isnan(errors)]
    return np.zeros(1)
