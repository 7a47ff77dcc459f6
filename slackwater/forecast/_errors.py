"""What the differences between the history and its fit say: outliers, bursts, and the width of the interval."""

from typing import NamedTuple

import numpy as np

from ._days import Days
from ._outlook import TAILS, Floats, Whole, quantile, ratio

_OUTLIER = 3.0  # standard deviations
_ODD_DAY = 1.2  # times the errors of an ordinary day
_RARE_DAYS = 0.1  # the share of days whose bursts are too rare to count in full


class Noise(NamedTuple):
    """A variance of `counting` × mean + `relative` × mean²."""

    counting: float
    relative: float

    def deviation(self, mean: Floats) -> Floats:
        return np.sqrt(self.counting * mean + self.relative * mean**2) + 1e-12


def find_noise(days: Days, fitted: Floats) -> Noise:
    """From the typical error of quiet and of busy slots, which outliers do not move."""
    open_slots = (days.seen > 0) & (fitted > 1e-9)
    mean, error = fitted[open_slots], abs(days.values - fitted)[open_slots]
    if len(mean) < 2:
        return Noise(days.unit, 0.0)
    busy = mean >= mean.mean() * (1 - 1e-9)
    (low, low_index), (high, high_index) = (
        (float(mean[part].mean()), quantile(error[part] ** 2 / mean[part], 0.8) / 1.642)
        for part in (~busy if not busy.all() else busy, busy)
    )
    relative = min(max((high_index - low_index) / max(high - low, 1e-9), 0.0), high_index / high)
    return Noise(max(high_index - relative * high, 0.0), relative)


def tamed(days: Days, fitted: Floats) -> Floats:
    """The values, with outliers pulled in to the edge of the ordinary."""
    # Until a weekday has been seen three times, its total may be its habit: only the spread over the day is judged.
    times_seen = np.tile(days.seen.any(axis=1).reshape(-1, 7).sum(axis=0), len(fitted) // 7)
    own_total = ratio(days.values.sum(axis=1), (fitted * days.seen).sum(axis=1), 1.0)
    fitted = fitted * np.where(times_seen < 3, own_total, 1.0)[:, None]
    noise = find_noise(days, fitted)
    deviation = np.maximum(noise.deviation(fitted), np.sqrt(days.unit * (fitted + days.unit)))
    errors = np.clip((days.values - fitted) / deviation, -_OUTLIER, _OUTLIER) * days.seen
    slots = days.seen.sum(axis=1)
    sizes = np.sqrt(ratio((errors**2).sum(axis=1), slots, 0.0))
    # A whole day can be odd, like a holiday, though none of its slots is far out.
    most = max(quantile(sizes[slots > 0], 0.5), 1.0) * (_ODD_DAY + _OUTLIER / np.sqrt(np.maximum(slots, 1)))
    kept = np.minimum(ratio(most, sizes, 1.0), 1.0)
    return np.maximum(fitted + errors * kept[:, None] * deviation, 0.0) * days.seen


def carry_over(days: Days, ordinary: Floats, fitted: Floats, leads: Whole) -> Floats:
    """A factor for each lead: the last hours' departure from the fit, fading as such departures have faded before."""
    span = max(1, ordinary.shape[1] // 8)
    expected = (fitted * days.seen).ravel()[: days.now]
    errors = ordinary.ravel()[: days.now] - expected
    if days.seen.sum() < 40 * span:
        return np.ones(len(leads))
    window = np.ones(span)
    recent_errors, recent = (np.convolve(series, window)[: days.now] for series in (errors, expected))
    departure = recent_errors / (recent + 0.1 * recent.mean() + days.unit)
    lags = span * np.array([1, 2, 4, 8, 16]) - span // 2
    carried = np.array([departure[:-lag] @ errors[lag:] for lag in lags])
    possible = np.array([departure[:-lag] ** 2 @ expected[lag:] for lag in lags])
    shares = np.minimum.accumulate(np.clip(ratio(carried, possible, 0.0), 0.0, 1.0))
    return np.asarray(1 + departure[-1] * np.interp(leads + 1, [*lags, 2 * lags[-1]], [*shares, 0.0]))


def burst_factor(days: Days, ordinary: Floats, level: Floats) -> float:
    """Puts back what taming took, as far as it recurs: bursts are demand too, but a freak day will not come again."""
    recorded = days.seen.any(axis=1)
    excess = ((days.values - ordinary).sum(axis=1) / level)[recorded]
    ranked, rare = np.sort(excess), min(int(np.ceil(_RARE_DAYS * len(excess))), (len(excess) - 1) // 2)
    total = float((ordinary.sum(axis=1) / level).sum())
    return max(0.5, 1 + float(np.clip(excess, ranked[rare], ranked[-1 - rare]).sum()) / total) if total > 0 else 1.0


def spread_of(days: Days, ordinary: Floats, fitted: Floats) -> float:
    """The relative error that is left once the values are taken as Poisson counts."""
    seen = days.seen > 0
    beyond_chance = float(((ordinary - fitted) ** 2 - fitted / days.scale)[seen].sum())
    return float(np.sqrt(max(beyond_chance, 0.0) / max(float((fitted[seen] ** 2).sum()), 1e-300)))


def tails(days: Days, fitted: Floats, noise: Noise) -> tuple[float, float]:
    """The ends of the interval, in standard deviations from the mean."""
    telling = (days.seen > 0) & (fitted > min(days.unit, fitted.mean()) * 0.5)
    if telling.sum() < 20:
        return -1.5, 1.5
    errors = ((days.values - fitted) / noise.deviation(fitted))[telling]
    return quantile(errors, TAILS[0]), quantile(errors, TAILS[1])
