"""The search over the sites to open: annealing finds plans and branching proves them, in turns of growing length."""

import numpy as np

from ._annealing import Annealer
from ._cpsat import search_with_cpsat
from ._effort import Effort
from ._model import OPEN, UNDECIDED, Model
from ._plans import Standing
from ._program import Program, program_of
from ._tree import Tree, complete_plan

_FIRST_TURN = 2e3  # work, for each pair of a service and one of its sites
# Branching can close a gap that is worth about this many of the plan's sites.
_CLOSABLE_SITES = 6
# The turn at which CP-SAT may have one try, and the work that it gets.
_STALLED_WORK, _CPSAT_WORK = 2e7, 2e9


def take_turns(model: Model, standing: Standing, effort: Effort, seed: int) -> None:
    annealer = Annealer(model, seed)

    def anneal(work: float, share: float) -> None:
        opened = annealer.improve(standing.plan.opened | (model.rules == OPEN), effort.part(work, share))
        standing.offer(complete_plan(model, opened, effort.part(work / 4, 0.5))[0])

    work = _FIRST_TURN * len(model.graph.sites_of.items)
    anneal(work, 0.5)
    program = program_of(model, effort.part(share=0.3))
    tree = Tree(model, program, standing, annealer.estimate)
    tree.search(effort.part(4 * work, 0.5))
    cpsat_tried = False
    while not standing.proved and not effort.spent():
        closable = _gap_in_sites(model, standing) <= _CLOSABLE_SITES
        work *= 2 if closable else 4
        anneal(work, 0.5 if closable else 0.9)
        tree.search(effort.part(work * (6 if closable else 0.25)))
        if not cpsat_tried and work >= _STALLED_WORK and _suits_cpsat(program, tree.root_bound, standing):
            search_with_cpsat(model, program, standing, effort.part(_CPSAT_WORK, 0.5), seed)
            cpsat_tried = True


def _suits_cpsat(program: Program, root_bound: float, standing: Standing) -> bool:
    """Branching stalls on a small or tight program when it has tied plans or separate parts. Presolve sees those."""
    tight = root_bound >= 0.98 * standing.plan.cost
    return program.complete and len(program.rows.items) <= (200_000 if tight else 5_000)


def _gap_in_sites(model: Model, standing: Standing) -> float:
    chosen = np.count_nonzero(standing.plan.opened & (model.rules == UNDECIDED))
    return float(chosen * (1 - standing.bound / standing.plan.cost))
