"""A plan in numbers, and the cheapest one found so far."""

import math
from typing import NamedTuple

import numpy as np

from ._covers import Cover
from ._model import CLOSED, Flags, Ints, Model

# Costs that differ by less than this share count as equal.
TOLERANCE = 1e-9


class Plan(NamedTuple):
    opened: Flags
    activated: list[Ints]  # by scenario, in the order in which services are sent to them
    cost: float

    @classmethod
    def priced(cls, model: Model, opened: Flags, activated: list[Ints]) -> "Plan":
        recourse = np.array([model.recourse[sites].sum() for sites in activated])
        return cls(opened, activated, math.fsum([*model.setup[opened], *(model.probability * recourse)]))


class Standing:
    """The cheapest plan found so far, and the highest lower bound."""

    def __init__(self, plan: Plan, bound: float = 0.0) -> None:
        self.plan, self.bound = plan, bound

    @property
    def proved(self) -> bool:
        return self.bound >= self.plan.cost * (1 - TOLERANCE)

    def offer(self, plan: Plan | None) -> None:
        if plan is not None and plan.cost < self.plan.cost:
            self.plan = plan

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)


def first_stage(model: Model, opened: Flags) -> Cover:
    """What is left to cover in normal operation once these sites are open."""
    waiting = np.flatnonzero(model.graph.sites_of.keeping(opened).lengths() == 0)
    return Cover(waiting, model.setup, model.rules == CLOSED)


def second_stage(model: Model, scenario: int, exposed: Ints) -> Cover:
    return Cover(exposed, model.recourse, model.down[scenario])
