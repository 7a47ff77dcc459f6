"""`exact`: the six objectives one after another, each held at its best while the next is solved."""

import math
from dataclasses import replace

import numpy as np
from ortools.sat.python import cp_model

from .._kind import Budget, Outcome
from . import _auto, _heuristic
from ._board import read_queues
from ._desk import NONE, Desk
from ._exact_admission import admit_exactly
from ._model import QueueModel, Sum, scale_for
from ._plans import Plan, method

# The model grows with the pairs of tickets that each agent could take. Past this it no longer finds better plans.
_MOST_PAIRS = 15_000
# For each objective, in CP-SAT's deterministic seconds.
_WORK_WITHOUT_TIME_LIMIT = 2.0
# CP-SAT overruns its limit by the time it takes to load and drop a model.
_SECONDS_TO_STOP, _SECONDS_TO_STOP_PER_PAIR = 0.02, 1e-5


@method
def exact(desk: Desk, budget: Budget) -> Outcome:
    if _count_pairs(desk) > _MOST_PAIRS:
        return _first_plan(desk, budget).outcome(bound=0.0)
    desk, is_settled = admit_exactly(desk, budget.share(0.3))
    outcome = _in_stages(desk, budget)
    return outcome if is_settled else replace(outcome, status="feasible", bound=0.0)


def _in_stages(desk: Desk, budget: Budget) -> Outcome:
    pairs = _count_pairs(desk)
    best = _first_plan(desk, budget.share(0.3))
    building, queues = budget.share(0.5), QueueModel(desk)
    if any(building.expired() for _ in queues.build()):
        return best.outcome(bound=0.0)

    stages = _Stages(desk, queues, best, budget, _SECONDS_TO_STOP + _SECONDS_TO_STOP_PER_PAIR * pairs)
    bounds = [stages.minimise(rank, sums) for rank, sums in enumerate(queues.losses())]
    if stages.is_proven():
        return stages.best.outcome("optimal", bound=stages.best.objective[0])
    return stages.best.outcome(bound=min(max(0.0, bounds[0]), stages.best.objective[0]))


def compile_kernels() -> None:
    _auto.compile_kernels()
    _heuristic.compile_kernels()


def _count_pairs(desk: Desk) -> int:
    kept = desk.tickets["kept"]
    free = np.bincount(desk.tickets["category"][kept == NONE], minlength=len(desk.first_skill))
    by_skill = free[desk.skills["category"]] + np.bincount(kept[kept != NONE], minlength=len(desk.skills))
    by_agent = np.bincount(desk.skills["agent"], weights=by_skill)
    return int((by_agent * (by_agent + 1) / 2).sum())


def _first_plan(desk: Desk, budget: Budget) -> Plan:
    plans = [_heuristic.two_phases(desk, budget.share(0.5))]
    if not desk.leaving_time_to_report(budget).expired():
        plans.append(Plan(desk, read_queues(_auto.search(desk, budget, look_ahead=False))))
    return min(plans, key=lambda plan: plan.losses)


class _Stages:
    """Solves for one objective at a time, and keeps the best plan and what is proven of it."""

    def __init__(self, desk: Desk, queues: QueueModel, best: Plan, budget: Budget, reserve: float) -> None:
        self.best = best
        self._desk, self._queues, self._budget, self._reserve = desk, queues, budget, reserve
        self._bounds: list[float] = []
        self._tolerances: list[float] = []
        self._is_precise = True

    def minimise(self, rank: int, sums: list[Sum]) -> float:
        """Minimise the greatest of `sums`, and hold it there. Return a lower bound.

        Once a stage has found no plan at all, the rest are skipped: they have the same rules and more.
        """
        # Each objective may take most of the time that is left, as a gain there outweighs all the later ones.
        seconds = (self._budget.remaining() - self._reserve) * (0.6 if rank < len(self.best.losses) - 1 else 1.0)
        if seconds <= 0 or -math.inf in self._bounds:
            return -math.inf
        model, (scale, is_whole) = self._queues.model, scale_for(sums)
        rounding = 0.5 if is_whole else max(len(row.terms) * row.most for row in sums) + 1
        self._tolerances.append(rounding / scale)
        self._is_precise &= not any(0 < abs(factor) * scale < rounding for row in sums for factor, _ in row.terms)

        lowest = -math.ceil(max(row.size for row in sums) * scale + rounding)
        loss = model.new_int_var(lowest, math.floor(self.best.losses[rank] * scale + rounding), "")
        for row in sums:
            model.add(row.scaled(scale) <= loss)
        model.minimize(loss)
        self._bounds.append(self._solve(seconds) / scale)
        model.add(loss <= math.floor(self.best.losses[rank] * scale + rounding))
        return self._bounds[-1]

    def is_proven(self) -> bool:
        gaps = [loss - bound for loss, bound in zip(self.best.losses, self._bounds, strict=False)]
        closed = [gap <= tolerance for gap, tolerance in zip(gaps, self._tolerances, strict=True)]
        return self._is_precise and sum(closed) == len(self.best.losses)

    def _solve(self, seconds: float) -> float:
        self._queues.hint(self.best)
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.parameters.random_seed = self._budget.seed
        solver.parameters.catch_sigint_signal = False
        if self._budget.timed:
            solver.parameters.max_time_in_seconds = seconds
        else:
            solver.parameters.max_deterministic_time = _WORK_WITHOUT_TIME_LIMIT
        if solver.solve(self._queues.model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return -math.inf
        found = Plan(self._desk, self._queues.read_queues(solver))
        if self._is_better(found):
            self.best = found
        return solver.best_objective_bound

    def _is_better(self, found: Plan) -> bool:
        for new, old, tolerance in zip(found.losses, self.best.losses, self._tolerances, strict=False):
            if abs(new - old) > tolerance:
                return new < old
        return False
