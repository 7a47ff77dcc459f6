"""The exact model for cost: a yes or no for each start of each option, built as sparse rows and solved by CP-SAT."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from ortools.linear_solver.python import model_builder_helper as ortools
from scipy import sparse

from .._kind import Budget
from ._clock import OutOfTimeError, in_time
from ._model import UNUSED, Floats, Longs, Model, Plan, Pool, Resource

# The solver's tolerances are absolute, so it sees every problem with this much between the floor and the known plan.
_COST_RANGE = 1e6
_SECONDS_PER_ENTRY = 4e-6  # to load a model and to let go of it, which no time limit of the solver interrupts
# For cost, the linear program does nearly all the work, and the solver's other preparations take longer than it.
_LINEAR_PROGRAM_FIRST = (
    "cp_model_probing_level: 0 symmetry_level: 0 max_presolve_iterations: 1 add_lp_constraints_lazily: false"
)

Entries = tuple[Longs, Longs, float]  # rows, columns and their one coefficient


@dataclass(frozen=True)
class Answer:
    """`proven` means that `plan` is the best, or with no plan that there is none."""

    plan: Plan | None = None
    proven: bool = False
    bound: float = -math.inf


def entries(model: Model) -> int:
    """Roughly, how many coefficients the model has."""
    users = [user for resource in model.resources for user in resource.users]
    users += [user for pool in model.pools for group in pool.groups for user in group.users]
    users += [cover for pool in model.pools for cover in pool.covers]
    linked = sum(len(model.starts[then]) for _, then in model.gaps)
    return model.size + 9 * linked + sum(len(model.starts[user]) * model.duration[user] for user in users)


def solve_timetable(model: Model, known: Plan | None, effort: float, budget: Budget) -> Answer:
    """The cheapest plan, starting from a `known` one; without that, any plan. `effort` is in deterministic seconds."""
    reserve = 0.02 + _SECONDS_PER_ENTRY * entries(model)
    if budget.remaining() < 2 * reserve:
        return Answer()
    try:
        table = _Timetable(model, budget)
    except OutOfTimeError:
        return Answer()
    floor = math.fsum(model.floors)
    scale = 0.0 if known is None else _COST_RANGE / max(model.price(known) - floor, 1e-280)
    program = table.program(scale)
    if known is not None:
        for column, value in enumerate(table.chosen(known).tolist()):
            program.add_hint(column, value)
    if (seconds := budget.remaining() - reserve) <= 0:
        return Answer()
    emphasis = "" if known is None else _LINEAR_PROGRAM_FIRST
    solver = ortools.ModelSolverHelper("sat")
    solver.set_solver_specific_parameters(
        f"num_workers: 1 linearization_level: 2 catch_sigint_signal: false random_seed: {budget.seed} "
        f"max_deterministic_time: {effort} max_time_in_seconds: {seconds} {emphasis}"
    )
    solver.solve(program)
    if not solver.has_solution():
        return Answer(proven=known is None and solver.status() == ortools.SolveStatus.INFEASIBLE)
    bound = floor + solver.best_objective_bound() / scale if scale else -math.inf
    return Answer(
        table.plan(np.asarray(solver.variable_values())), solver.status() == ortools.SolveStatus.OPTIMAL, bound
    )


class _Timetable:
    def __init__(self, model: Model, budget: Budget) -> None:
        self._model = model
        self._first_column = np.cumsum([0, *map(len, model.starts)])
        self._width, self._height = model.size, 0
        self._entries: list[Entries] = []
        self._limits: list[Floats] = []
        self._started: dict[int, Longs] = {}
        for options in model.carriers:
            columns = np.concatenate([self._columns(option) for option in options])
            self._add_rows([(0 * columns, columns, 1)], np.ones(1, bool), 1, 1)
        for resource in in_time(model.resources, budget):
            self._limit_resource(resource)
        for pool in in_time(model.pools, budget):
            self._limit_pool(pool)
        for (first, then), gap in in_time(model.gaps.items(), budget):
            self._keep_order(first, then, gap)

    def program(self, scale: float) -> Any:
        model = self._model
        costs = np.zeros(self._width)
        for option, starts in enumerate(model.starts):
            floor = model.floors[list(model.carries[option])].sum()
            # A start dearer than the known plan stays so when capped, and leaves the solver its precision.
            costs[self._columns(option)] = np.minimum(scale * (model.cost[option, starts] - floor), 2 * _COST_RANGE)
        rows, columns, _ = zip(*self._entries, strict=True)
        values = np.concatenate([np.full(len(own), value, np.float64) for own, _, value in self._entries])
        shape = self._height, self._width
        matrix = sparse.csr_matrix((values, (np.concatenate(rows), np.concatenate(columns))), shape)
        low, high = np.concatenate(self._limits).T
        program: Any = ortools.ModelBuilderHelper()  # its stubs misstate the types of arrays
        program.fill_model_from_sparse_data(np.zeros(self._width), np.ones(self._width), costs, low, high, matrix)
        for column in range(self._width):
            program.set_var_integrality(column, True)
        return program

    def chosen(self, plan: Plan) -> Floats:
        chosen = [starts == start for starts, start in zip(self._model.starts, plan, strict=True)]
        return np.concatenate(chosen, dtype=np.float64)

    def plan(self, values: Floats) -> Plan:
        own = (starts[values[self._columns(option)] > 0.5] for option, starts in enumerate(self._model.starts))
        return np.array([starts[0] if len(starts) else UNUSED for starts in own], np.int64)

    def _limit_resource(self, resource: Resource) -> None:
        model = self._model
        crowded = sum(model.reach(user) for user in resource.users) > resource.capacity
        # The load can only rise in a slot in which something can start.
        crowded &= np.isin(np.arange(model.horizon), np.concatenate([model.starts[user] for user in resource.users]))
        self._add_rows([self._running(user, 1) for user in resource.users], crowded, -np.inf, resource.capacity)

    def _limit_pool(self, pool: Pool) -> None:
        model = self._model
        reaches = [np.any([model.reach(user) for user in group.users], axis=0) for group in pool.groups]
        sizes = np.array([group.size for group in pool.groups])
        at_risk = sizes @ np.array(reaches) > pool.spare
        at_risk[list(pool.excused)] = False
        losses = [self._running(cover, pool.spare - sizes.sum()) for cover in pool.covers]
        for group, reach in zip(pool.groups, reaches, strict=True):
            slots = np.flatnonzero(at_risk & reach)
            down = self._new_columns(len(slots))
            losses.append((slots, down, group.size))
            # A row for a set is tighter than one for each of its users.
            for users in model.exclusive_sets(group.users):
                running = [self._running(user, 1) for user in users]
                self._add_rows([*running, (slots, down, -1)], at_risk & reach, -np.inf, 0)
        self._add_rows(losses, at_risk, -np.inf, pool.spare)

    def _keep_order(self, first: int, then: int, gap: int) -> None:
        """For each start of `then`: not both `then` started by it, and `first` started too late for it."""
        early_enough = self._model.starts[first].searchsorted(self._model.starts[then] - gap, side="right")
        at_risk = early_enough < len(self._model.starts[first])
        if not at_risk.any():
            return
        rows, started = np.arange(len(at_risk)), self._started_by(first)
        some = early_enough > 0
        used = (rows, np.full(len(rows), started[-1]), 1)
        in_order = (rows[some], started[early_enough[some] - 1], -1)
        self._add_rows([(rows, self._started_by(then), 1), used, in_order], at_risk, -np.inf, 1)

    def _started_by(self, option: int) -> Longs:
        """For each of the option's starts, a column that says whether it starts then or earlier."""
        if option not in self._started:
            rows = np.arange(len(self._model.starts[option]))
            started = self._started[option] = self._new_columns(len(rows))
            parts = [(rows, self._columns(option), 1), (rows[1:], started[:-1], 1), (rows, started, -1)]
            self._add_rows(parts, np.ones(len(rows), bool), 0, 0)
        return self._started[option]

    def _running(self, option: int, coefficient: float) -> Entries:
        """By slot, the columns that have the option running."""
        slots = self._model.starts[option][:, None] + np.arange(self._model.duration[option])
        inside = slots < self._model.horizon
        return slots[inside], self._columns(option)[inside.nonzero()[0]], coefficient

    def _columns(self, option: int) -> Longs:
        return np.arange(self._first_column[option], self._first_column[option + 1])

    def _new_columns(self, count: int) -> Longs:
        self._width += count
        return np.arange(self._width - count, self._width)

    def _add_rows(self, parts: Iterable[Entries], wanted: np.ndarray, low: float, high: float) -> None:
        """Add those of the rows of `parts` that are `wanted`."""
        numbers = self._height + wanted.cumsum() - 1
        for rows, columns, coefficient in parts:
            kept = wanted[rows]
            self._entries.append((numbers[rows[kept]], columns[kept], coefficient))
        count = int(wanted.sum())
        self._limits.append(np.tile(np.array([low, high], np.float64), (count, 1)))
        self._height += count
