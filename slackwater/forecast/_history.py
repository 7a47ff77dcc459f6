"""The part of a history that says something of what comes next."""

import numpy as np

from ._days import WEEKS
from ._outlook import Floats

_NEGLIGIBLE = 1e-100
_FEW_WEEKS = 3
_BUSY_SLOTS = 20  # with fewer, some busy days in a row may be a chance cluster
_NO_ACCIDENT = 1e-3  # a run of empty days that is less likely than this


def relevant(history: list[float | None], day: int) -> tuple[Floats, int]:
    """The last weeks from one value on record to another, and how many slots are missing after them."""
    gap = next((count for count, value in enumerate(reversed(history)) if value is not None), len(history))
    if gap == len(history):
        return np.zeros(0), gap
    values = _last_weeks(history[: len(history) - gap], 7 * day)
    values[values < _NEGLIGIBLE] = 0.0
    values = values[_beginning(values, day) :]
    return values[np.isnan(values).argmin() :], gap


def _last_weeks(history: list[float | None], week: int) -> Floats:
    """If a long gap leaves little in them, the weeks before the gap move up."""
    values = np.array(history[-WEEKS * week :], dtype=np.float64)
    if len(values) == len(history) or (~np.isnan(values)).sum() >= _FEW_WEEKS * week:
        return values
    values = np.array(history, dtype=np.float64)
    age = np.arange(len(values))[::-1] // week
    return values[np.isin(age, np.unique(age[~np.isnan(values)])[:WEEKS])]


def _beginning(values: Floats, day: int) -> int:
    """Where the service began, if it had been silent for weeks; or where it ended. Such zeros are not its shape."""
    age = np.arange(len(values))[::-1] // day
    recorded, active = np.unique(age[~np.isnan(values)]), np.unique(age[values > 0])
    if len(active) < (2 if (values > 0).sum() >= _BUSY_SLOTS else 7):
        return 0
    after, before = int((recorded < active[0]).sum()), int((recorded > active[-1]).sum())
    between = len(recorded) - after - before
    quiet = (between - len(active) + 1) / (between + 2)

    def is_silence(days: int) -> bool:
        return days >= 7 and quiet**days < _NO_ACCIDENT

    if is_silence(after):
        return len(values) - int(active[0]) * day
    return int((values > 0).argmax()) if is_silence(before) else 0
