"""The 95th percentile of the cost of one start, without sampling.

Given the downtime, the cost is a fixed part plus penalties times independent counts: Poisson for arrivals, negative
binomial if their level varies (as a gamma distribution), binomial for running instances. The Laplace transform of that
sum is a product of closed forms, and one inverse FFT turns it into chances on a grid. If the penalties have a common
unit that is not too fine, the grid has that step and the result is exact. Otherwise the cost is blurred a little.
"""

import math
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._counts import Harm
from ._curves import Downtime
from ._routes import Floats

Complexes = NDArray[np.complex128]
_LEVEL = 0.95 - 1e-8  # so that rounding does not decide when the chance is exactly 95%
_TAIL = 21.0  # a chance below exp(-_TAIL) is ignored
_POINTS = 4096
_BLUR = 2.4  # in steps of the grid: the least that leaves no ripples
_MARGIN = 8 * _BLUR
_FINE_ENOUGH = 0.0015  # the blur, as a share of the result
_NARROWEST = 1e-4  # the grid, as a share of the result; finer would drown in rounding
_MOST_DOWNTIMES = 300
_SMALL_GROUP, _SINGLES_AT_ONCE = 16, 64
_SURE = 1 - 1e-12


class _Cases(NamedTuple):
    """By downtime: its chance, its fixed cost, and the range of its total cost."""

    chances: Floats
    fixed: Floats
    least: Floats
    most: Floats


def thinned(downtime: Downtime) -> Downtime:
    """Few enough downtimes to handle one by one. Cost rises with downtime, so the longest tenth is kept finest."""
    if len(downtime.slots) <= _MOST_DOWNTIMES:
        return downtime
    edges = np.concatenate([np.linspace(0, 0.9, 90, endpoint=False), np.linspace(0.9, 1, 201)])
    picks = downtime.chances.cumsum().searchsorted((edges[1:] + edges[:-1]) / 2)
    kept, group = np.unique(picks, return_inverse=True)
    return Downtime(downtime.slots[kept], np.bincount(group, np.diff(edges)).astype(np.float64))


def percentile_95(chances: Floats, fixed: Floats, harms: list[Harm]) -> float:
    """The least cost that is not exceeded with a chance of 95%. `chances` and `fixed` costs are by downtime."""
    harms = [harm for harm in harms if harm.penalty and harm.expected.any()]
    for position, harm in enumerate(harms):
        if len(harm.counts):
            sure = harm.risks >= _SURE
            fixed = fixed + harm.penalty * (sure @ harm.counts)
            harms[position] = _grouped(harm._replace(risks=harm.risks * ~sure))
    cases = _Cases(chances / chances.sum(), fixed, *_ranges(fixed, harms))
    floor, ceiling = _quantile(cases.least, cases.chances), _quantile(cases.most, cases.chances)
    while floor < ceiling:
        cost, blur = _on_grid(cases, harms, floor, ceiling)
        if blur <= _FINE_ENOUGH * cost or cost + 8 * blur >= ceiling:
            return cost
        ceiling = cost + 8 * blur
    return floor


def _grouped(harm: Harm) -> Harm:
    risks, group = np.unique(harm.risks, axis=1, return_inverse=True)
    at_risk = risks.any(axis=0)
    counts = np.bincount(group.ravel(), harm.counts).astype(np.float64)
    return harm._replace(counts=counts[at_risk], risks=risks[:, at_risk])


def _ranges(fixed: Floats, harms: list[Harm]) -> tuple[Floats, Floats]:
    """Bernstein's bounds on the total."""
    if not harms:
        return fixed, fixed
    penalties, spreads = np.array([(harm.penalty, harm.spread) for harm in harms]).T[:, :, None]
    expected, arrivals = np.array([harm.expected for harm in harms]), np.array([harm.arrivals for harm in harms])
    mean = (penalties * expected).sum(axis=0)
    deviation = np.hypot.reduce(penalties * np.sqrt(2 * _TAIL * (expected + (spreads * arrivals) ** 2)), axis=0)
    jump = (penalties * (expected > 0) * (1 + spreads**2 * arrivals)).max(axis=0)
    return fixed + np.maximum(0.0, mean - deviation), fixed + mean + deviation + _TAIL * jump


def _quantile(values: Floats, chances: Floats, level: float = _LEVEL) -> float:
    order = values.argsort(kind="stable")
    reached = chances[order].cumsum() >= level
    return float(values[order[reached.argmax() if reached.any() else -1]])


def _on_grid(cases: _Cases, harms: list[Harm], floor: float, ceiling: float) -> tuple[float, float]:
    """The percentile, which lies from `floor` to `ceiling`, and the deviation of the blur that was added."""
    below = cases.most < floor
    rows = np.flatnonzero(~below & (cases.least <= ceiling))
    chances, fixed, least, most = (column[rows] for column in cases)
    width = max((np.minimum(most, ceiling) - least).max(), np.finfo(float).tiny * _POINTS)
    affordable = ceiling - fixed.min()
    unit = _common_unit(tuple(sorted({harm.penalty for harm in harms if harm.penalty <= affordable}))) or width
    if max(width, _NARROWEST * affordable) <= unit * (_POINTS / 2 - 2):
        step, blur, points = unit, 0.0, 1 << (2 * math.ceil(width / unit) + 3).bit_length()
        origins = np.floor((least - fixed) / step)
    else:
        step, blur, points = max(width, _NARROWEST * affordable) / (_POINTS / 2 - _MARGIN), _BLUR, _POINTS
        origins = (least - fixed) / step - _MARGIN
    # The real part damps what lies beyond the grid, which would otherwise wrap round. Only the first half is read.
    rates = (_TAIL + 2j * np.pi * np.arange(points // 2 + 1)) / points
    logs = np.asarray(origins[:, None] * rates + (blur * rates) ** 2 / 2, np.complex128)
    for harm in harms:
        # An instance that costs more than the ceiling by itself matters only by the chance that there is none.
        each = np.expm1(-rates * (harm.penalty / step)) if harm.penalty <= affordable else np.full(1, -1 + 0j)
        logs += _log_transform(harm, rows, each)
    steps = np.arange(points // 2)
    masses = np.fft.irfft(np.exp(logs), points)[:, : len(steps)] * np.exp(_TAIL / points * steps) * chances[:, None]
    values = fixed[:, None] + (origins[:, None] + steps) * step
    cost = _quantile(values.ravel(), masses.ravel(), _LEVEL - cases.chances[below].sum())
    return min(max(cost, floor), ceiling), blur * step


def _log_transform(harm: Harm, rows: NDArray[np.int64], each: Complexes) -> Complexes:
    """By downtime and rate, for the process's penalties. `each` is the transform of one penalty, less 1."""
    logs: Complexes = harm.arrivals[rows, None] * each
    if (variance := harm.spread**2) > np.finfo(float).eps ** 2:
        logs = -_log1p(-variance * logs) / variance
    if len(harm.counts):
        logs += _log_transform_of_running(harm.counts, harm.risks[rows], each)
    return logs


def _log_transform_of_running(counts: Floats, risks: Floats, each: Complexes) -> Complexes:
    logs, small = np.zeros((len(risks), len(each)), np.complex128), counts <= _SMALL_GROUP
    for count, risk in zip(counts[~small], risks[:, ~small].T, strict=True):
        logs += count * _log1p(risk[:, None] * each)
    # Logarithms are dear, so small groups share one: that of the polynomial whose terms are the chances of each count.
    singles = np.repeat(risks[:, small], counts[small].astype(np.int64), axis=1)
    powers = np.vander(1 + each, min(singles.shape[1], _SINGLES_AT_ONCE) + 1, increasing=True).T.copy()
    for first in range(0, singles.shape[1], _SINGLES_AT_ONCE):
        chances = np.zeros((len(risks), len(powers)))
        chances[:, 0] = 1.0
        for risk in singles[:, first : first + _SINGLES_AT_ONCE].T:
            harmed = chances[:, :-1] * risk[:, None]
            chances[:, :-1] -= harmed
            chances[:, 1:] += harmed
        # Not a matrix product, which would wake threads for so little work.
        values = np.einsum("dk,kr->dr", chances, powers.view(np.float64)).view(np.complex128)
        logs += np.log(np.maximum(abs(values), np.finfo(float).tiny)) + 1j * np.angle(values)
    return logs


def _log1p(values: Complexes) -> Complexes:
    # numpy's own loses the real part of small complex numbers.
    real, imaginary = values.real, values.imag
    squared = np.maximum(real * (2 + real) + imaginary**2, np.finfo(float).epsneg - 1)
    logs: Complexes = np.log1p(squared) / 2 + 1j * np.arctan2(imaginary, 1 + real)
    return logs


@lru_cache(maxsize=1024)
def _common_unit(penalties: tuple[float, ...]) -> float:
    """The largest number of which all are multiples, as decimals, or 0 if there are none."""
    fractions = [Fraction(f"{penalty:.15g}") for penalty in penalties]
    scale = math.lcm(*(fraction.denominator for fraction in fractions))
    unit = Fraction(math.gcd(*(int(fraction * scale) for fraction in fractions)), scale)
    return max(float(unit), math.ulp(0.0)) if penalties else 0.0
