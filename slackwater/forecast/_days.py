"""The recent history as a table with one row for each day."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ._outlook import Floats, quantile, ratio

WEEKS = 12
GLITCH = 5  # times the highest daily peak that recurs
_SPIKE = 4  # times the slots beside it, and the usual value at that time of day
_RARE_SPIKES, _COMMON_SPIKES = 0.01, 0.025  # shares of the slots: not demand at all, and demand in full


@dataclass(frozen=True)
class Days:
    """Whole weeks of rows, the last of which holds the last value on record. A row starts when the day is quietest."""

    values: Floats  # as shares of `scale`, and 0 where missing
    seen: Floats  # 1 or 0
    now: int  # the position, counted along the rows, after the last value on record
    scale: float
    unit: float  # one arrival, as a share of `scale`: the size of the noise of counting

    @classmethod
    def of(cls, history: Floats, day: int) -> Self:
        """`history` ends with a value on record, and has one above zero."""
        end = _quietest(history, day)
        rows = -(-(len(history) + end) // (7 * day)) * 7
        table = np.full(rows * day, np.nan)
        now = rows * day - end
        table[now - len(history) : now] = history
        seen = ~np.isnan(table).reshape(rows, day)
        values = _without_glitches(np.nan_to_num(table).reshape(rows, day))
        unit = min(1.0, float(values[values > 0].min()))
        values = _without_lone_spikes(values, seen, unit)
        scale = float(values.max())
        return cls(values / scale, seen.astype(np.float64), now, scale, max(unit / scale, 1e-9))

    @property
    def weeks(self) -> float:
        """How many weeks have values on record."""
        return float(self.seen.any(axis=1).sum()) / 7


def smoothed(table: Floats, reach: int) -> Floats:
    """Sums under a triangle over `reach` slots to either side. Each row is a circle."""
    if reach < 1:
        return table
    sums = np.concatenate([table[..., -reach - 1 :], table, table[..., : reach + 1]], axis=-1)
    for _ in range(2):
        running = sums.cumsum(axis=-1)
        sums = running[..., reach + 1 :] - running[..., : -reach - 1]
    return np.asarray(np.maximum(sums, 0.0))


def _quietest(history: Floats, day: int) -> int:
    """The slots from the end of the history to the next quietest time of day."""
    phase = np.arange(-len(history), 0) % day
    seen = ~np.isnan(history)
    heights = np.sqrt(np.minimum(history[seen], quantile(history[history > 0], 0.9)))
    totals = np.bincount(phase[seen], heights, day).astype(np.float64)
    counts = np.bincount(phase[seen], minlength=day).astype(np.float64)
    return int(ratio(smoothed(totals, day // 6), smoothed(counts, day // 6), np.inf).argmin())


def _without_glitches(values: Floats) -> Floats:
    peaks = np.sort(values.max(axis=1))[::-1]
    recurring = peaks[1 if len(values) < 28 else 2]
    return np.minimum(values, GLITCH * recurring) if recurring > 0 else values


def _without_lone_spikes(values: Floats, seen: NDArray[np.bool_], unit: float) -> Floats:
    """Real bursts last a while, recur at their time, or are common. A rare single slot is a fault of the record."""
    rows, day = values.shape
    # Where most slots are empty, single slots are all the demand that there is.
    if day < 12 or (values > 0).sum() < 0.2 * seen.sum():
        return values
    usual = np.sort(np.where(seen, values, np.inf), axis=0)[seen.sum(axis=0) // 2, np.arange(day)]
    before, after = np.roll(values, 1), np.roll(values, -1)
    beside = np.maximum(before, after)
    near = np.maximum(beside, values).reshape(-1, 7, day)
    recurring = np.tile(np.sort(near, axis=0)[-1 - max(1, len(near) // 4)], (rows // 7, 1)) if rows > 7 else 0.0
    lone = (values > _SPIKE * np.maximum(beside, usual) + 5 * unit) & (values > 2 * recurring)
    kept = np.interp(lone.sum() / seen.sum(), (_RARE_SPIKES, _COMMON_SPIKES), (0.0, 1.0))
    values = values.copy()
    ordinary = np.median([before[lone], after[lone], np.broadcast_to(usual, lone.shape)[lone]], axis=0)
    values[lone] = kept * values[lone] + (1 - kept) * ordinary
    return values
