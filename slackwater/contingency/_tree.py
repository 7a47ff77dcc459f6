"""Branch and bound over the sites opened in advance. Once they are all decided, each scenario is a cover of its own."""

import heapq
import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ._covers import Cover, Workspace, cover_cheaply, cover_greedily, drop_needless
from ._effort import Effort
from ._model import CLOSED, OPEN, UNDECIDED, Exposure, Flags, Ints, Model, Rules
from ._plans import TOLERANCE, Plan, Standing, first_stage, second_stage
from ._program import Program, program_of
from ._relaxation import NO_PRICES, Prices, Relaxation, Relaxed

_ROOT_ROUNDS, _NODE_ROUNDS = 1000, 40
_COVER_WORK = 300_000  # for the depth-first search of one cover, before it gets a tree of its own
_MOST_BYTES = 200_000_000  # of waiting nodes; past that the search goes depth first

Estimate = Callable[[Flags, Effort, float], float]


class Node(NamedTuple):
    bound: float
    number: int
    rules: Rules
    prices: Prices

    @property
    def weight(self) -> int:
        return 500 + self.rules.nbytes + 2 * self.prices.rows.nbytes


class Tree:
    """A search that can be resumed. `estimate` cheaply tells which plans are worth pricing in full."""

    def __init__(self, model: Model, program: Program, standing: Standing, estimate: Estimate | None = None) -> None:
        self._model, self._standing, self._estimate = model, standing, estimate
        self._relaxation = Relaxation(model, program)
        self._space = Workspace.of(model.graph)
        self._numbers = itertools.count(1)
        self._heap: list[Node] = []
        self._stack = [Node(standing.bound, 0, model.rules, NO_PRICES)]
        self._bytes = 0
        self.root_bound = standing.bound
        whole = not model.probability.any() and bool(np.all(model.setup % 1 == 0))
        self._grain = float(np.gcd.reduce(model.setup.astype(np.int64))) if whole else 0.0

    def search(self, effort: Effort) -> None:
        while (self._stack or self._heap) and not effort.spent():
            node = self._pop()
            if node.bound < self._cutoff():
                self._expand(node, effort)
        waiting = [node.bound for node in self._stack + self._heap[:1] if node.bound < self._cutoff()]
        self._standing.raise_bound(min(waiting, default=self._standing.plan.cost))

    def _cutoff(self) -> float:
        """A node whose bound reaches this holds no cheaper plan. Whole costs can only fall by a whole step."""
        cost = self._standing.plan.cost
        return min(cost * (1 - TOLERANCE), cost * (1 + TOLERANCE) - self._grain)

    def _pop(self) -> Node:
        if self._stack:
            return self._stack.pop()
        self._bytes -= self._heap[0].weight
        return heapq.heappop(self._heap)

    def _push(self, node: Node) -> None:
        if self._bytes > _MOST_BYTES:
            self._stack.append(node)
        else:
            self._bytes += node.weight
            heapq.heappush(self._heap, node)

    def _expand(self, node: Node, effort: Effort) -> None:
        rules, cutoff = node.rules.copy(), self._cutoff()
        rounds = _NODE_ROUNDS if node.number else _ROOT_ROUNDS
        relaxed = self._relaxation.solve(rules, node.prices, cutoff, rounds, effort)
        if relaxed is None or relaxed.bound >= cutoff:
            return
        node = node._replace(bound=max(node.bound, relaxed.bound), prices=relaxed.prices)
        if node.number == 0:
            self.root_bound = node.bound
        if effort.spent():
            self._stack.append(node)
            return
        if not (rules == UNDECIDED).any():
            plan, bound = complete_plan(self._model, rules == OPEN, effort)
            self._standing.offer(plan)
            self._push(node._replace(bound=max(node.bound, bound)))  # It is dropped in its turn if that was proof.
            return
        if node.number < 200 or node.number % 8 == 0:
            self._round(rules, relaxed, effort)

        # Going against a site's margin raises the bound by that margin.
        decided = (rules == UNDECIDED) & (relaxed.bound + np.abs(relaxed.margin) >= self._cutoff())
        rules[decided] = np.where(relaxed.margin[decided] < 0, OPEN, CLOSED)
        undecided = np.flatnonzero(rules == UNDECIDED)
        if not len(undecided):
            self._stack.append(Node(node.bound, next(self._numbers), rules, node.prices))
            return
        openness = relaxed.openness[undecided]
        site = undecided[np.argmax(self._model.setup[undecided] * (openness * (1 - openness) + 1e-3))]
        for rule, rise in ((CLOSED, -relaxed.margin[site]), (OPEN, relaxed.margin[site])):
            rules[site] = rule
            bound = max(node.bound, relaxed.bound + float(rise))
            self._push(Node(bound, next(self._numbers), rules.copy(), node.prices))

    def _round(self, rules: Rules, relaxed: Relaxed, effort: Effort) -> None:
        """Try a greedy plan, in which a site is the cheaper the more the relaxation opens it."""
        model, space = self._model, self._space
        opened = model.rules == OPEN
        discounted = model.setup * np.where(rules == OPEN, 0, 1.001 - relaxed.openness)
        cover = first_stage(model, opened)._replace(cost=discounted)
        size = cover_greedily(model.graph, cover, space)
        space.chosen[:size] = space.chosen[:size][np.argsort(model.setup[space.chosen[:size]], kind="stable")]
        opened[space.chosen[: drop_needless(model.graph.services_at, cover, space, size)]] = True
        effort.spend(space.take_work() + 30_000)
        if self._estimate is None:
            cost = model.setup[opened].sum()
        else:
            if model.probability.any():
                opened |= (rules == OPEN) | (relaxed.openness > 0.7)
            cost = self._estimate(opened, effort, self._cutoff())
        if cost < self._cutoff():
            self._standing.offer(complete_plan(model, opened, effort)[0])


def complete_plan(model: Model, opened: Flags, effort: Effort) -> tuple[Plan | None, float]:
    """The cheapest plan that opens these sites, as far as the effort goes, and a lower bound on its cost."""
    exposure, space = Exposure(model, opened), Workspace.of(model.graph)
    lengths = model.graph.sites_of.lengths()
    activated, hard = [], []
    for scenario in range(len(model.down)):
        if not effort.seconds_left():
            return None, 0.0
        cover = second_stage(model, scenario, exposure.services(scenario))
        nodes = _COVER_WORK // (3 * int(lengths[cover.services].sum()) + 1)
        size, _, proved = cover_cheaply(model.rescue, cover, space, nodes)
        effort.spend(space.take_work() + 10_000)
        activated.append(space.chosen[:size].copy())
        if not proved:
            hard.append(scenario)
    doubt = 0.0
    for position, scenario in enumerate(hard):
        cover = second_stage(model, scenario, exposure.services(scenario))
        part = effort.part(share=1 / (len(hard) - position))
        activated[scenario], gap = _improve_cover(model, cover, activated[scenario], part)
        doubt += model.probability[scenario] * gap
    plan = Plan.priced(model, opened, activated)
    return plan, plan.cost - float(doubt)


def _improve_cover(model: Model, cover: Cover, sites: Ints, effort: Effort) -> tuple[Ints, float]:
    """Solve a cover as a problem without scenarios. Returns its sites, and by how much they may be too dear."""
    if effort.spent():
        return sites, math.fsum(cover.cost[sites])
    sites_of = model.rescue.sites_of.select(cover.services)
    never = np.zeros((sites_of.size, 0), np.uint64)
    alone = model.with_lists(sites_of, np.zeros(len(sites_of.items), np.bool_), never)._replace(
        setup=cover.cost,
        rules=np.where(cover.unusable, CLOSED, UNDECIDED).astype(np.int8),
        probability=model.probability[:0],
        down=model.down[:0],
    )
    standing = Standing(Plan.priced(alone, np.isin(np.arange(len(cover.cost)), sites), []))
    Tree(alone, program_of(alone, effort), standing).search(effort)
    return np.flatnonzero(standing.plan.opened), standing.plan.cost - standing.bound
