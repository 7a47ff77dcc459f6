"""The method `auto`: the best of the simple methods, improved until there is proof or the effort is spent."""

from .._compiling import compiled
from .._kind import Budget, Outcome
from ._baselines import PROCEDURES, compile_baselines, greedy_plan
from ._constrained._methods import search_widely
from ._effort import Effort
from ._frame import solve_from
from ._model import Estate
from ._plans import Standing
from ._problem import ContingencyProblem
from ._reduction import reduced
from ._ties import break_ties
from ._turns import Turns, compile_turns

_UNTIMED = 2e6  # work, for each pair of a service and one of its sites
_LEAST_UNTIMED, _MOST_UNTIMED = 1e9, 6e9


def auto(problem: ContingencyProblem, budget: Budget) -> Outcome:
    if not problem.plain:
        return search_widely(problem, budget)
    return solve_from(greedy_plan, problem, compiled(budget, compile_baselines, compile_turns), _improve)


def warm_up() -> None:
    """The kernels of the optional fields take twice as long again, and small problems do without them."""
    compiled(Budget(seed=0), compile_baselines, compile_turns)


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
        Turns(model, standing, search, seed).search(search)
    if not effort.spent():
        break_ties(estate, model, standing, effort)
