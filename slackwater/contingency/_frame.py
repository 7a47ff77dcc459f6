"""What every method does: refuse the infeasible, make a first plan, keep time for writing, and write."""

import math
import time
from collections.abc import Callable

from .._jit import at_hand
from .._kind import Budget, Outcome
from ._covers import Workspace, price_services
from ._effort import Effort
from ._guarantee import Stages, guaranteed_bound
from ._model import OPEN, Estate, Model, estate_of
from ._plans import Plan, Standing, first_stage
from ._problem import ContingencyProblem
from ._writing import conflicts_of, outcome_of, without_plan

Start = Callable[[Estate, Effort], Plan | None]
Improve = Callable[[Estate, Standing, Effort, int], None]

# Up to this size a first plan takes moments, and is worth more to the caller than an answer without one.
_ALWAYS_PLANNED = 500_000
_SECONDS_IN_HAND = 0.02
_SHARE_IN_HAND = 0.02


def solve_from(
    start: Start, problem: ContingencyProblem, budget: Budget, improve: Improve | None = None, stages: Stages = "A+A"
) -> Outcome:
    if conflicts := conflicts_of(problem):
        return without_plan("infeasible", conflicts)
    effort = first_effort(problem, budget)
    if effort.spent():
        return without_plan("unknown")
    began = time.monotonic()
    estate = estate_of(problem)
    if effort.spent() or (plan := start(estate, effort)) is None:
        return without_plan("unknown")

    standing = Standing(plan, guaranteed_bound(estate.model, plan, stages, quick_bound(estate.model)))
    outcome = outcome_of(estate, standing)
    seconds = seconds_to_search(budget, began)
    if improve is None or seconds <= 0:
        return outcome
    improve(estate, standing, Effort(seconds=seconds), budget.seed)
    return outcome_of(estate, standing)


def first_effort(problem: ContingencyProblem, budget: Budget, share: float = 1 / 3) -> Effort:
    """The effort for a first plan. Writing it can take longer than making it."""
    return Effort(seconds=math.inf if _size(problem) <= _ALWAYS_PLANNED else share * budget.remaining())


def seconds_to_search(budget: Budget, began: float) -> float:
    """What the first plan took since `began` is the measure of the search's longest step, and of writing its plan."""
    return budget.remaining() * (1 - _SHARE_IN_HAND) - 2 * (time.monotonic() - began) - _SECONDS_IN_HAND


def sample(**of_each_site: float) -> ContingencyProblem:
    """A problem that reaches every kernel: three sites, a service for each pair, each site lost."""
    sites = ["a", "b", "c"]
    return ContingencyProblem.parse(
        {
            "kind": "contingency",
            "sites": [{"id": site, "setup_cost": 2, "recourse_cost": 3, **of_each_site} for site in sites],
            "services": [{"id": site, "sites": [other for other in sites if other != site]} for site in sites],
            "scenarios": [{"id": site, "probability": 0.1, "down": [site]} for site in sites],
        }
    )


def _size(problem: ContingencyProblem) -> int:
    options = sum(len(service.sites) for service in problem.services)
    return 10 * options + len(problem.scenarios) * (len(problem.services) + len(problem.sites))


def quick_bound(model: Model) -> float:
    """The sites that must be open, and a bound on covering the other services in normal operation."""
    forced = model.rules == OPEN
    bound, _ = at_hand(price_services)(model.graph.sites_of, first_stage(model, forced), Workspace.of(model.graph))
    return float(model.setup[forced].sum() + bound)
