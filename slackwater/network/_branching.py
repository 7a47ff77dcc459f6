"""Branch and cut. It can be paused, and its bound holds at every moment."""

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np

from ._joining import Joins
from ._model import Floats, Ints
from ._plans import Search, with_standbys
from ._program import Program
from ._relaxation import Relaxation, Solution

_WHOLE = 1e-6
_PROMISING = 1.005
# Cuts are added while a round closes this share of the gap: at the root, and below it.
_ROOT_PROGRESS, _PROGRESS = 0.002, 0.05


class _Branch(NamedTuple):
    column: int
    taken: bool
    distance: float  # how far the column's value had to move


class _Node(NamedTuple):
    bound: float
    order: int
    taken: Ints  # columns
    refused: Ints
    branch: _Branch | None


class Tree:
    def __init__(self, search: Search, cuts: list[Ints]) -> None:
        """`cuts` are sets of arcs that the normal tree must enter."""
        self._search, self._model = search, search.model
        self._program = Program(search)
        self._relaxation = Relaxation(search, self._program)
        self._relaxation.add_rows([self._program.tree_row(arcs) for arcs in cuts])
        self._first_cost = search.plan.cost
        self._order = itertools.count(0, -1)
        self._nodes = [_Node(search.bound, 0, np.flatnonzero(self._model.forced), np.empty(0, np.int64), None)]
        self._unsettled = math.inf  # the least bound of the nodes that could be neither closed nor split
        self._gains = np.zeros((2, self._model.links))  # in the bound, for each unit of a link refused or taken
        self._trials = np.zeros((2, self._model.links))
        self._splits = 0

    @property
    def too_coarse(self) -> bool:
        """After a great fall in the cost, the solver's tolerances are too wide for a proof."""
        return self._search.plan.cost < self._first_cost / 10

    def run(self, work: float) -> None:
        search, until = self._search, self._search.meter.used + work
        while self._nodes and not search.over() and search.meter.used < until and not self.too_coarse:
            node = heapq.heappop(self._nodes)
            if node.bound < search.cutoff:
                self._visit(node, until)
            search.raise_bound(min(self._unsettled, self._nodes[0].bound if self._nodes else math.inf))

    def _visit(self, node: _Node, until: float) -> None:
        search, relaxation = self._search, self._relaxation
        relaxation.lower[:], relaxation.upper[:] = False, relaxation.allowed
        relaxation.lower[node.taken], relaxation.upper[node.refused] = True, False
        at_root, bound, history = not self._splits, node.bound, []
        while solution := relaxation.solve(search.cutoff):
            bound = max(bound, solution.bound)
            if at_root:
                relaxation.allowed &= relaxation.lower | (solution.bound + solution.reduced < search.cutoff)
                relaxation.upper &= relaxation.allowed
                self._round(solution.values)
            if bound >= search.cutoff:
                self._learn(node, bound)
                return
            if not solution.escaped and relaxation.recall_rows(solution.values):
                continue
            history.append(solution.bound)
            column = self._branching_column(solution.values)
            settled = column is not None and (solution.escaped or self._stalled(history, at_root))
            rows = [] if settled else self._program.violated(solution.values)
            if search.meter.spent():
                break
            if not rows:
                self._learn(node, bound)
                self._split(node._replace(bound=bound), solution, column)
                return
            relaxation.add_rows(rows)
            if at_root and search.meter.used >= until:
                break
        if solution is None and not search.meter.spent():
            self._unsettled = min(self._unsettled, bound)
        else:
            heapq.heappush(self._nodes, node._replace(bound=bound))

    def _stalled(self, bounds: list[float], at_root: bool) -> bool:
        rounds, share = (8, _ROOT_PROGRESS) if at_root else (1, _PROGRESS)
        gap = self._search.plan.cost - bounds[-1]
        return len(bounds) > rounds and bounds[-1] - bounds[-1 - rounds] < rounds * share * gap

    def _split(self, node: _Node, solution: Solution, column: int | None) -> None:
        search, relaxation, links = self._search, self._relaxation, self._model.links
        self._splits += 1
        self._round(solution.values)
        if column is None or node.bound >= search.cutoff:
            self._unsettled = min(self._unsettled, node.bound)
            return
        # A link is decided if the other choice would by itself raise the bound to the cutoff.
        reduced = solution.reduced[:links]
        decided = (relaxation.upper & ~relaxation.lower)[:links] & (solution.bound + abs(reduced) >= search.cutoff)
        decided[column : column + 1] = False
        taken = np.append(node.taken, np.flatnonzero(decided & (reduced < 0)))
        refused = np.append(node.refused, np.flatnonzero(decided & (reduced > 0)))
        value = float(solution.values[column])
        for child in (
            (taken, np.append(refused, column), _Branch(column, False, value)),
            (np.append(taken, column), refused, _Branch(column, True, 1 - value)),
        ):
            heapq.heappush(self._nodes, _Node(node.bound, next(self._order), *child))

    def _branching_column(self, values: Floats) -> int | None:
        """The link whose two branches are likely to raise the bound most, or else the dearest part of an activation."""
        links, costs = self._model.links, self._program.costs
        columns = np.flatnonzero((values > _WHOLE) & (values < 1 - _WHOLE))
        if len(openings := columns[columns < links]):
            usual = (self._gains.sum() + 1e-3) / (self._trials.sum() + 1)
            guess = usual * costs[openings] / max(costs[openings].mean(), math.ulp(0))
            gains = (self._gains[:, openings] + guess / 2) / (self._trials[:, openings] + 0.5)
            down, up = np.maximum(gains * [values[openings], 1 - values[openings]], 1e-12)
            return int(openings[np.argmax(down * up)])
        if len(activations := columns[columns >= 3 * links]):
            parts = np.minimum(values[activations], 1 - values[activations])
            return int(activations[np.argmax(parts * costs[activations])])
        return None

    def _learn(self, node: _Node, bound: float) -> None:
        if node.branch is not None and node.branch.column < self._model.links:
            place = int(node.branch.taken), node.branch.column
            self._gains[place] += (min(bound, self._first_cost) - node.bound) / self._first_cost / node.branch.distance
            self._trials[place] += 1

    def _round(self, values: Floats) -> None:
        """Offer a plan that keeps close to these values."""
        search, model = self._search, self._model
        shares = values[: model.links]
        opened = model.forced | (shares > 0.5 + _WHOLE)
        opened[search.joiner.stage(0, opened, model.opening * (1 + _WHOLE - shares))] = True
        plan = search.completed(opened)
        search.offer(plan)
        if plan is None or (plan.cost > _PROMISING * search.plan.cost and np.any(abs(shares - opened) > _WHOLE)):
            return
        stages, links = plan.activated
        activations = values[3 * model.links :].reshape(-1, model.links)
        for stage in (1 + np.flatnonzero(activations.any(axis=1))).tolist():
            own = stages == stage
            if search.meter.spent() or model.recourse[links[own]].sum() <= model.recourse @ activations[stage - 1]:
                continue
            answer = search.joiner.stage(stage, plan.opened, model.recourse * (1 - activations[stage - 1]))
            if model.recourse[answer].sum() < model.recourse[links[own]].sum():
                stages, links = np.append(stages[~own], np.full(len(answer), stage)), np.append(links[~own], answer)
        search.offer(with_standbys(model, plan.opened, Joins(stages, links)))
