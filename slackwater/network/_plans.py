"""Plans, their price, and the best that the search has so far."""

from typing import NamedTuple

import numpy as np

from ._joining import Joiner, Joins
from ._meter import Meter
from ._model import Flags, Floats, Model

TOLERANCE = 1e-9


class Plan(NamedTuple):
    opened: Flags
    activated: Joins
    cost: float  # without that of the forced links, which would drown the differences between plans


class Search:
    """What all parts of the search share."""

    def __init__(self, model: Model, meter: Meter, joiner: Joiner, plan: Plan) -> None:
        self.model, self.meter, self.joiner = model, meter, joiner
        self.plan = plan
        self.bound = 0.0

    @property
    def cutoff(self) -> float:
        """A bound this high leaves no room for a better plan."""
        return self.plan.cost * (1 - TOLERANCE)

    @property
    def proved(self) -> bool:
        return self.bound >= self.cutoff

    def over(self) -> bool:
        return self.proved or self.meter.spent()

    def offer(self, plan: Plan | None) -> None:
        if plan is not None and plan.cost < self.plan.cost:
            self.plan = plan

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, min(bound, self.plan.cost))

    def completed(self, opened: Flags) -> Plan | None:
        """A plan with these links, which connect stage 0, and with the further standbys that plainly pay."""
        activated = self.joiner.scenarios(opened, self.model.recourse)
        return None if activated is None else with_standbys(self.model, opened, activated)

    def completed_from(self, costs: Floats) -> Plan | None:
        """A plan whose normal tree is cheap by these costs."""
        opened = self.model.forced.copy()
        opened[self.joiner.stage(0, opened, costs)] = True
        return self.completed(opened)


def priced(model: Model, opened: Flags, activated: Joins) -> Plan:
    return Plan(opened, activated, float(model.opening[opened].sum() + expected_costs(model, activated).sum()))


def expected_costs(model: Model, activated: Joins) -> Floats:
    return model.probability[activated.stage] * model.recourse[activated.link]


def with_standbys(model: Model, opened: Flags, activated: Joins) -> Plan:
    """Open each link whose activations cost more than that."""
    pays = np.bincount(activated.link, expected_costs(model, activated), model.links) > model.opening
    kept = ~pays[activated.link]
    return priced(model, opened | pays, Joins(activated.stage[kept], activated.link[kept]))


def polished(search: Search, plan: Plan, generator: np.random.Generator, tries: int) -> Plan:
    """Answer the scenarios again under shaken costs, and keep the cheapest answer to each."""
    model, count = search.model, len(search.model.probability)
    for attempt in range(tries):
        shaken = model.recourse * generator.uniform(1, 1.8 if attempt else 1, model.links)
        if search.meter.spent() or (fresh := search.joiner.scenarios(plan.opened, shaken)) is None:
            break
        old, new = (np.bincount(stage, model.recourse[link], count) for stage, link in (plan.activated, fresh))
        kept, taken = (old <= new)[plan.activated.stage], (new < old)[fresh.stage]
        both = (np.append(before[kept], after[taken]) for before, after in zip(plan.activated, fresh, strict=True))
        plan = with_standbys(model, plan.opened, Joins(*both))
    return plan


def try_more_standbys(search: Search) -> None:
    """Try opening the links that nearly pay, since further scenarios may use them once they are open."""
    model = search.model
    for share in (0.9, 0.75, 0.6, 0.45) * 2:
        if search.over():
            return
        opened, activated, _ = search.plan
        spent = np.bincount(activated.link, expected_costs(model, activated), model.links)
        search.offer(search.completed(opened | (spent > share * model.opening)))


def try_wary_trees(search: Search) -> None:
    """Try normal trees that count, with more and more weight, what the failure of each link may cost."""
    model, stages = search.model, search.model.stages
    risk = np.bincount(stages.down, np.repeat(model.probability, np.diff(stages.start)), model.links)
    repair = model.recourse[search.plan.activated.link].mean() if len(search.plan.activated.link) else 0.0
    for weight in (1, 0, 2, 0.5, 4):
        if search.over():
            return
        search.offer(search.completed_from(model.opening + weight * repair * risk))


def greedy_plan(model: Model, joiner: Joiner) -> Plan | None:
    """The paper's algorithm: each stage by itself, with no thought of the next."""
    opened = model.forced.copy()
    opened[joiner.stage(0, opened, model.opening)] = True
    activated = joiner.scenarios(opened, model.recourse)
    return None if activated is None else priced(model, opened, activated)
