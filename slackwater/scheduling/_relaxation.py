"""A lower bound: put a price on each slot of each resource instead of a limit, and raise the prices where it pays.

The prices also tell how much any plan must lose by using a given start, which guides the search and shrinks the
exact model.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._kind import Budget
from ._board import RESOURCES, TASKS, Rules, end_of, listed, rules_of
from ._compiling import entry, wide
from ._forest import Forest, cheapest, find_regrets, forest_of
from ._model import Floats, Longs, Model

_MEMORY = 0.9  # how much of its last direction the ascent keeps
_PATIENCE = 15  # steps without gain, after which steps get shorter
_SHORTEST_STEP = 1e-4
_ROUNDING = 1e-13  # relative, in the sums from which the bound is a difference


class Prices(NamedTuple):
    """By resource and slot, but for `capacity`."""

    capacity: Floats
    best: Floats  # those that gave the best bound
    trial: Floats
    sums: Floats  # of `trial`, before each slot
    usage: Floats  # averaged over the recent steps


@dataclass(frozen=True)
class Bound:
    value: float
    regrets: list[Floats]  # by option and start: every plan that uses it costs at least this more than `value`


class Relaxation:
    def __init__(self, model: Model) -> None:
        self._model, self._forest = model, forest_of(model)
        no_starts = [starts[:0] for starts in model.starts]
        self._rules = rules_of(model, no_starts, no_starts)
        capacity = np.array([resource.capacity for resource in model.resources], np.float64)
        best, trial, usage = np.zeros((3, len(capacity), model.horizon))
        self._prices = Prices(capacity, best, trial, np.zeros((len(capacity), model.horizon + 1)), usage)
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
        stalled = 0
        for _ in range(steps):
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
        income = _move_prices(self._prices, step)
        _charge(self._rules, self._forest, self._prices, self._values)
        total = cheapest(self._forest, self._values, self._scratch, self._modes, self._states)
        return total - income - _ROUNDING * income * math.sqrt(self._model.horizon)

    def _blend(self, memory: float) -> float:
        return _blend_usage(self._rules, self._forest, self._prices, self._modes, self._states, memory)


@entry
def _move_prices(prices: Prices, step: float) -> float:
    """Set the trial prices one step from the best, and return what the whole capacity earns at them."""
    income = 0.0
    for resource in range(len(prices.capacity)):
        capacity, total = prices.capacity[resource], 0.0
        for slot in range(prices.best.shape[1]):
            price = max(0.0, prices.best[resource, slot] + step * (prices.usage[resource, slot] - capacity))
            total += price
            prices.trial[resource, slot], prices.sums[resource, slot + 1] = price, total
        income += capacity * total
    return income


@entry
def _charge(rules: Rules, forest: Forest, prices: Prices, values: Floats) -> None:
    """Give each state its share of its option's cost and of the price of the slots that it holds."""
    for mode in range(len(forest.option)):
        option = forest.option[mode]
        starts = forest.start[forest.first_state[mode] : forest.first_state[mode + 1]]
        own = values[forest.first_state[mode] : forest.first_state[mode + 1]]
        share, cost = 1.0 / len(listed(rules, TASKS, option)), rules.cost[option]
        duration, horizon = rules.duration[option], len(cost)
        for state in range(len(starts)):
            own[state] = share * cost[np.uint64(starts[state])]
        for resource in listed(rules, RESOURCES, option):
            sums = prices.sums[resource]
            if sums[horizon] > 0:
                for state in range(len(starts)):
                    end = min(starts[state] + duration, horizon)
                    own[state] += share * (sums[np.uint64(end)] - sums[np.uint64(starts[state])])


@entry
def _blend_usage(rules: Rules, forest: Forest, prices: Prices, modes: Longs, states: Longs, memory: float) -> float:
    """Mix the chosen states into the average usage, and return the squared length of the next direction."""
    for resource in range(len(prices.capacity)):
        for slot in range(prices.usage.shape[1]):
            usage = prices.usage[resource, slot]
            # Left to decay, it would reach the subnormal numbers, which are very slow.
            prices.usage[resource, slot] = memory * usage if usage > 1e-9 else 0.0
    for task in range(len(modes)):
        option, start = forest.option[modes[task]], wide(forest.start[states[task]])
        share = (1 - memory) / len(listed(rules, TASKS, option))
        for resource in listed(rules, RESOURCES, option):
            for slot in range(start, end_of(rules, option, start)):
                prices.usage[resource, slot] += share
    norm = 0.0
    for resource in range(len(prices.capacity)):
        for slot in range(prices.usage.shape[1]):
            excess = prices.usage[resource, slot] - prices.capacity[resource]
            if excess > 0 or prices.best[resource, slot] > 0:
                norm += excess * excess
    return norm
