"""The method `exact`: the integer program in OR-Tools."""

from .._compiling import compiled
from .._kind import Budget, Outcome
from ._baselines import compile_baselines, greedy_plan
from ._constrained._methods import search_exactly
from ._cpsat import search_with_cpsat
from ._effort import Effort
from ._frame import solve_from
from ._model import Estate
from ._plans import Standing
from ._problem import ContingencyProblem
from ._program import program_of
from ._reduction import reduced
from ._ties import break_ties
from ._turns import compile_turns

_UNTIMED_WORK = 6e9


def exact(problem: ContingencyProblem, budget: Budget) -> Outcome:
    if not problem.plain:
        return search_exactly(problem, budget)
    return solve_from(greedy_plan, problem, compiled(budget, compile_baselines, compile_turns), _improve)


def _improve(estate: Estate, standing: Standing, effort: Effort, seed: int) -> None:
    search = effort.part(share=0.98) if effort.timed else effort.part(_UNTIMED_WORK)
    model = reduced(estate.model, search.part(share=0.2))
    search_with_cpsat(model, program_of(model, search.part(share=0.2)), standing, search, seed)
    break_ties(estate, model, standing, effort)
