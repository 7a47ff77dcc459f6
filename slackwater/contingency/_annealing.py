"""Simulated annealing over the sites opened in advance, each scenario answered by its cheapest cover."""

import math
from typing import NamedTuple

import numpy as np

from .._jit import kernel
from ._covers import Workspace
from ._effort import Effort
from ._ledger import Costs, Exposed, empty_ledger, expected_recourse, update_exposure
from ._model import UNDECIDED, Flags, Floats, Ints, Lists, Model

# Temperatures, as shares of what a plan costs for each site that it chose to open.
_HOT, _COLD = 0.15, 0.01
_STEP = 1_000_000  # work between two looks at the clock
_DRAWS = 4093


class Choice(NamedTuple):
    """The open sites, and what a move needs to know about them."""

    opened: Flags
    holders: Ints  # by service: how many of its sites are open
    holder_sum: Ints  # by service: the sum of their numbers, which names the site when there is only one
    alone: Ints  # by site: for how many services it is the only open site
    flipped: Ints  # the sites that this move has opened or closed
    relieved: Ints  # the sites that this move has left without a service of their own
    counts: Ints  # of `flipped`, of `relieved`, of the draws used, and of work
    draws: Floats  # uniform random numbers


_FLIPPED, _RELIEVED, _DRAWN, _WORK = range(4)


class Annealer:
    def __init__(self, model: Model, seed: int) -> None:
        sites, services = len(model.setup), model.graph.sites_of.size
        self._model, self._random = model, np.random.default_rng(seed)
        self._space = Workspace.of(model.graph)
        self._exposed, self._costs = empty_ledger(model, self._random)
        self._choice = Choice(
            opened=np.zeros(sites, np.bool_),
            holders=np.zeros(services, np.int64),
            holder_sum=np.zeros(services, np.int64),
            alone=np.zeros(sites, np.int64),
            flipped=np.zeros(2 * sites + 2, np.int64),
            relieved=np.zeros(2 * sites + 2, np.int64),
            counts=np.zeros(4, np.int64),
            draws=np.zeros(_DRAWS),
        )

    def estimate(self, opened: Flags, effort: Effort, cutoff: float = math.inf) -> float:
        """The cost of some plan that opens these sites; infinite if it is above `cutoff` or the effort runs out."""
        model, choice = self._model, self._choice
        cost = float(model.setup[opened].sum())
        if cost > cutoff:
            return math.inf
        changed = np.flatnonzero(opened != choice.opened)
        effort.spend(_move_to(model, choice, self._exposed, changed))
        while True:
            recourse = expected_recourse(model, self._exposed, self._costs, self._space, cutoff - cost, _STEP)
            work = self._space.take_work()
            effort.spend(work)
            if work <= _STEP or recourse < math.inf or effort.spent():
                return cost + recourse

    def improve(self, opened: Flags, effort: Effort) -> Flags:
        """Heat the plan and let it cool over the effort given. Returns the best open sites seen."""
        model, best = self._model, opened.copy()
        cost = self.estimate(opened, effort)
        chosen = model.rules == UNDECIDED
        scale = (cost - model.setup[opened & ~chosen].sum()) / max(1, np.count_nonzero(opened & chosen))
        current_and_best = np.array([cost, cost])
        while cost < math.inf and not effort.spent():
            temperature = scale * _HOT * (_COLD / _HOT) ** effort.progress()
            self._random.random(out=self._choice.draws)
            work = int(min(_STEP, effort.work_left() / 10 + 1))
            ledger = (self._exposed, self._costs)
            _anneal(model, self._choice, ledger, self._space, current_and_best, best, temperature, work)
            effort.spend(self._space.take_work())
        return best


@kernel
def _draw(choice: Choice) -> float:
    choice.counts[_DRAWN] += 1
    return choice.draws[choice.counts[_DRAWN] % _DRAWS]  # type: ignore[no-any-return]


@kernel
def _flip(services_at: Lists, choice: Choice, site: int) -> None:
    change = -1 if choice.opened[site] else 1
    choice.opened[site] = change > 0
    choice.flipped[choice.counts[_FLIPPED]] = site
    choice.counts[_FLIPPED] += 1
    choice.counts[_WORK] += 20 + 3 * (services_at.start[site + 1] - services_at.start[site])
    for place in range(services_at.start[site], services_at.start[site + 1]):
        service = services_at.items[place]
        if choice.holders[service] == 1:
            holder = choice.holder_sum[service]
            choice.alone[holder] -= 1
            if choice.alone[holder] == 0 and holder != site:
                choice.relieved[choice.counts[_RELIEVED]] = holder
                choice.counts[_RELIEVED] += 1
        choice.holders[service] += change
        choice.holder_sum[service] += change * site
        if choice.holders[service] == 1:
            choice.alone[choice.holder_sum[service]] += 1


@kernel
def _move_to(model: Model, choice: Choice, exposed: Exposed, changed: Ints) -> int:
    for site in changed:
        choice.counts[_FLIPPED] = choice.counts[_RELIEVED] = 0
        _flip(model.graph.services_at, choice, site)
    work = 0
    for site in changed:
        work += update_exposure(model.graph, exposed, choice.opened, site)
    return work


@kernel
def _newcomer(model: Model, choice: Choice, service: int, barred: int) -> int:
    """A closed site for `service`, likelier the cheaper it is for each service that it would rescue; -1 if none."""
    sites_of, services_at = model.graph
    best, best_price = -1, np.inf
    for entry in range(sites_of.start[service], sites_of.start[service + 1]):
        site = sites_of.items[entry]
        if site == barred or choice.opened[site] or model.rules[site] != UNDECIDED:
            continue
        price = model.setup[site] * (0.1 + _draw(choice))
        if choice.holders[service] == 0:
            rescued = 0
            for place in range(services_at.start[site], services_at.start[site + 1]):
                rescued += choice.holders[services_at.items[place]] == 0
            price /= rescued
            choice.counts[_WORK] += services_at.start[site + 1] - services_at.start[site]
        choice.counts[_WORK] += 5
        if price < best_price:
            best, best_price = site, price
    return best


@kernel
def _propose(model: Model, choice: Choice) -> bool:
    """Close a site, or open one, or both, and mend what that breaks. False if a service is left without a site."""
    sites_of, services_at = model.graph
    service = int(_draw(choice) * len(choice.holders))
    leaver, seen = np.int64(-1), 0
    if _draw(choice) < 0.7:
        for entry in range(sites_of.start[service], sites_of.start[service + 1]):
            site = sites_of.items[entry]
            if choice.opened[site] and model.rules[site] == UNDECIDED:
                seen += 1
                if _draw(choice) * seen < 1:
                    leaver = site
    if leaver >= 0:
        _flip(services_at, choice, leaver)
        first, size = services_at.start[leaver], services_at.start[leaver + 1] - services_at.start[leaver]
        offset = int(_draw(choice) * size)
        for step in range(size):
            orphan = services_at.items[first + (offset + step) % size]
            if choice.holders[orphan] == 0:
                site = _newcomer(model, choice, orphan, leaver)
                if site < 0:
                    return False
                _flip(services_at, choice, site)
    if leaver < 0 or (choice.counts[_FLIPPED] == 1 and _draw(choice) < 0.6):
        site = _newcomer(model, choice, service, leaver)
        if site >= 0:
            _flip(services_at, choice, site)
    for position in range(choice.counts[_RELIEVED]):
        site = choice.relieved[position]
        if choice.alone[site] == 0 and model.rules[site] == UNDECIDED and _draw(choice) < 0.75:
            _flip(services_at, choice, site)
    return True


@kernel
def _anneal(
    model: Model,
    choice: Choice,
    ledger: tuple[Exposed, Costs],
    space: Workspace,
    current_and_best: Floats,
    best: Flags,
    temperature: float,
    work: int,
) -> None:
    exposed, costs = ledger
    setup = 0.0
    for site in range(len(best)):
        setup += model.setup[site] * choice.opened[site]
    while space.work[0] < work:
        choice.counts[_FLIPPED] = choice.counts[_RELIEVED] = choice.counts[_WORK] = 0
        limit = current_and_best[0] - temperature * math.log(1 - _draw(choice))
        covered = _propose(model, choice)
        flips, new_setup = choice.counts[_FLIPPED], setup
        for position in range(flips):
            site = choice.flipped[position]
            new_setup += model.setup[site] if choice.opened[site] else -model.setup[site]
        hopeful, cost = covered and new_setup <= limit, np.inf
        if hopeful:
            for position in range(flips):
                space.work[0] += update_exposure(model.graph, exposed, choice.opened, choice.flipped[position])
            cost = new_setup + expected_recourse(model, exposed, costs, space, limit - new_setup, work + 5 * _STEP)
        if cost <= limit:
            setup, current_and_best[0] = new_setup, cost
            if cost < current_and_best[1]:
                current_and_best[1] = cost
                for site in range(len(best)):
                    best[site] = choice.opened[site]
        else:
            for position in range(flips - 1, -1, -1):
                choice.counts[_FLIPPED], choice.counts[_RELIEVED] = flips, 0
                _flip(model.graph.services_at, choice, choice.flipped[position])
            for position in range(flips if hopeful else 0):
                space.work[0] += update_exposure(model.graph, exposed, choice.opened, choice.flipped[position])
        space.work[0] += 100 + choice.counts[_WORK]
