"""The method `auto`: annealing finds plans, and branch and bound proves them."""

import math

from .._kind import Budget, Outcome
from ._annealing import Annealer
from ._baselines import PROCEDURES, greedy_plan
from ._effort import Effort
from ._frame import compile_with, solve_from
from ._model import OPEN, Estate
from ._plans import Standing
from ._problem import ContingencyProblem
from ._program import program_of
from ._reduction import reduced
from ._tree import Tree, complete_plan

_UNTIMED_WORK = 8e9


def auto(problem: ContingencyProblem, budget: Budget) -> Outcome:
    return solve_from(greedy_plan, problem, budget, _improve)


def compile_kernels() -> None:
    compile_with(auto)


def _improve(estate: Estate, standing: Standing, effort: Effort, seed: int) -> None:
    for start in PROCEDURES:
        standing.offer(start(estate, effort))
    if effort.seconds_left() == math.inf:
        effort = effort.part(_UNTIMED_WORK)
    if standing.proved or effort.spent():
        return
    model = reduced(estate.model, effort.part(share=0.2))
    annealer, tree = Annealer(model, seed), None
    work = 2000.0 * len(model.graph.sites_of.items)
    while not standing.proved and not effort.spent():
        opened = annealer.improve(standing.plan.opened | (model.rules == OPEN), effort.part(work, 0.7))
        standing.offer(complete_plan(model, opened, effort.part(work, 0.5))[0])
        tree = tree or Tree(model, program_of(model, effort.part(share=0.3)), standing, annealer.estimate)
        tree.search(effort.part(3 * work))
        work *= 2
