"""The cost of every start of a change. Short outages, which are most, are summed by a kernel.

On arrays that small numpy spends its time on calls, and there is no plan until every change is priced.
"""

import math

import numpy as np

from .._jit import entry
from ..impact._calls import Calls, RoutedHit
from ..impact._curves import Downtime, penalty_curve, timing_curve
from ..impact._outage import Outage
from ..impact._problem import Change
from ._model import Floats

_MOST_LAGS = 256


def cost_curve(change: Change, downtime: Downtime, outage: Outage, calls: Calls, horizon: int) -> Floats:
    curve = timing_curve(change, downtime, horizon)
    slots, chances = map(np.ascontiguousarray, downtime)
    exposure, nearby = np.empty(_MOST_LAGS), np.empty(horizon + _MOST_LAGS)
    for hit in calls.hits(outage.causes):
        first_lag = math.floor(-hit.offsets[-1] - hit.durations[-1])
        lags = math.ceil(slots[-1] - hit.slack - hit.offsets[0]) - first_lag
        if lags > _MOST_LAGS or isinstance(hit, RoutedHit):
            curve += penalty_curve(hit, downtime, horizon)
        elif lags > 0:
            _expose(exposure[:lags], first_lag, hit.offsets, hit.durations, hit.slack, slots, chances)
            _add_penalties(curve, exposure[:lags], first_lag, hit.demand, hit.process.penalty, nearby)
    return curve


def compile_pricing() -> None:
    one = np.ones(1)
    _expose(np.empty(1), -2, one, one, 1.0, one, one)
    _add_penalties(np.zeros(1), one, 0, one, 1.0, np.empty(2))


@entry
def _expose(
    exposure: Floats, first_lag: int, offsets: Floats, durations: Floats, slack: float, slots: Floats, chances: Floats
) -> None:
    """For each slot from `first_lag` after the start, the expected part of its arrivals that is harmed."""
    for lag in range(len(exposure)):
        exposure[lag] = 0.0
    for case in range(len(slots)):
        if slots[case] == 0:
            continue
        counted_from = math.inf  # Both ends of the harmed span fall from call to call.
        for call in range(len(offsets)):
            low = -offsets[call] - durations[call]
            high = min(slots[case] - slack - offsets[call], counted_from)
            if high > low:
                counted_from = low
                end = min(first_lag + len(exposure), math.ceil(high))
                for lag in range(max(first_lag, math.floor(low)), end):
                    exposure[lag - first_lag] += chances[case] * (min(high, lag + 1.0) - max(low, lag + 0.0))


@entry
def _add_penalties(
    curve: Floats, exposure: Floats, first_lag: int, demand: Floats, penalty: float, nearby: Floats
) -> None:
    for slot in range(len(curve) + len(exposure) - 1):
        nearby[slot] = demand[min(max(first_lag + slot, 0), len(demand) - 1)]
    for lag in range(len(exposure)):
        if exposure[lag] > 0:
            weight, arrivals = penalty * exposure[lag], nearby[lag:]
            for start in range(len(curve)):
                curve[start] += weight * arrivals[start]
