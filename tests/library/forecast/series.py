"""Series whose true mean is known."""

import numpy as np

import slackwater

DAY = 24
WEEK = 7 * DAY


def solve(history, day=DAY, horizon=WEEK, method=None):
    values = [None if value is None or np.isnan(value) else float(value) for value in history]
    result = slackwater.solve({"kind": "forecast", "history": values, "slots_per_day": day, "horizon": horizon}, method)
    return {key: np.array(value) if isinstance(value, list) else value for key, value in result.items()}


def rhythm(weeks, day=DAY):
    """Around 1, with a busy afternoon and a quiet weekend."""
    time = (np.arange(weeks * 7 * day) + 0.5) / day
    return (1 - 0.7 * np.cos(2 * np.pi * time) * (day > 1)) * np.where(time % 7 < 5, 1.2, 0.5)


def counts(mean, seed=0):
    return np.random.default_rng(seed).poisson(mean).astype(float)


def miss(result, truth):
    """The absolute error of the mean, as a share of the true mean."""
    return abs(result["mean"] - truth).sum() / truth.sum()
