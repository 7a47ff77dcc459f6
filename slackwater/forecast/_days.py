"""The recent history as a table with one row for each day."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ._outlook import Floats, ratio

WEEKS = 12
GLITCH = 5  # times the highest daily peak that recurs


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
        scale = float(values.max())
        unit = min(1.0, float(values[values > 0].min()))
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
    totals = np.bincount(phase[seen], np.sqrt(history[seen]), day).astype(np.float64)
    counts = np.bincount(phase[seen], minlength=day).astype(np.float64)
    return int(ratio(smoothed(totals, day // 6), smoothed(counts, day // 6), np.inf).argmin())


def _without_glitches(values: Floats) -> Floats:
    peaks = np.sort(values.max(axis=1))[::-1]
    recurring = peaks[1 if len(values) < 28 else 2]
    return np.minimum(values, GLITCH * recurring) if recurring > 0 else values
