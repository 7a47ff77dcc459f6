"""The method `auto`: annealing finds plans, and branch and bound proves them, in turns of growing length."""

import numpy as np

from .._kind import Budget, Outcome
from ._annealing import Annealer
from ._baselines import PROCEDURES, greedy_plan
from ._cpsat import search_with_cpsat
from ._effort import Effort
from ._frame import compile_with, solve_from
from ._model import OPEN, UNDECIDED, Estate, Model
from ._plans import Standing
from ._problem import ContingencyProblem
from ._program import Program, program_of
from ._reduction import reduced
from ._ties import break_ties
from ._tree import Tree, complete_plan

_FIRST_TURN, _UNTIMED = 2e3, 2e6  # work, for each pair of a service and one of its sites
_LEAST_UNTIMED, _MOST_UNTIMED = 1e9, 6e9
# Branching can close a gap that is worth about this many of the plan's sites.
_CLOSABLE_SITES = 6
# The turn at which CP-SAT may have one try, and the work that it gets.
_STALLED_WORK, _CPSAT_WORK = 2e7, 2e9


def auto(problem: ContingencyProblem, budget: Budget) -> Outcome:
    return solve_from(greedy_plan, problem, budget, _improve)


def compile_kernels() -> None:
    compile_with(auto)


def _improve(estate: Estate, standing: Standing, effort: Effort, seed: int) -> None:
    for start in PROCEDURES:
        if not effort.spent():
            standing.offer(start(estate, effort))
    if effort.spent():
        return
    pairs = len(estate.model.graph.sites_of.items)
    work = min(_MOST_UNTIMED, max(_LEAST_UNTIMED, _UNTIMED * pairs))
    search = effort.part(share=0.98) if effort.timed else effort.part(work)
    model = reduced(estate.model, search.part(share=0.2))
    if not standing.proved and not search.spent():
        _take_turns(model, standing, search, seed)
    if not effort.spent():
        break_ties(estate, model, standing, effort)


def _take_turns(model: Model, standing: Standing, effort: Effort, seed: int) -> None:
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
