"""The expected cost of a change, for all of its starts at once."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._calls import Hit, RoutedHit
from ._problem import Change
from ._routes import Floats
from ._spans import Spans, batches

_LONGEST_DIRECT_SUM = 4096


class Downtime(NamedTuple):
    """A distribution, shortest first."""

    slots: Floats
    chances: Floats

    @classmethod
    def of(cls, change: Change) -> "Downtime":
        return cls(*np.array(sorted(change.downtime)).T)

    def mean(self) -> "Downtime":
        """The distribution that always takes this one's mean."""
        return Downtime(np.array([self.slots @ self.chances]), np.ones(1))

    def outages(self) -> "Downtime":
        """The part in which something goes down."""
        first = self.slots.searchsorted(0, side="right")
        return Downtime(self.slots[first:], self.chances[first:])

    def excess(self, room: Floats) -> Floats:
        """By how much the downtime is expected to exceed each of `room`."""
        excess, short = np.zeros(len(room)), room < self.slots[-1]
        room = room[short]
        longer = self.slots.searchsorted(room, side="right")
        chance, slots = self.chances[::-1].cumsum()[::-1], (self.chances * self.slots)[::-1].cumsum()[::-1]
        excess[short] = np.maximum(0.0, slots[longer] - room * chance[longer])
        return excess


def allowed_starts(change: Change, horizon: int) -> NDArray[np.bool_]:
    """The starts that the change's own pin, or its dates and windows, allow."""
    allowed = np.zeros(horizon, bool)
    if change.pinned is not None:
        allowed[change.pinned : change.pinned + 1] = True
        return allowed
    for opens, closes in [(0, horizon)] if change.windows is None else change.windows:
        allowed[opens:closes] = True
    allowed[: change.earliest] = allowed[_deadline(change, horizon) + 1 :] = False
    return allowed


def spans(mask: NDArray[np.bool_]) -> list[list[int]]:
    """The runs of true slots, each as [from, to)."""
    runs: list[list[int]] = np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2).tolist()
    return runs


def timing_curve(change: Change, downtime: Downtime, horizon: int) -> Floats:
    """The expected costs of waiting, lateness and overrun, and the cost of moving."""
    starts = np.arange(horizon, dtype=np.float64)
    curve: Floats = change.wait_cost * (starts * downtime.chances.sum() + downtime.slots @ downtime.chances)
    if change.late_cost:
        curve += change.late_cost * downtime.excess(_deadline(change, horizon) - starts)
    if change.overrun_cost and change.windows:
        room = np.full(horizon, downtime.slots[-1])
        for opens, closes in change.windows:
            room[opens:closes] = closes - starts[opens:closes]
        curve += change.overrun_cost * downtime.excess(room)
    if change.move_cost:
        curve += move_curve(change, horizon)
    return curve


def penalty_curve(hit: Hit, downtime: Downtime, horizon: int) -> Floats:
    """The expected penalty of one process."""
    curve, (slots, chances) = np.zeros(horizon), downtime.outages()
    for rows, (low, high, share) in harmed_spans(hit, slots):
        if (real := high > low).any():
            curve += _arrivals(hit, low[real], high[real], (chances[rows, None] * share)[real], horizon)
    if isinstance(hit, RoutedHit) and len(slots):
        for risk in hit.risks(slots, range(horizon)):
            np.add.at(curve, risk.starts, hit.routes.counts[risk.rows] * (chances[risk.downtimes] @ risk.chance))
    return hit.process.penalty * curve


def harmed_spans(hit: Hit, downtimes: Floats) -> Iterator[tuple[slice, Spans]]:
    """The arrival times that are harmed, for some of the positive `downtimes` at a time."""
    for part in hit.parts(downtimes) if len(downtimes) else ():
        for rows in batches(len(downtimes), part.width):
            yield rows, part.spans(downtimes[rows])


def earlier_demand(hit: Hit) -> float:
    """The arrivals in each slot before slot 0."""
    return float(hit.demand[0]) if hit.process.running is None else 0.0


def move_curve(change: Change, horizon: int) -> Floats:
    curve, announced = np.full(horizon, change.move_cost), change.announced
    if announced is not None and 0 <= announced < horizon and allowed_starts(change, horizon)[announced]:
        curve[announced] = 0.0
    return curve


def timing_costs(change: Change, downtimes: Floats, start: int, horizon: int) -> Floats:
    """What `timing_curve` is the expectation of: the costs of one start, for each downtime."""
    ends = start + downtimes
    closes = next((closes for opens, closes in change.windows or [] if opens <= start < closes), np.inf)
    costs: Floats = move_curve(change, horizon)[start] + change.wait_cost * ends
    costs += change.late_cost * np.maximum(0.0, ends - _deadline(change, horizon))
    return costs + change.overrun_cost * np.maximum(0.0, ends - closes)


def _deadline(change: Change, horizon: int) -> int:
    return horizon - 1 if change.deadline is None else change.deadline


def _arrivals(hit: Hit, low: Floats, high: Floats, chance: Floats, horizon: int) -> Floats:
    """For each start, the sum over the spans of `chance` × the arrivals from start + `low` to start + `high`."""
    # Beyond these two lags demand is constant whatever the start, so the length of a span costs no memory.
    before, beyond = -horizon, len(hit.demand)
    outside = 0.0
    if low.min() < before or high.max() > beyond:
        outside += earlier_demand(hit) * (chance @ (np.minimum(high, before) - np.minimum(low, before)))
        outside += hit.demand[-1] * (chance @ (np.maximum(high, beyond) - np.maximum(low, beyond)))
        low, high = low.clip(before, beyond), high.clip(before, beyond)
    first_lag, exposure = _exposure(low, high, chance)
    nearby = hit.demand.take(np.arange(first_lag, first_lag + horizon + len(exposure) - 1), mode="clip")
    nearby[: max(0, -first_lag)] = earlier_demand(hit)
    return outside + _correlate(nearby, exposure)


def _exposure(low: Floats, high: Floats, chance: Floats) -> tuple[int, Floats]:
    """The first slot that a span touches, and from there on the expected part of each slot that the spans cover."""
    edges, weights = np.concatenate([low, high]), np.concatenate([chance, -chance])
    slots = np.floor(edges).astype(np.int64)
    first = slots.min()
    whole = np.bincount(slots - first, weights).cumsum()
    return int(first), np.maximum(0.0, whole - np.bincount(slots - first, weights * (edges - slots)))


def _correlate(values: Floats, weights: Floats) -> Floats:
    # Direct sums keep equal costs exactly equal; only very long outages need the speed of a transform.
    if min(len(weights), len(values) - len(weights)) <= _LONGEST_DIRECT_SUM:
        return np.correlate(values, weights)
    size = 1 << len(values).bit_length()
    sums = np.fft.irfft(np.fft.rfft(values, size) * np.fft.rfft(weights, size).conj(), size)
    return np.maximum(0.0, sums[: len(values) - len(weights) + 1])
