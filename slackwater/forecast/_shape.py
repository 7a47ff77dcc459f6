"""The shape of a week: a blend of estimates from smooth to sharp, weighed by how well each foretells unseen days."""

from typing import NamedTuple

import numpy as np

from ._days import Days, smoothed
from ._outlook import Floats, quantile, ratio

_LONG_MEMORY, _SHORT_MEMORY = 6.0, 1.2  # half-lives in weeks
# The blend before any evidence, in the order of `_estimates`.
_PRIOR = np.array([0.0, 0.1, 0.1, 0.0, 0.1, 0.3, 0.1, 0.3, 0.0, 0.0, 0.0])
_SETTLED = 7  # days for which a new shape must have held
_NEW_SHAPE = 0.7  # what it must explain of the errors, over what it leaves
_DAILY_ESTIMATES = 4  # the first, which know no weekdays


class Shape(NamedTuple):
    past: Floats  # of each day, from the other weeks alone, so that its errors are those of a forecast
    ahead: Floats  # of the seven days after the last row


def rough_shape(days: Days, level: Floats) -> Floats:
    """Of each day, from a mean in which no single week can stand out."""
    rows, day = days.values.shape
    values = (days.values / level[:, None]).reshape(-1, 7 * day)
    weight = (days.seen * np.minimum(level / quantile(level, 0.5), 1.0)[:, None]).reshape(values.shape)
    enough = (weight > 0.2).sum(axis=0) >= 3
    tamed = values
    if enough.any():
        second_highest = np.sort(np.where(weight > 0.2, values, 0.0), axis=0)[-2]
        second_lowest = np.sort(np.where(weight > 0.2, values, values.max()), axis=0)[1]
        tamed = np.where(enough, 0.98 * np.clip(values, second_lowest, second_highest) + 0.02 * values, values)
    totals, weights = (tamed * weight).sum(axis=0).reshape(7, day), weight.sum(axis=0).reshape(7, day)
    daily = ratio(totals.sum(axis=0), weights.sum(axis=0), totals.sum() / weights.sum())
    return np.tile(ratio(totals, weights, daily), (rows // 7, 1))


def days_of_old_shape(days: Days, ordinary: Floats, fitted: Floats) -> int:
    """How many of the first days had another shape than those since, as when opening hours or the clocks changed."""
    day = ordinary.shape[1]
    edges = np.arange(0, day, max(1, day // 24))
    actual, expected = (np.add.reduceat(table * days.seen, edges, axis=1) for table in (ordinary, fitted))
    totals = actual.sum(axis=1, keepdims=True)
    telling = np.flatnonzero((totals[:, 0] > 0) & days.values.any(axis=1) & (days.seen.mean(axis=1) > 0.5))
    if len(telling) < 2 * _SETTLED or len(edges) < 2:
        return 0
    usual = ratio(expected, expected.sum(axis=1, keepdims=True), 0.0)
    off = (np.sqrt(ratio(actual, totals, 0.0)) - np.sqrt(usual))[telling]
    off -= off.mean(axis=0)
    before = np.arange(1, len(off) + 1)[_SETTLED - 1 : -_SETTLED]
    explained = (off.cumsum(axis=0)[before - 1] ** 2).sum(axis=1) * len(off) / (before * (len(off) - before))
    left = float((off**2).sum() - explained.max())
    changed = explained.max() > max(_NEW_SHAPE * left, 1e-6)
    return int(telling[before[explained.argmax()]]) if changed else 0


def find_shape(days: Days, values: Floats, level: Floats) -> Shape:
    exposure = days.seen * level[:, None]
    estimates, tested = _estimates(values, exposure)
    rows = len(values)
    fitted = estimates[:, :rows] * exposure
    repeated = (tested * days.seen).sum() >= 3 * values.shape[1]
    if not repeated:
        # No second week shows what is the weekday's and what was luck, so only the shape within a day is tested.
        fitted *= ratio(values.sum(axis=1, keepdims=True), fitted.sum(axis=2, keepdims=True), 0.0)
        tested = np.ones_like(tested)
    recency = 0.5 ** (np.arange(rows)[::-1, None] / 7 / _LONG_MEMORY)
    typical = fitted[5]
    weight = np.sqrt(recency * tested * days.seen / (typical + typical.mean() + 1e-12))
    errors = ((fitted - values) * weight).reshape(len(estimates), -1)
    blend = np.einsum("e,erd->rd", _blend(errors, float((tested * days.seen).any(axis=1).sum()), repeated), estimates)
    return Shape(blend[:rows], blend[rows:])


def _estimates(values: Floats, exposure: Floats) -> tuple[Floats, Floats]:
    """Each estimate for every day and one week more, and the slots for which another week is on record."""
    rows, day = values.shape
    apart = abs(np.arange(rows + 7)[:, None] - np.arange(rows))
    other_days = 0.5 ** (apart / 7 / _LONG_MEMORY) * (apart > 0)
    other_weeks = other_days * (apart % 7 == 0)
    near_weeks = 0.5 ** (apart / 7 / _SHORT_MEMORY) * (other_weeks > 0)
    narrow, wide = min(max(1, day // 48), day // 4), day // 10

    totals, weights = other_days @ values, other_days @ exposure
    overall = float(values.sum() / exposure.sum())
    flat = ratio(totals.sum(axis=1, keepdims=True), weights.sum(axis=1, keepdims=True), overall) * np.ones(day)
    broad = ratio(smoothed(totals, wide), smoothed(weights, wide), flat)
    fine = ratio(smoothed(totals, narrow), smoothed(weights, narrow), broad)
    sharp = ratio(totals, weights, fine)

    totals, weights = other_weeks @ values, other_weeks @ exposure
    expected = weights * sharp
    weekday = ratio(totals.sum(axis=1, keepdims=True), expected.sum(axis=1, keepdims=True), 1.0)
    hours = ratio(smoothed(totals, wide), smoothed(expected, wide), weekday)
    own_fine = ratio(smoothed(totals, narrow), smoothed(expected, narrow), hours) * sharp
    own_sharp = ratio(totals, weights, own_fine)
    recent = ratio(near_weeks @ values, near_weeks @ exposure, own_sharp)
    by_weekday = [estimate * weekday for estimate in (broad, fine, sharp)]
    estimates = [flat, broad, fine, sharp, *by_weekday, fine * hours, own_fine, own_sharp, recent]
    return np.array(estimates), (weights[:rows] > 0).astype(np.float64)


def _blend(errors: Floats, tested_days: float, repeated: bool) -> Floats:
    """Shares that add up to 1 and give the least squared error, held near the prior while evidence is short."""
    products = errors @ errors.T
    if not products.any():
        return _PRIOR
    allowed = np.arange(len(_PRIOR)) >= (0 if repeated else _DAILY_ESTIMATES)
    if (exact := allowed & (products.diagonal() < 1e-20 * products.diagonal().max())).any():
        return np.asarray(np.eye(len(_PRIOR))[np.flatnonzero(exact)[-1]])
    pull = products.diagonal().min() * 0.3 / tested_days + 1e-9 * products.diagonal().max()
    away = np.eye(len(_PRIOR)) - _PRIOR
    products = (products + pull * away @ away.T) / products.diagonal().max()
    used = allowed
    while True:
        shares = np.linalg.solve(products[np.ix_(used, used)] + 1e-13 * np.eye(used.sum()), np.ones(used.sum()))
        if shares.min() >= 0:
            blend = np.zeros(len(_PRIOR))
            blend[used] = shares / shares.sum()
            return blend
        used[np.flatnonzero(used)[shares.argmin()]] = False
