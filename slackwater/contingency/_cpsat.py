"""The covering program, solved by CP-SAT."""

import math

import numpy as np
from ortools.sat.python import cp_model

from ._effort import Effort
from ._model import CLOSED, OPEN, UNDECIDED, Model
from ._plans import Plan, Standing
from ._program import Program
from ._tree import complete_plan

# Costs are rounded down to whole multiples of this share of the known plan's cost, so the bound stays a bound.
_RESOLUTION = 2.0**-42
_WORK_PER_UNIT = 4e8  # CP-SAT counts its work in units of its own
_MOST_ENTRIES = 1_000_000  # CP-SAT needs about a kilobyte for each


def search_with_cpsat(model: Model, program: Program, standing: Standing, effort: Effort, seed: int) -> None:
    """Improve the plan and the bound."""
    while not standing.proved and not effort.spent():
        before = standing.plan.cost
        solved = _search(model, program, standing, effort, seed)
        # After a great fall in the cost, the rounding is too coarse for a proof: go again with a finer one.
        if not solved or standing.plan.cost > before / 2:
            return


def run_cpsat(
    solver: cp_model.CpSolver, cp: cp_model.CpModel, effort: Effort, seed: int, building: float
) -> cp_model.CpSolverStatus | None:
    """Solve a program that took `building` seconds to build. None if the solver could not start."""
    solver.parameters.random_seed = seed
    solver.parameters.catch_sigint_signal = False
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.max_deterministic_time = 0.9 * effort.work_left() / _WORK_PER_UNIT
    if effort.timed:
        # CP-SAT overruns its limit by a time that grows with the program, as the time to build it does.
        seconds = 0.95 * effort.seconds_left() - 2 * building - 0.03
        if seconds <= 0:
            return None
        solver.parameters.max_time_in_seconds = seconds
    status = solver.solve(cp)
    effort.spend(solver.response_proto.deterministic_time * _WORK_PER_UNIT)
    return None if status == cp_model.MODEL_INVALID else status


def cost_unit(known_cost: float) -> float:
    return max(2.0 ** math.floor(math.log2(known_cost)) * _RESOLUTION, math.ulp(0))


def _search(model: Model, program: Program, standing: Standing, effort: Effort, seed: int) -> bool:
    encoding, had = _Encoding(model, standing.plan.cost), effort.seconds_left()
    if not encoding.add(program, effort.part(share=0.25)):
        return False
    solver = cp_model.CpSolver()
    status = run_cpsat(solver, encoding.cp, effort, seed, had - effort.seconds_left())
    if status in (None, cp_model.INFEASIBLE):
        return False
    if status != cp_model.UNKNOWN:
        standing.offer(encoding.plan(solver, effort))
    standing.raise_bound(math.fsum(model.setup[model.rules == OPEN]) + solver.best_objective_bound * encoding.unit)
    return status == cp_model.OPTIMAL


class _Encoding:
    def __init__(self, model: Model, known_cost: float) -> None:
        self._model, self._known_cost = model, known_cost
        self.cp = cp_model.CpModel()
        self.unit = cost_unit(known_cost)
        self._opens: dict[int, cp_model.IntVar] = {}  # by site
        self._activates: dict[int, dict[int, cp_model.IntVar]] = {}  # by scenario and site
        self._variables: list[cp_model.IntVar] = []
        self._costs: list[int] = []

    def add(self, program: Program, effort: Effort) -> bool:
        """Add as many stages as there is room for. False if the effort runs out."""
        model = self._model
        for site in np.flatnonzero(model.rules == UNDECIDED).tolist():
            self._opens[site] = self._variable(model.setup[site])
        for stage, scenario in enumerate(program.scenario.tolist()):
            if program.rows.start[program.stage_start[stage]] > _MOST_ENTRIES:
                break
            activates = self._activates.setdefault(scenario, {}) if stage else {}
            for row in range(program.stage_start[stage], program.stage_start[stage + 1]):
                if effort.spent():
                    return False
                sites = program.rows.at(row).tolist()
                ways = [self._opens[site] for site in sites if model.rules[site] != CLOSED]
                slow = program.slow[program.rows.start[row] : program.rows.start[row + 1]]
                for site in program.rows.at(row)[~slow].tolist() if stage else ():
                    if site not in activates:
                        activates[site] = self._variable(model.probability[scenario] * model.recourse[site])
                    ways.append(activates[site])
                self.cp.add_bool_or(ways)
        self.cp.minimize(cp_model.LinearExpr.weighted_sum(self._variables, self._costs))
        return True

    def plan(self, solver: cp_model.CpSolver, effort: Effort) -> Plan | None:
        """The solver's open sites, with its answer to each scenario or a cheaper one."""
        model, opened = self._model, self._model.rules == OPEN
        opened[[site for site, variable in self._opens.items() if solver.boolean_value(variable)]] = True
        plan, _ = complete_plan(model, opened, effort.part(work=1e8))
        if plan is None:
            return None
        for scenario, activates in self._activates.items():
            sites = [site for site, variable in activates.items() if solver.boolean_value(variable)]
            if model.recourse[sites].sum() < model.recourse[plan.activated[scenario]].sum():
                plan.activated[scenario] = np.array(sites, np.int64)
        return Plan.priced(model, opened, plan.activated)

    def _variable(self, cost: float) -> cp_model.IntVar:
        self._variables.append(self.cp.new_bool_var(""))
        self._costs.append(math.floor(min(cost, 2 * self._known_cost) / self.unit))
        return self._variables[-1]
