"""A lower bound: put a price on each slot of each rule instead of a limit, and raise the prices where it pays.

The prices also tell how much any plan must lose by using a given start, which guides the search and shrinks the
exact model.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._jit import entry, wide
from .._kind import Budget
from ._forest import Forest, cheapest, find_regrets, forest_of
from ._holds import Holds, holds_of
from ._model import Floats, Longs, Model

_MEMORY = 0.9  # how much of its last direction the ascent keeps
_PATIENCE = 15  # steps without gain, after which steps get shorter
_SHORTEST_STEP = 1e-4
# Once steps are short, the ascent ends when that many of them close less than this share of the gap.
_SETTLED_STEP, _REVIEW_STEPS, _LEAST_GAIN = 0.05, 50, 0.005
_ROUNDING = 1e-13  # relative, in the sums from which the bound is a difference


class Prices(NamedTuple):
    """By row and slot, but for `volume`."""

    volume: Floats  # by row: the sum of the sizes of `trial`
    best: Floats  # those that gave the best bound
    trial: Floats
    sums: Floats  # of `trial`, before each slot
    usage: Floats  # averaged over the recent steps


@dataclass(frozen=True)
class Bound:
    value: float
    regrets: list[Floats]  # by option and start: every plan that uses it costs at least this more than `value`


class Relaxation:
    def __init__(self, model: Model, *, resources_only: bool = False) -> None:
        self._model, self._forest = model, forest_of(model)
        self._holds = holds_of(model, self._forest, resources_only=resources_only)
        self._shares = np.array([1 / len(tasks) for tasks in model.carries])
        rows = len(self._holds.capacity)
        best, trial, usage = np.zeros((3, rows, model.horizon))
        self._prices = Prices(np.zeros(rows), best, trial, np.zeros((rows, model.horizon + 1)), usage)
        self._values, self._scratch = np.empty((2, len(self._forest.start)))
        self._modes, self._states = np.zeros((2, len(model.tasks)), np.int64)
        self._step = 0.1
        self.value = self._evaluate(0.0)
        self._norm = self._blend(0.0) if self.value < np.inf else 0.0

    @property
    def step_work(self) -> int:
        """The effort of one step, comparable with the work of a search."""
        return 3 * len(self._values) + 2 * self._prices.best.size + 5000

    def ascend(self, target: float, steps: int, budget: Budget, *, enough: float | None = None) -> None:
        """Raise `value` towards `target`, which no bound can pass, by the volume algorithm."""
        enough = target if enough is None else enough
        stalled, before = 0, self.value
        for taken in range(1, steps + 1):
            if taken % _REVIEW_STEPS == 0:
                if self._step < _SETTLED_STEP and self.value - before < _LEAST_GAIN * (target - self.value):
                    return
                before = self.value
            if self.value >= enough or self._norm < 1e-12 or self._step < _SHORTEST_STEP or budget.expired():
                return
            value = self._evaluate(self._step * (target - self.value) / self._norm)
            if value > self.value:
                self.value, stalled, self._step = value, 0, min(2.0, 1.1 * self._step)
                self._prices = self._prices._replace(best=self._prices.trial, trial=self._prices.best)
            elif (stalled := stalled + 1) == _PATIENCE:
                stalled, self._step = 0, 0.66 * self._step
            self._norm = self._blend(_MEMORY)

    def bound(self) -> Bound:
        value = self._evaluate(0.0)
        find_regrets(self._forest, self._values, self._scratch, self._states)
        regrets = [np.zeros(len(starts)) for starts in self._model.starts]
        for option, own in zip(
            self._forest.option, np.split(self._values, self._forest.first_state[1:-1]), strict=True
        ):
            np.maximum(regrets[option], own, out=regrets[option])
        return Bound(value, regrets)

    def _evaluate(self, step: float) -> float:
        income = _move_prices(self._holds, self._prices, step)
        _charge(self._model.cost, self._shares, self._forest, self._holds, self._prices, self._values)
        total = cheapest(self._forest, self._values, self._scratch, self._modes, self._states)
        return total - income - _ROUNDING * (income + float(self._prices.volume.sum())) * math.sqrt(self._model.horizon)

    def _blend(self, memory: float) -> float:
        return _blend_usage(self._forest, self._holds, self._prices, self._modes, self._states, memory)


@entry
def _move_prices(holds: Holds, prices: Prices, step: float) -> float:
    """Set the trial prices one step from the best, and return what the whole capacity earns at them."""
    income = 0.0
    for row in range(len(holds.capacity)):
        capacity, lowest, total, volume = holds.capacity[row], holds.lowest_price[row], 0.0, 0.0
        for slot in range(prices.best.shape[1]):
            price = max(lowest, prices.best[row, slot] + step * (prices.usage[row, slot] - capacity))
            total += price
            volume += abs(price)
            prices.trial[row, slot], prices.sums[row, slot + 1] = price, total
        prices.volume[row] = volume
        income += capacity * total
    return income


@entry
def _charge(cost: Floats, shares: Floats, forest: Forest, holds: Holds, prices: Prices, values: Floats) -> None:
    """Give each state its share of its option's cost, and the price of the slots that it holds."""
    horizon = cost.shape[1]
    for mode in range(len(forest.option)):
        starts = forest.start[forest.first_state[mode] : forest.first_state[mode + 1]]
        own = values[forest.first_state[mode] : forest.first_state[mode + 1]]
        share, curve = shares[forest.option[mode]], cost[forest.option[mode]]
        for state in range(len(starts)):
            own[state] = share * curve[np.uint64(starts[state])]
        for hold in range(holds.first[mode], holds.first[mode + 1]):
            if prices.volume[holds.row[hold]] > 0:
                sums, weight = prices.sums[holds.row[hold]], holds.weight[hold]
                begins, ends = holds.begins[hold], holds.ends[hold]
                for state in range(len(starts)):
                    first, end = max(starts[state] + begins, 0), min(starts[state] + ends, horizon)
                    own[state] += weight * (sums[np.uint64(end)] - sums[np.uint64(first)])


@entry
def _blend_usage(forest: Forest, holds: Holds, prices: Prices, modes: Longs, states: Longs, memory: float) -> float:
    """Mix the chosen states into the average usage, and return the squared length of the next direction."""
    rows, horizon = prices.usage.shape
    for row in range(rows):
        for slot in range(horizon):
            usage = prices.usage[row, slot]
            # Left to decay, it would reach the subnormal numbers, which are very slow.
            prices.usage[row, slot] = memory * usage if abs(usage) > 1e-9 else 0.0
    for task in range(len(modes)):
        start = wide(forest.start[states[task]])
        for hold in range(holds.first[modes[task]], holds.first[modes[task] + 1]):
            row, weight = holds.row[hold], (1 - memory) * holds.weight[hold]
            for slot in range(max(start + holds.begins[hold], 0), min(start + holds.ends[hold], horizon)):
                prices.usage[row, slot] += weight
    norm = 0.0
    for row in range(rows):
        capacity, lowest = holds.capacity[row], holds.lowest_price[row]
        for slot in range(horizon):
            excess = prices.usage[row, slot] - capacity
            if excess > 0 or prices.best[row, slot] > lowest:
                norm += excess * excess
    return norm
