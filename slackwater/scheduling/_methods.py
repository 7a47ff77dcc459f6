"""The methods of the kind `changes`."""

import math
from collections.abc import Callable
from dataclasses import replace
from threading import Event

import numpy as np

from .._kind import Budget, Outcome
from ..impact._curves import Downtime
from ._board import rules_of
from ._building import build, costs_assuming
from ._clock import OutOfTimeError, in_time
from ._first_plan import Start, first_plan
from ._improving import Improver
from ._model import UNUSED, Floats, Model, Plan
from ._pricing import compile_pricing
from ._problem import ChangesProblem
from ._relaxation import Relaxation
from ._search import Search, packing_search

_SECONDS_PER_SLOT = 4e-8
_SECONDS_PER_BURST = 0.01


def auto(problem: ChangesProblem, budget: Budget) -> Outcome:
    return _schedule(problem, budget, Improver.search)


def exact(problem: ChangesProblem, budget: Budget) -> Outcome:
    return _schedule(problem, budget, Improver.prove)


def deterministic(problem: ChangesProblem, budget: Budget) -> Outcome:
    """The plan that would be best if every downtime were its mean."""
    return _schedule(problem, budget, Improver.search, lambda: costs_assuming(problem, Downtime.mean, budget))


def random(problem: ChangesProblem, budget: Budget) -> Outcome:
    """Each change in turn takes any start that is still free."""

    def random_costs() -> Floats:
        generator, costs = np.random.default_rng(budget.seed), np.empty((len(problem.changes), problem.horizon))
        for row in in_time(costs, budget):
            generator.random(out=row)
        return costs

    return _schedule(problem, budget, None, random_costs)


def compile_kernels() -> None:
    """Run every kernel once, on one change that has one start."""
    model = Model(1, ["change"], np.zeros((1, 1)), [np.zeros(1, np.int32)], [1], [(0,)], ["change"], [])
    budget, rules = Budget(0), rules_of(model, model.starts, model.starts)
    compile_pricing()
    packing_search(model, [0], budget)
    Search(model, rules, [0]).anneal(np.zeros(1, np.int64), 1.0, 1.0, budget, Event())
    Relaxation(model).bound()


def _schedule(
    problem: ChangesProblem,
    budget: Budget,
    improve: Callable[[Improver, Budget], None] | None,
    believed_costs: Callable[[], Floats] | None = None,
) -> Outcome:
    """Plan by the true costs, or by those that a baseline believes in. The objective is always the true cost."""
    if not problem.changes:
        return Outcome("optimal", 0.0, 0.0, _no_plan())
    # The steps up to the greedy plan are short, so they may go on closer to the deadline.
    opening, budget = _with_reserve(problem, budget, 0.4), _with_reserve(problem, budget, 1.0)
    try:
        model = build(problem, opening)
        believed = model if believed_costs is None else replace(model, cost=believed_costs())
        start = first_plan(problem, believed, budget, opening)
    except OutOfTimeError:
        start = None
    if start is None:
        return Outcome("unknown", plan=_no_plan())
    if not isinstance(start, Start):
        return Outcome("infeasible", plan=_no_plan(), conflicts=start)
    best = Improver(start.model, start.plan)
    if improve is not None:
        improve(best, budget)
    starts = _starts(start.model, best.plan)
    cost = math.fsum(model.cost[model.option_at[key], slot] for key, slot in starts.items())
    bound = None if believed_costs else cost if best.proven else best.bound
    proven = best.proven and not believed_costs and not start.left_out
    return Outcome("optimal" if proven else "feasible", cost, bound, {"starts": starts, "left_out": start.left_out})


def _no_plan() -> dict[str, object]:
    return {"starts": {}, "left_out": {}}


def _with_reserve(problem: ChangesProblem, budget: Budget, share: float) -> Budget:
    """Stop early enough for the step in hand, which takes longer on a larger problem, and for the result."""
    if budget.deadline is None:
        return budget
    longest_step = _SECONDS_PER_SLOT * len(problem.changes) * problem.horizon + _SECONDS_PER_BURST
    reserve = share * min(longest_step, budget.remaining() / 4) + min(0.5, budget.remaining() / 25)
    return replace(budget, deadline=budget.deadline - reserve)


def _starts(model: Model, plan: Plan) -> dict[str, int]:
    return {key: start for key, start in zip(model.ids, plan.tolist(), strict=True) if start != UNUSED}
