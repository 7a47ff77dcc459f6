"""Simulated annealing over the sites opened in advance, each scenario answered by its cheapest cover.

A move opens or closes one site. A service may be left without a site for a while, at a penalty that grows until
some site opens for it. Most moves are turned down at a glance, from the penalties and from what the site last saved
in recourse; only the rest are priced.
"""

import math
from typing import NamedTuple

import numpy as np

from .. import _jit
from ._covers import Workspace
from ._effort import Effort
from ._ledger import Costs, Exposed, empty_ledger, expected_recourse, update_exposure
from ._model import CLOSED, UNDECIDED, Flags, Floats, Graph, Ints, Model

# Temperatures, as shares of what a plan costs for each site that it chose to open.
_HOT, _COLD = 0.2, 0.03
_RISE, _DECAY = 0.05, 0.95  # of the penalties, in each sweep with and without a service that lacks a site
_SECOND_LOOK = 0.01  # the share of moves that are priced whatever they seem to cost, to renew the saving
_STEP = 500_000  # work between two looks at the clock
_DRAWS = 4093


class Choice(NamedTuple):
    """The open sites, and what a move needs to know about them."""

    opened: Flags
    holders: Ints  # by service: how many of its sites are open
    holder_sum: Ints  # by service: the sum of their numbers, which names the site when there is only one
    least_setup: Floats  # by service
    penalty: Floats  # by service
    relief: Floats  # by site: the penalties that it keeps away while it is open
    saving: Floats  # by site: the expected recourse that it saved when last priced


class Walk(NamedTuple):
    best: Flags
    draws: Floats  # uniform random numbers
    state: Floats


_SETUP, _RECOURSE, _BEST, _TEMPERATURE, _NEXT_SITE = range(5)


class Annealer:
    def __init__(self, model: Model, seed: int) -> None:
        sites, sites_of = len(model.setup), model.graph.sites_of
        self._model, self._random = model, np.random.default_rng(seed)
        self._space = Workspace.of(model.graph)
        self._exposed, self._costs = empty_ledger(model, self._random)
        setup = np.where(model.rules == CLOSED, np.inf, model.setup)
        least_setup = np.minimum.reduceat(setup[sites_of.items], sites_of.start[:-1])
        self._choice = Choice(
            opened=np.zeros(sites, np.bool_),
            holders=np.zeros(sites_of.size, np.int64),
            holder_sum=np.zeros(sites_of.size, np.int64),
            least_setup=least_setup,
            penalty=least_setup.copy(),
            relief=np.bincount(sites_of.items, least_setup[sites_of.owners()], sites).astype(np.float64),
            saving=np.zeros(sites),
        )

    def estimate(self, opened: Flags, effort: Effort, cutoff: float = math.inf) -> float:
        """The cost of some plan that opens these sites; infinite if it is above `cutoff` or the effort runs out."""
        model = self._model
        cost = float(model.setup[opened].sum())
        if cost > cutoff:
            return math.inf
        for site in np.flatnonzero(opened != self._choice.opened).tolist():
            effort.spend(_flip(model.graph, self._choice, self._exposed, site) + 3000)
        while True:
            recourse = expected_recourse(model, self._exposed, self._costs, self._space, cutoff - cost, _STEP)
            work = self._space.take_work()
            effort.spend(work)
            if work <= _STEP or recourse < math.inf or effort.spent():
                return cost + recourse

    def improve(self, opened: Flags, effort: Effort) -> Flags:
        """Heat the plan and let it cool over the effort given. Returns the best open sites seen."""
        model = self._model
        cost, setup = self.estimate(opened, effort), float(model.setup[opened].sum())
        chosen = model.rules == UNDECIDED
        scale = (cost - model.setup[opened & ~chosen].sum()) / max(1, np.count_nonzero(opened & chosen))
        walk = Walk(opened.copy(), np.zeros(_DRAWS), np.array([setup, cost - setup, cost, 0, 0], np.float64))
        while cost < math.inf and not effort.spent():
            walk.state[_TEMPERATURE] = scale * _HOT * (_COLD / _HOT) ** effort.progress()
            self._random.random(out=walk.draws)
            work = int(min(_STEP, effort.work_left() / 10 + 1))
            _anneal(model, self._choice, self._exposed, self._costs, self._space, walk, work)
            effort.spend(self._space.take_work())
        return walk.best


@_jit.entry
def _flip(graph: Graph, choice: Choice, exposed: Exposed, site: int) -> int:
    """Open or close a site, and return the work done."""
    sites_of, services_at = graph
    change = -1 if choice.opened[site] else 1
    choice.opened[site] = change > 0
    for place in range(services_at.start[site], services_at.start[site + 1]):
        service = services_at.items[place]
        others = choice.holders[service] - (change < 0)
        if others == 1:
            choice.relief[choice.holder_sum[service] - site * (change < 0)] -= change * choice.penalty[service]
        elif others == 0:
            for entry in range(sites_of.start[service], sites_of.start[service + 1]):
                if sites_of.items[entry] != site:
                    choice.relief[sites_of.items[entry]] -= change * choice.penalty[service]
        choice.holders[service] += change
        choice.holder_sum[service] += change * site
    work = 2 * (services_at.start[site + 1] - services_at.start[site])
    return int(work + update_exposure(graph, exposed, choice.opened, site))


@_jit.inner
def _adjust_penalties(graph: Graph, choice: Choice, temperature: float) -> bool:
    """Raise the penalty of each service without a site. If there is none, lower them all and return True."""
    covered = True
    for service in range(len(choice.holders)):
        if choice.holders[service] == 0:
            covered, rise = False, _RISE * (choice.least_setup[service] + temperature)
            choice.penalty[service] += rise
            for entry in range(graph.sites_of.start[service], graph.sites_of.start[service + 1]):
                choice.relief[graph.sites_of.items[entry]] += rise
    if covered:
        for service in range(len(choice.penalty)):
            choice.penalty[service] *= _DECAY
        for site in range(len(choice.relief)):
            choice.relief[site] *= _DECAY
    return covered


@_jit.entry
def _anneal(
    model: Model, choice: Choice, exposed: Exposed, costs: Costs, space: Workspace, walk: Walk, work: int
) -> None:
    """Sweep over the sites until the work is done."""
    state, drawn = walk.state, 0
    while space.work[0] < work:
        site = int(state[_NEXT_SITE])
        state[_NEXT_SITE] = (site + 1) % len(walk.best)
        if site == 0:
            space.work[0] += len(choice.holders) // 2
            covered = _adjust_penalties(model.graph, choice, state[_TEMPERATURE])
            if covered and state[_SETUP] + state[_RECOURSE] < state[_BEST]:
                state[_BEST] = state[_SETUP] + state[_RECOURSE]
                for other in range(len(walk.best)):
                    walk.best[other] = choice.opened[other]
        if model.rules[site] != UNDECIDED:
            space.work[0] += 1
            continue
        space.work[0] += 5
        drawn = (drawn + 2) % _DRAWS
        change = -1 if choice.opened[site] else 1
        heat = -state[_TEMPERATURE] * math.log(1 - walk.draws[drawn])
        room = heat - change * (model.setup[site] - choice.relief[site])  # for a rise in the recourse
        hope = choice.saving[site] * (1.3 if change > 0 else 0.7)
        second_look = walk.draws[drawn - 1] < _SECOND_LOOK and state[_RECOURSE] + room > 0
        if room + change * hope < 0 and not second_look:
            continue
        space.work[0] += _flip(model.graph, choice, exposed, site)
        recourse = expected_recourse(model, exposed, costs, space, np.inf, work + 4 * _STEP)
        if recourse < np.inf:
            choice.saving[site] = change * (state[_RECOURSE] - recourse)
        if recourse - state[_RECOURSE] <= room:
            state[_SETUP] += change * model.setup[site]
            state[_RECOURSE] = recourse
        else:
            space.work[0] += _flip(model.graph, choice, exposed, site)
