"""The search over the sites to open: annealing finds plans and branching proves them, in turns of growing length."""

import numpy as np

from ._annealing import Annealer
from ._cpsat import search_with_cpsat
from ._effort import Effort
from ._frame import sample
from ._model import OPEN, UNDECIDED, Model, estate_of
from ._plans import Plan, Standing
from ._program import Program, program_of
from ._tree import Tree, complete_plan

_FIRST_TURN = 2e3  # work, for each pair of a service and one of its sites
# Branching can close a gap that is worth about this many of the plan's sites.
_CLOSABLE_SITES = 6
# The turn at which CP-SAT may have one try, and the work that it gets.
_STALLED_WORK, _CPSAT_WORK = 2e7, 2e9


class Turns:
    """A search that can be resumed. Making it takes the first turn."""

    def __init__(self, model: Model, standing: Standing, effort: Effort, seed: int) -> None:
        self._model, self._standing, self._seed = model, standing, seed
        self._annealer, self._cpsat_tried = Annealer(model, seed), False
        self._work = _FIRST_TURN * len(model.graph.sites_of.items)
        self._anneal(effort, 0.5)
        self._program = program_of(model, effort.part(share=0.3))
        self._tree = Tree(model, self._program, standing, self._annealer.estimate)
        self._tree.search(effort.part(4 * self._work, 0.5))

    def search(self, effort: Effort) -> None:
        model, standing, tree = self._model, self._standing, self._tree
        while not standing.proved and not effort.spent():
            closable = _gap_in_sites(model, standing) <= _CLOSABLE_SITES
            self._work *= 2 if closable else 4
            self._anneal(effort, 0.5 if closable else 0.9)
            tree.search(effort.part(self._work * (6 if closable else 0.25)))
            stalled = not self._cpsat_tried and self._work >= _STALLED_WORK
            if stalled and _suits_cpsat(self._program, tree.root_bound, standing):
                search_with_cpsat(model, self._program, standing, effort.part(_CPSAT_WORK, 0.5), self._seed)
                self._cpsat_tried = True

    def _anneal(self, effort: Effort, share: float) -> None:
        model, standing = self._model, self._standing
        opened = self._annealer.improve(standing.plan.opened | (model.rules == OPEN), effort.part(self._work, share))
        standing.offer(complete_plan(model, opened, effort.part(self._work / 4, 0.5))[0])


def compile_turns() -> None:
    model, opened = estate_of(sample()).model, np.ones(3, np.bool_)
    Turns(model, Standing(Plan.priced(model, opened, [np.zeros(0, np.int64)] * 3)), Effort(), seed=0)


def _suits_cpsat(program: Program, root_bound: float, standing: Standing) -> bool:
    """Branching stalls on a small or tight program when it has tied plans or separate parts. Presolve sees those."""
    tight = root_bound >= 0.98 * standing.plan.cost
    return program.complete and len(program.rows.items) <= (200_000 if tight else 5_000)


def _gap_in_sites(model: Model, standing: Standing) -> float:
    chosen = np.count_nonzero(standing.plan.opened & (model.rules == UNDECIDED))
    return float(chosen * (1 - standing.bound / standing.plan.cost))
