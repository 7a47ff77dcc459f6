"""The covering program, solved by CP-SAT."""

import math

import numpy as np
from ortools.sat.python import cp_model

from ._effort import Effort
from ._model import CLOSED, OPEN, UNDECIDED, Model
from ._plans import Standing
from ._program import Program
from ._tree import complete_plan

# Costs are rounded down to whole multiples of this share of the known plan's cost, so the bound stays a bound.
_RESOLUTION = 2.0**-42


def search_with_cpsat(
    model: Model, program: Program, standing: Standing, effort: Effort, seed: int, untimed_limit: float
) -> None:
    """Improve the plan and the bound. Without a deadline, stop after `untimed_limit` of CP-SAT's own work units."""
    building, encoding = effort.part(share=0.4), _Encoding(model, standing)
    if not encoding.add(program, building):
        return
    solver = cp_model.CpSolver()
    solver.parameters.random_seed = seed
    solver.parameters.catch_sigint_signal = False
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    if effort.seconds_left() == math.inf:
        solver.parameters.max_deterministic_time = untimed_limit
    else:
        seconds = 0.9 * effort.seconds_left() - 0.05
        if seconds <= 0:
            return
        solver.parameters.max_time_in_seconds = seconds
    status = solver.solve(encoding.cp)
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        opened = model.rules == OPEN
        opened[[site for site, variable in encoding.opens.items() if solver.boolean_value(variable)]] = True
        standing.offer(complete_plan(model, opened, effort)[0])
        standing.raise_bound(encoding.paid + solver.best_objective_bound * encoding.unit)


class _Encoding:
    def __init__(self, model: Model, standing: Standing) -> None:
        self._model, self._most = model, standing.plan.cost
        self.cp = cp_model.CpModel()
        self.paid = math.fsum(model.setup[model.rules == OPEN])
        self.unit = max(2.0 ** math.floor(math.log2(self._most)) * _RESOLUTION, math.ulp(0))
        self.opens: dict[int, cp_model.IntVar] = {}
        self._variables: list[cp_model.IntVar] = []
        self._costs: list[int] = []

    def add(self, program: Program, effort: Effort) -> bool:
        model = self._model
        for site in np.flatnonzero(model.rules == UNDECIDED).tolist():
            self.opens[site] = self._variable(model.setup[site])
        for stage, probability in enumerate(program.probability):
            activates: dict[int, cp_model.IntVar] = {}
            for row in range(program.stage_start[stage], program.stage_start[stage + 1]):
                if effort.spent():
                    return False
                sites = program.rows.at(row).tolist()
                ways = [self.opens[site] for site in sites if model.rules[site] != CLOSED]
                for site in sites if stage else ():
                    if site not in activates:
                        activates[site] = self._variable(probability * model.recourse[site])
                    ways.append(activates[site])
                self.cp.add_bool_or(ways)
        self.cp.minimize(cp_model.LinearExpr.weighted_sum(self._variables, self._costs))
        return True

    def _variable(self, cost: float) -> cp_model.IntVar:
        self._variables.append(self.cp.new_bool_var(""))
        self._costs.append(math.floor(min(cost, 2 * self._most) / self.unit))
        return self._variables[-1]
