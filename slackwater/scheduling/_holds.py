"""The rules that a forest leaves out, as limits in each slot: on each *row*, the weights of what holds it add up."""

from collections.abc import Iterator
from itertools import chain, islice, pairwise
from typing import NamedTuple

import numpy as np

from ._forest import Forest
from ._model import Floats, Longs, Model, Order, Pool

_MOST_EXTRA_SLOTS = 2_000_000  # of the rows beyond the resources; leaving some out only weakens the bound
# Long holds would otherwise decide the length of every step of the ascent.
_ORDER_WEIGHT = 0.5


class Holds(NamedTuple):
    capacity: Floats  # by row
    lowest_price: Floats  # by row: 0 for a limit, and unbounded for an equation
    first: Longs  # by mode; the rest is by hold
    row: Longs
    weight: Floats
    begins: Longs  # in slots from the start
    ends: Longs


class _Hold(NamedTuple):
    mode: int
    weight: float
    begins: int
    ends: int


class _Row(NamedTuple):
    capacity: float
    holds: list[_Hold]
    lowest_price: float = 0.0


def holds_of(model: Model, forest: Forest, *, resources_only: bool) -> Holds:
    builder = _Rows(model, forest)
    rows = list(builder.resources())
    if not resources_only:
        extra = chain(builder.pools(), builder.bundles(), builder.orders())
        rows += islice(extra, _MOST_EXTRA_SLOTS // model.horizon)
    holds = sorted((hold.mode, number, *hold[1:]) for number, row in enumerate(rows) for hold in row.holds)
    mode, row, weight, begins, ends = np.array(holds, np.float64).reshape(-1, 5).T
    return Holds(
        capacity=np.array([own.capacity for own in rows], np.float64),
        lowest_price=np.array([own.lowest_price for own in rows], np.float64),
        first=mode.searchsorted(np.arange(len(forest.option) + 1)),
        row=row.astype(np.int64),
        weight=weight.copy(),
        begins=begins.astype(np.int64),
        ends=ends.astype(np.int64),
    )


class _Rows:
    def __init__(self, model: Model, forest: Forest) -> None:
        self._model, self._parent = model, forest.parent
        self._modes: list[dict[int, int]] = [{} for _ in model.ids]  # by option and task
        for task, options in enumerate(model.carriers):
            for mode, option in enumerate(options, forest.first_mode[task]):
                self._modes[option][task] = mode

    def resources(self) -> Iterator[_Row]:
        for resource in self._model.resources:
            yield _Row(resource.capacity, [hold for user in resource.users for hold in self._running(user, 1)])

    def pools(self) -> Iterator[_Row]:
        return (self._pool(pool) for pool in self._model.pools if not pool.excused)

    def bundles(self) -> Iterator[_Row]:
        """The changes of a bundle run in the same slots."""
        for option, modes in enumerate(self._modes):
            slots = max(1, self._model.duration[option])
            for one, other in pairwise(task for task in self._model.carries[option] if task in modes):
                if not self._in_forest(one, other):
                    yield _Row(0, [_Hold(modes[one], 1, 0, slots), _Hold(modes[other], -1, 0, slots)], -np.inf)

    def orders(self) -> Iterator[_Row]:
        at = self._model.task_at
        for order in self._model.orders:
            plain = order.first_id in at and order.then_id in at
            if order.links and not (plain and self._in_forest(at[order.first_id], at[order.then_id])):
                yield self._order(order)

    def _order(self, order: Order) -> _Row:
        """The first change holds all time until its gap is over, and the other all time from its start."""
        always = self._model.horizon
        spans = {first: (-always, gap) for first, _, gap in order.links}
        spans |= {then: (0, always) for _, then, _ in order.links}
        return _Row(_ORDER_WEIGHT, [hold for own in spans for hold in self._shared(own, _ORDER_WEIGHT, *spans[own])])

    def _pool(self, pool: Pool) -> _Row:
        """A group counts once however many of its users run, so only users that never overlap can be added up."""
        sizes = [group.size for group in pool.groups]
        largest = max(sizes)
        holds = [hold for cover in pool.covers for hold in self._running(cover, (pool.spare - sum(sizes)) / largest)]
        for size, users in pool.groups:
            apart = max(self._model.exclusive_sets(users), key=len)
            holds += [hold for user in apart for hold in self._running(user, size / largest)]
        return _Row(pool.spare / largest, holds)

    def _in_forest(self, one: int, other: int) -> bool:
        return bool(self._parent[one] == other or self._parent[other] == one)

    def _running(self, option: int, weight: float) -> list[_Hold]:
        return self._shared(option, weight, 0, self._model.duration[option])

    def _shared(self, option: int, weight: float, begins: int, ends: int) -> list[_Hold]:
        modes = self._modes[option].values()
        return [_Hold(mode, weight / len(modes), begins, ends) for mode in modes]
