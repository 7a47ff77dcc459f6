"""What equal weekdays show when they are compared, before any shape is trusted: a trend, a shift, and odd days."""

from dataclasses import replace

import numpy as np

from ._days import Days
from ._level import read_levels, weekly_slope
from ._outlook import Floats, Whole, quantile

_FEW_WEEKS = 4  # with more, the other weeks outvote a new level
_CLEAR = 5.0  # standard deviations
_LEAST_NOISE = 0.03


def first_level(days: Days, shape: Floats) -> Floats:
    """A trend or one shift. A shape fitted without it would take the change within a week for its own."""
    day, value, _ = read_levels(days, days.values, shape)
    slope, rows = weekly_slope(day, value), np.arange(-len(shape), 0)
    if days.weeks <= _FEW_WEEKS and (shift := _shift(days, shape, slope)):
        return np.where(rows + len(shape) < shift[0], np.exp(-shift[1]), 1.0)
    return np.asarray(np.exp(slope * rows))


def without_odd_days(days: Days, shape: Floats, level: Floats) -> Days:
    """Of a weekday that was seen twice and differed wildly, keep the one that is more like the other days."""
    day, volume, counting = _volumes(days, shape)
    volume = volume - np.log(level[day])
    early, late = _pairs(day)
    twice = np.bincount(day % 7)[day[early] % 7] == 2
    if len(early) < 3 or not twice.any():
        return days
    change = volume[late] - volume[early]
    wild = twice & (abs(change) > np.maximum(_CLEAR * _noise(change, counting[early] + counting[late]), np.log(2)))
    off = abs(volume - quantile(volume, 0.5))
    seen = days.seen.copy()
    seen[day[np.where(off[late] > off[early], late, early)[wild]]] = 0.0
    return replace(days, values=days.values * seen, seen=seen) if (days.values * seen).any() else days


def _shift(days: Days, shape: Floats, slope: float) -> tuple[int, float] | None:
    """The first day and the logarithm of a shift, if one explains the changes from week to week better than `slope`."""
    day, volume, counting = _volumes(days, shape)
    early, late = _pairs(day)
    change, counting = volume[late] - volume[early], counting[early] + counting[late]
    best, least = None, np.inf
    for first in range(2, len(day) - 1):
        across = (early < first) & (late >= first)
        if across.sum() < 2:
            continue
        height = quantile(change[across], 0.5)
        left, new = change - height * across, np.arange(len(day)) >= first
        # Where weeks alone cannot date a shift, it is where it makes the days most alike.
        levelled = volume - height * new
        cost = abs(left).sum() + 0.2 * abs(levelled - quantile(levelled, 0.5)).sum()
        if cost < least:
            is_clear = abs(height) * np.sqrt(across.sum()) > _CLEAR * _noise(left, counting).mean()
            is_better = abs(left).sum() < 0.5 * min(abs(change).sum(), abs(change - 7 * slope).sum())
            best, least = (int(day[first]), height) if is_clear and is_better else None, cost
    return best


def _volumes(days: Days, shape: Floats) -> tuple[Whole, Floats, Floats]:
    """The days that are mostly on record, the logarithm of each one's whole total, and its variance from counting."""
    totals, whole, expected = days.values.sum(axis=1), shape.sum(axis=1), (shape * days.seen).sum(axis=1)
    day = np.flatnonzero(expected > np.maximum(0.4 * whole, 0.02 * whole.mean()))
    counted = totals[day] + 0.5 * days.unit + 1e-3 * expected[day]
    return day, np.log(counted * whole[day] / expected[day]), days.unit / np.maximum(counted, expected[day])


def _pairs(day: Whole) -> tuple[Whole, Whole]:
    """The positions of days that are a week apart."""
    early, late = np.nonzero(day - day[:, None] == 7)
    return early, late


def _noise(changes: Floats, counting: Floats) -> Floats:
    scatter = max(quantile(abs(changes), 0.5) / 0.675, _LEAST_NOISE)
    return np.asarray(np.maximum(scatter, np.sqrt(counting)))
