"""The methods `auto`, `exact` and `greedy`."""

import math
from collections.abc import Callable

from .._kind import Budget, Outcome
from ._ascent import Ascent
from ._branching import Tree
from ._joining import Joiner
from ._meter import Meter
from ._model import Ints, model_of
from ._plans import Search, greedy_plan, try_more_standbys, try_wary_trees
from ._problem import NetworkProblem
from ._regions import Regions
from ._writing import conflicts_of, cut_off_sites, outcome_of, without_plan

_UNTIMED_WORK = 2.5e9
_FIRST_TURN = 5e7
_ANNEALING_SHARE = 0.3  # of the work of branch and cut
_MOST_COLUMNS = 4_000_000  # The relaxation keeps several numbers for each.
_ALWAYS_PLANNED = 1_500  # Up to this size a plan takes moments, and is worth more than an answer without one.
_SECONDS_TO_WRITE = 4e-6  # for each site, link and scenario, with room to spare

Improver = Callable[[Search, Ascent, list[Ints]], None]


def auto(problem: NetworkProblem, budget: Budget) -> Outcome:
    return _solve(problem, budget, _anneal_and_branch)


def exact(problem: NetworkProblem, budget: Budget) -> Outcome:
    return _solve(problem, budget, _branch)


def greedy(problem: NetworkProblem, budget: Budget) -> Outcome:
    return _solve(problem, budget, None)


def compile_kernels() -> None:
    """A triangle, of which any side may fail, reaches every kernel."""
    links = [{"id": ends, "sites": list(ends), "setup_cost": 1, "recourse_cost": 9} for ends in ("ab", "bc", "ca")]
    scenarios = [{"id": link["id"], "probability": 0.1, "down": [link["id"]]} for link in links]
    triangle = {"kind": "network", "sites": [{"id": site} for site in "abc"], "links": links, "scenarios": scenarios}
    exact(NetworkProblem.parse(triangle), Budget(0))


def _solve(problem: NetworkProblem, budget: Budget, improve: Improver | None) -> Outcome:
    size = len(problem.sites) + len(problem.links) + 10 * len(problem.scenarios)
    meter = Meter(_sooner(budget, _SECONDS_TO_WRITE * size / 2) if size > _ALWAYS_PLANNED else Budget(budget.seed))
    if meter.spent() or (model := model_of(problem, meter)) is None:
        return without_plan("unknown")
    if conflicts := conflicts_of(problem, model):
        return without_plan("infeasible", conflicts)
    joiner, cut_off = Joiner(model, meter), cut_off_sites(problem, model, meter)
    if cut_off is None or meter.spent() or (plan := greedy_plan(model, joiner)) is None:
        return without_plan("unknown")

    if budget.deadline is None:
        meter.quota = meter.used + _UNTIMED_WORK
    else:
        meter.budget = _sooner(budget, 0.003 + 0.02 * min(budget.remaining(), 10) + _SECONDS_TO_WRITE * size)
    search = Search(model, meter, joiner, plan)
    ascent = Ascent(search)
    cuts = ascent.first_stage()
    if improve is not None and not search.over():
        improve(search, ascent, cuts)
    return outcome_of(problem, search, cut_off, budget)


def _sooner(budget: Budget, seconds: float) -> Budget:
    return budget if budget.deadline is None else Budget(budget.seed, budget.deadline - seconds)


def _branch(search: Search, ascent: Ascent, cuts: list[Ints]) -> None:
    if not _fits_a_tree(search):
        ascent.scenarios(math.inf)
        return
    while not search.over():
        tree = Tree(search, cuts)
        tree.run(math.inf)
        if not tree.too_coarse:
            return


def _anneal_and_branch(search: Search, ascent: Ascent, cuts: list[Ints]) -> None:
    """Annealing goes first, for as long as it gains. Then the two take turns of growing length."""
    meter = search.meter
    try_wary_trees(search)
    try_more_standbys(search)
    if search.over():
        return
    regions, tree = Regions(search), None
    first_turn, half = meter.budget.share(0.5), (meter.used + meter.quota) / 2
    while not (search.over() or regions.stuck or first_turn.expired() or meter.used > half):
        regions.step()
    ascent.scenarios(_FIRST_TURN + meter.used / 5)
    work = _FIRST_TURN
    while not search.over():
        began = meter.used
        if _fits_a_tree(search) and (tree is None or tree.too_coarse):
            tree = Tree(search, cuts)
        if tree is not None:
            tree.run(work)
        until = meter.used + max(work, meter.used - began) * _ANNEALING_SHARE
        while not search.over() and meter.used < until:
            regions.step()
        work *= 1.5


def _fits_a_tree(search: Search) -> bool:
    """Whether there is room for the relaxation, and time to build it."""
    links = search.model.links
    columns = links * (2 + len(search.model.probability))
    return columns <= _MOST_COLUMNS and search.meter.affordable() > 300_000 + 500 * links + 3 * columns
