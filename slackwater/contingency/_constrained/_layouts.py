"""A whole plan in numbers, how it is priced, and the best one found so far."""

import math
from typing import NamedTuple

import numpy as np

from .._model import OPEN, Flags, Floats, Ints, Lists
from .._plans import TOLERANCE
from ._terms import Case


class Layout(NamedTuple):
    opened: Flags
    homes: Ints
    displaced: Lists  # by scenario
    targets: Ints  # by entry of `displaced`; -1 where the service is stranded
    activated: Lists  # by scenario
    costs: Floats  # by scenario
    stranded: Ints  # by scenario: how many vital services
    stranding: int  # those, weighted
    excess: float  # over the cap, in all
    cost: float

    @property
    def rank(self) -> tuple[int, float, float]:
        """Vital services come before the cap, so that stranding one is never a way to keep it."""
        return self.stranding, self.excess, self.cost


def displaced_from(case: Case, homes: Ints) -> Lists:
    down = case.terms.down
    residents = Lists(np.arange(len(homes) + 1), homes).inverted(len(case.rules)).select(down.items)
    return Lists(residents.start[down.start], residents.items)


def priced(case: Case, opened: Flags, homes: Ints, displaced: Lists, targets: Ints) -> Layout:
    """The layout with these moves. A site that nothing uses is not opened unless it must be."""
    terms, sites, count = case.terms, len(opened), displaced.size
    scenarios, moved = displaced.owners(), targets >= 0
    used = case.rules == OPEN
    used[homes] = used[targets[moved]] = True
    opened = opened & used

    brought_up = moved & ~opened[targets]
    where, which = np.divmod(np.unique(scenarios[brought_up] * sites + targets[brought_up]), max(1, sites))
    losses = terms.loss[displaced.items[~moved]]
    vital = losses == math.inf
    costs = np.zeros(count)
    costs += np.bincount(where, terms.recourse[which], count)
    costs += np.bincount(scenarios[~moved][~vital], losses[~vital], count)
    stranded = np.bincount(scenarios[~moved][vital], minlength=count)
    return Layout(
        opened=opened,
        homes=homes,
        displaced=displaced,
        targets=targets,
        activated=Lists.of_lengths(np.bincount(where, minlength=count), which),
        costs=costs,
        stranded=stranded,
        stranding=int(stranded @ terms.weight),
        excess=float(np.maximum(costs - terms.cap, 0).sum()),
        cost=math.fsum([*terms.setup[opened], *(terms.probability * costs)]),
    )


def best_answers(case: Case, opened: Flags, one: Layout, other: Layout) -> Layout:
    """Of two layouts on the same open and normal sites, the better answer to each scenario."""
    better = (other.stranded < one.stranded) | ((other.stranded == one.stranded) & (other.costs < one.costs))
    if not better.any():
        return one
    targets = np.where(better[one.displaced.owners()], other.targets, one.targets)
    return priced(case, opened, one.homes, one.displaced, targets)


class Record:
    """The best layout so far, and what is proved of all the plans that strand no more than it does."""

    def __init__(self, layout: Layout, least_stranding: int, bound: float) -> None:
        self.layout, self.least_stranding = layout, least_stranding
        self._unavoidable, self._bounds = least_stranding, [(bound, 0.0)]

    @property
    def leeway(self) -> int:
        """By how much the layout's stranding passes the unavoidable."""
        return self.layout.stranding - self._unavoidable

    @property
    def bound(self) -> float:
        return max(bound - fall * self.leeway for bound, fall in self._bounds)

    @property
    def safest(self) -> bool:
        return self.layout.stranding <= self.least_stranding

    @property
    def cheapest(self) -> bool:
        return not self.layout.excess and self.bound >= self.layout.cost * (1 - TOLERANCE)

    @property
    def impossible(self) -> bool:
        """No plan keeps the cap."""
        return self.bound == math.inf

    @property
    def settled(self) -> bool:
        return self.impossible or (self.safest and self.cheapest)

    def offer(self, layout: Layout | None) -> None:
        if layout is not None and layout.rank < self.layout.rank:
            self.layout = layout

    def raise_bound(self, bound: float, fall: float = 0.0) -> None:
        """`fall` is how much lower the bound is for each unit of leeway."""
        self._bounds.append((bound, fall))
