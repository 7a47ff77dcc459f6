"""The exact model for whether there is any plan: one interval for each option, so its size ignores the horizon."""

import numpy as np
from ortools.sat.python import cp_model

from .._kind import Budget
from ._clock import in_time
from ._model import UNUSED, Model, Pool
from ._timetable import Answer

_MOST_POOL_PAIRS = 50_000
_SECONDS_PER_CONSTRAINT = 5e-5  # to load and to let go of, which no time limit of the solver interrupts


def solve_intervals(model: Model, effort: float, budget: Budget) -> Answer:
    """Any plan, or proof that there is none. `effort` is in deterministic seconds."""
    if sum((len(pool.users) + len(pool.covers)) ** 2 for pool in model.pools) > _MOST_POOL_PAIRS:
        return Answer()
    intervals = _Intervals(model, budget)
    seconds = budget.remaining() - 0.01 - _SECONDS_PER_CONSTRAINT * len(intervals.program.proto.constraints)
    if seconds <= 0:
        return Answer()
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    solver.parameters.random_seed = budget.seed
    solver.parameters.max_deterministic_time = effort
    solver.parameters.max_time_in_seconds = seconds
    status = solver.solve(intervals.program)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Answer(proven=status == cp_model.INFEASIBLE)
    chosen = zip(intervals.start, intervals.used, strict=True)
    return Answer(np.array([solver.value(start) if solver.value(used) else UNUSED for start, used in chosen], np.int64))


class _Intervals:
    def __init__(self, model: Model, budget: Budget) -> None:
        self._model, self._budget = model, budget
        self.program = program = cp_model.CpModel()
        self.start = [
            program.new_int_var_from_domain(cp_model.Domain.from_values(starts.tolist() or [0]), "")
            for starts in in_time(model.starts, budget)
        ]
        self.used = [program.new_bool_var("") if len(starts) else program.new_constant(0) for starts in model.starts]
        for options in in_time(model.carriers, budget):
            program.add_exactly_one(self.used[option] for option in options)
        for (first, then), gap in in_time(model.gaps.items(), budget):
            program.add(self.start[first] + gap <= self.start[then]).only_enforce_if(self.used[first], self.used[then])
        self._limit_resources()
        for pool in model.pools:
            self._limit_pool(pool)

    def _limit_resources(self) -> None:
        intervals = [
            self.program.new_optional_fixed_size_interval_var(start, duration, used, "")
            for start, duration, used in zip(self.start, self._model.duration, self.used, strict=True)
        ]
        for resource in in_time(self._model.resources, self._budget):
            held = [intervals[user] for user in resource.users]
            if resource.capacity == 1:
                self.program.add_no_overlap(held)
            else:
                self.program.add_cumulative(held, [1] * len(held), resource.capacity)

    def _limit_pool(self, pool: Pool) -> None:
        """A pool can begin to be broken only when a user starts, or when a cover or an excuse ends."""
        horizon, duration = self._model.horizon, self._model.duration
        moments = [(self.start[user] + 0, self.used[user]) for user in pool.users]
        moments += [(self.start[cover] + duration[cover], self.used[cover]) for cover in pool.covers]
        always = self.program.new_constant(1)
        moments += [(always * (slot + 1), always) for slot in sorted(pool.excused) if slot + 1 not in pool.excused]
        harmless = cp_model.Domain.from_values(sorted(pool.excused)).union_with(cp_model.Domain(horizon, 2 * horizon))
        for moment, happens in in_time(moments, self._budget):
            excuses = [self._flag_within(moment, harmless)]
            for cover in pool.covers:
                excuses.append(self._flag_within(moment - self.start[cover], self._running(cover)))
                self.program.add_implication(excuses[-1], self.used[cover])
            down = [self.program.new_bool_var("") for _ in pool.groups]
            for group, is_down in zip(pool.groups, down, strict=True):
                for user in group.users:
                    idle = self._running(user).complement().intersection_with(cp_model.Domain(-horizon, 2 * horizon))
                    apart = self.program.add_linear_expression_in_domain(moment - self.start[user], idle)
                    apart.only_enforce_if(~is_down, self.used[user])
            lost = cp_model.LinearExpr.weighted_sum(down, [group.size for group in pool.groups])
            self.program.add(lost <= pool.spare).only_enforce_if([happens, *(~excuse for excuse in excuses)])

    def _running(self, option: int) -> cp_model.Domain:
        return cp_model.Domain(0, self._model.duration[option] - 1)

    def _flag_within(self, value: cp_model.LinearExpr, domain: cp_model.Domain) -> cp_model.IntVar:
        flag = self.program.new_bool_var("")
        self.program.add_linear_expression_in_domain(value, domain).only_enforce_if(flag)
        return flag
