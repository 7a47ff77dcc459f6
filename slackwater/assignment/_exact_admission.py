"""Which tickets get a place, with proof. Short hours make this a packing problem, in which `admit` may miss a way."""

from collections import Counter, defaultdict

import numpy as np
from ortools.sat.python import cp_model

from .._kind import Budget
from ._admission import by_cost_of_delay
from ._desk import Desk
from ._model import Sum, round_down, scale_for

# For all the questions together, in CP-SAT's deterministic seconds.
_WORK_WITHOUT_TIME_LIMIT = 2.0
_SECONDS_TO_STOP = 0.02


class _UndecidedError(Exception):
    """The time or the work ran out."""


def admit_exactly(desk: Desk, budget: Budget) -> tuple[Desk, bool]:
    """The desk on which each ticket in turn has a place if it fits beside those before it; and whether that is sure."""
    if not len(desk.waitlist) or np.isinf(desk.agents["hours"]).all():
        return desk, True
    whole = desk.whole()
    packer, quota = _Packer(whole, budget), desk.quota
    wanted, refused, waitlist = Counter[int](), set(), []
    for ticket in by_cost_of_delay(whole).tolist():
        category = int(whole.tickets["category"][ticket])
        wanted[category] += 1
        if (
            category not in refused
            and quota[slice(*desk.first_skill[category : category + 2])].sum() < wanted[category]
        ):
            try:
                found = packer.pack(wanted)
            except _UndecidedError:
                return desk, False
            if found is None:
                refused.add(category)
            else:
                quota = found
        if category in refused:
            wanted[category] -= 1
            waitlist.append(ticket)
    return whole.without(np.array(waitlist, dtype=np.int64), quota), True


class _Packer:
    def __init__(self, desk: Desk, budget: Budget) -> None:
        self._desk, self._budget, self._work = desk, budget, _WORK_WITHOUT_TIME_LIMIT
        self._room = desk.room_beside_kept()

    def pack(self, wanted: Counter[int]) -> np.ndarray | None:
        """A quota that holds this many tickets of each category, or None if there is none."""
        seconds = self._budget.remaining() - _SECONDS_TO_STOP
        if seconds <= 0 or self._work <= 0:
            raise _UndecidedError
        model, counts = self._build(wanted)
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.parameters.catch_sigint_signal = False
        if self._budget.timed:
            solver.parameters.max_time_in_seconds = seconds
        else:
            solver.parameters.max_deterministic_time = self._work
        status = solver.solve(model)
        self._work -= 0 if self._budget.timed else solver.deterministic_time
        if status == cp_model.INFEASIBLE:
            return None
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            raise _UndecidedError
        quota = np.zeros(len(self._desk.skills), dtype=np.int64)
        quota[list(counts)] = [solver.value(count) for count in counts.values()]
        return quota

    def _build(self, wanted: Counter[int]) -> tuple[cp_model.CpModel, dict[int, cp_model.IntVar]]:
        model, counts = cp_model.CpModel(), {}
        work = defaultdict[int, Sum](lambda: Sum(most=max(wanted.values())))
        for category, number in wanted.items():
            skills = range(*self._desk.first_skill[category : category + 2])
            for skill in skills:
                agent, effort = self._desk.skills[["agent", "effort"]][skill].tolist()
                counts[skill] = model.new_int_var(0, number if effort <= self._room["hours"][agent] else 0, "")
                work[agent].terms.append((effort, counts[skill]))
            model.add(sum(counts[skill] for skill in skills) == number)
        for agent, row in work.items():
            model.add(sum(count for _, count in row.terms) <= int(self._room["places"][agent]))
            if 0 <= (hours := float(self._room["hours"][agent])) < row.size:
                scale, _ = scale_for([row])
                model.add(row.scaled(scale) <= round_down(hours * scale))
        return model, counts
