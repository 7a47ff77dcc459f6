"""The method of the kind `impact`: each change priced alone, and one of its starts explained."""

from typing import Any

import numpy as np

from .._kind import Budget, Outcome
from ._calls import Calls
from ._curves import Downtime, allowed_starts, penalty_curve, spans, timing_curve
from ._outage import Dependencies
from ._problem import Change, ImpactProblem


def report(problem: ImpactProblem, budget: Budget) -> Outcome:
    dependencies, calls = Dependencies(problem.items), Calls(problem)
    budget = budget.share(0.95)
    changes = {}
    for change in problem.changes:
        if budget.expired():
            return Outcome("unknown", plan={"changes": {}})
        changes[change.id] = _impact(problem, change, dependencies, calls)
    return Outcome("feasible", plan={"changes": changes})


def _impact(problem: ImpactProblem, change: Change, dependencies: Dependencies, calls: Calls) -> dict[str, Any]:
    outage, downtime = dependencies.outage(change.items), Downtime.of(change)
    hits = list(calls.hits(outage.causes))
    timing = timing_curve(change, downtime, problem.horizon)
    costs = sum((penalty_curve(hit, downtime, problem.horizon) for hit in hits), timing)
    allowed = allowed_starts(change, problem.horizon)
    cheapest = int(np.where(allowed, costs, np.inf).argmin()) if allowed.any() else None
    start = problem.at.get(change.id, cheapest or 0)
    processes = {}
    for hit in hits:
        called, *callers = calls.stack(hit.first_call)
        # Priced again rather than kept: processes × slots has no limit of its own.
        cost = penalty_curve(hit, downtime, start + 1)[start]
        processes[hit.process.id] = {"cost": float(cost), "path": outage.trail(called) + callers}
    return {
        "costs": costs.tolist(),
        "allowed": spans(allowed),
        "cheapest": cheapest,
        "start": start,
        "down": list(outage.causes),
        "weakened": dependencies.weakened(outage),
        "processes": processes,
        "timing_cost": float(timing[start]),
    }
