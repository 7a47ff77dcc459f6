"""The method `exact`: the integer program in OR-Tools."""

from .._kind import Budget, Outcome
from ._baselines import greedy_plan
from ._cpsat import search_with_cpsat
from ._effort import Effort
from ._frame import compile_with, solve_from
from ._model import Estate
from ._plans import Standing
from ._problem import ContingencyProblem
from ._program import program_of
from ._reduction import reduced


def exact(problem: ContingencyProblem, budget: Budget) -> Outcome:
    return solve_from(greedy_plan, problem, budget, _improve)


def compile_kernels() -> None:
    compile_with(exact)


def _improve(estate: Estate, standing: Standing, effort: Effort, seed: int) -> None:
    if not standing.proved:
        model = reduced(estate.model, effort.part(share=0.2))
        search_with_cpsat(model, program_of(model, effort.part(share=0.2)), standing, effort, seed, 15)
