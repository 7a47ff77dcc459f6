"""The linear relaxation in GLOP, holding only the rows and columns that have mattered lately.

Its bounds are worked out here from the duals and over all columns, so they hold whatever the solver's tolerances.
"""

import math
from typing import NamedTuple

import numpy as np
import ortools.linear_solver.linear_solver_pb2 as linear_solver_pb2
import ortools.linear_solver.pywraplp as pywraplp
from scipy.sparse import csr_array, vstack

from ._model import Flags, Floats, Ints
from ._plans import Search
from ._program import Program, Row

_SCALED_COST = 1e4  # what the known plan costs in the solver
_ESCAPE_COST = 1e7  # of a column that meets every row, so that there are always duals to price the missing ones
_PARAMETERS = "use_preprocessing:false use_scaling:false change_status_to_imprecise:false"
_ATTRACTIVE = -1e-8
_ROUNDING = 1e-13  # taken off the bound, for the error in summing the reduced costs
_IDLE_SOLVES = 16
_FEW_ROWS = 100
_WORTH_RECALLING = 1e-3
_MOST_DROPPED_ENTRIES = 2_000_000


class Solution(NamedTuple):
    values: Floats
    escaped: bool  # The values fall short of the rows.
    objective: float
    bound: float
    reduced: Floats  # by column: what taking it adds to the bound or, if negative, what leaving it out adds


class Relaxation:
    """`lower` and `upper` are the columns' bounds, and may be changed between solves."""

    def __init__(self, search: Search, program: Program) -> None:
        self._meter, self._links = search.meter, search.model.links
        self._unit = search.plan.cost
        self.allowed: Flags = program.costs <= self._unit  # A better plan needs no other column.
        self.upper, self.lower = self.allowed.copy(), np.zeros(len(program.costs), bool)
        self._costs = np.where(self.allowed, program.costs, 0.0) / self._unit * _SCALED_COST
        self._matrix = csr_array((0, len(self._costs)))
        self._least, self._idle = np.empty(0), np.empty(0, np.int64)
        self._dropped, self._dropped_least = self._matrix, self._least
        self._place = np.empty(len(self._costs), np.int32)
        self._start_over(np.union1d(np.flatnonzero(search.plan.opened), program.activations(*search.plan.activated)))

    def add_rows(self, rows: list[Row]) -> None:
        rows = list({(row.columns.tobytes(), row.least): row for row in rows}.values())
        columns = [row.columns[self.allowed[row.columns]] for row in rows]
        entries, starts = np.concatenate([np.empty(0, np.int64), *columns]), np.cumsum([0, *map(len, columns)])
        block = csr_array((np.ones(len(entries)), entries, starts), shape=(len(rows), len(self._costs)))
        self._add_block(block, np.array([row.least for row in rows], np.float64))

    def recall_rows(self, values: Floats) -> bool:
        """Take back the dropped rows that these values break. False if there is none."""
        self._meter.used += 20_000 + self._dropped.nnz
        shortfall = self._dropped_least - self._dropped @ values
        broken = np.flatnonzero(shortfall > _WORTH_RECALLING)
        if len(broken):
            broken = broken[np.argsort(-shortfall[broken], kind="stable")[: 20 + len(self._least) // 4]]
            self._add_block(self._dropped[broken], self._dropped_least[broken])
            self._dropped_least[broken] = 0  # Marks them for removal.
        return len(broken) > 0

    def _add_block(self, block: csr_array, least: Floats) -> None:
        self._matrix = vstack([self._matrix, block], "csr")
        self._least = np.concatenate([self._least, least])
        self._idle = np.concatenate([self._idle, np.zeros(len(least), np.int64)])
        self._write_rows(block, least)

    def solve(self, cutoff: float) -> Solution | None:
        """Solve over all columns, or until the bound reaches `cutoff`. None if the meter runs out or GLOP fails."""
        if np.count_nonzero(self._idle >= _IDLE_SOLVES) > _FEW_ROWS + len(self._idle) / 3:
            self._drop_idle_rows()
        self._write_bounds()
        dual = True
        while solution := self._solve_once(dual):
            missing = np.flatnonzero(solution.reduced < _ATTRACTIVE / _SCALED_COST * self._unit)
            missing = missing[(self._place[missing] < 0) & self.upper[missing]]
            if solution.bound >= cutoff or not len(missing) or self._meter.spent():
                break
            best = np.argsort(solution.reduced[missing], kind="stable")[: 100 + len(self._least) // 4]
            self._add_columns(missing[best])
            dual = False
        return solution

    def _solve_once(self, dual: bool) -> Solution | None:
        meter, solver = self._meter, self._solver
        seconds = 0.9 * meter.budget.remaining() - 2e-6 * (self._entries + len(self._costs) / 50)
        if meter.spent() or seconds <= 0:
            return None
        size = len(self._columns) + self._links + len(self._least)
        work_of_a_step = 100 + 2 * size + self._entries / 4
        steps = int(min(1e7, (meter.quota - meter.used) / work_of_a_step)) + 1
        solver.SetSolverSpecificParametersAsString(
            f"{_PARAMETERS} use_dual_simplex:{str(dual).lower()} max_time_in_seconds:{seconds} "
            f"max_number_of_iterations:{steps}"
        )
        status = solver.Solve()
        meter.used += 50_000 + 20 * self._entries + 150 * size + 3 * len(self._costs)
        meter.used += solver.iterations() * work_of_a_step
        if status != pywraplp.Solver.OPTIMAL:
            return None
        response = linear_solver_pb2.MPSolutionResponse()
        solver.FillSolutionResponseProto(response)
        values = np.zeros(len(self._costs))
        values[self._columns] = np.array(response.variable_value[1:]).clip(0, 1)
        duals = np.maximum(0.0, response.dual_value[self._links :])
        self._idle = np.where(duals > 0, 0, self._idle + 1)
        reduced = self._reduced_costs(duals)
        taken = np.flatnonzero(self.lower | (self.upper & (reduced < 0)))
        bound = math.fsum((duals * self._least * (1 - _ROUNDING)).tolist() + reduced[taken].tolist())
        scale = self._unit / _SCALED_COST
        escaped = response.variable_value[0] > 1e-8
        return Solution(values, escaped, response.objective_value * scale, bound * scale, reduced * scale)

    def _reduced_costs(self, duals: Floats) -> Floats:
        """An open link brings the better of its two arcs, so that the rows that tie them need no duals."""
        reduced: Floats = self._costs - duals @ self._matrix
        arcs = reduced[self._links : 3 * self._links]
        reduced[: self._links] += np.minimum(arcs[::2], arcs[1::2])
        arcs[:] = 0
        return reduced

    def _start_over(self, columns: Ints) -> None:
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._escape = self._solver.NumVar(0, math.inf, "")
        self._solver.Objective().SetCoefficient(self._escape, _ESCAPE_COST)
        # Every link gets its row at once: GLOP keeps its basis for new rows or new columns, but not for both.
        self._ties = [self._solver.Constraint(0, math.inf) for _ in range(self._links)]
        self._constraints: list[pywraplp.Constraint] = []
        self._variables: list[pywraplp.Variable] = []
        self._columns, self._written = np.empty(0, np.int64), np.empty((2, 0), bool)
        self._place[:], self._entries = -1, 0
        self._meter.used += 1_000 * self._links
        self._add_columns(columns)
        self._write_rows(self._matrix, self._least)

    def _drop_idle_rows(self) -> None:
        kept = self._idle < _IDLE_SOLVES / 2
        dropped = vstack([self._matrix[~kept], self._dropped[self._dropped_least > 0]], "csr")
        least = np.concatenate([self._least[~kept], self._dropped_least[self._dropped_least > 0]])
        room = np.searchsorted(dropped.indptr, _MOST_DROPPED_ENTRIES, "right") - 1
        self._dropped, self._dropped_least = dropped[:room], least[:room]
        self._matrix, self._least, self._idle = self._matrix[kept], self._least[kept], self._idle[kept]
        self._start_over(self._columns)

    def _add_columns(self, columns: Ints) -> None:
        """Add these links, each with its two arcs, and these activations."""
        count, first, objective = self._links, len(self._variables), self._solver.Objective()
        columns = columns[self.allowed[columns]]
        links = columns[columns < count]
        columns = np.concatenate([links, count + 2 * links, count + 2 * links + 1, columns[columns >= 3 * count]])
        bounds = np.array([self.lower[columns], self.upper[columns]])
        self._place[columns] = first + np.arange(len(columns))
        self._columns, self._written = np.concatenate([self._columns, columns]), np.hstack([self._written, bounds])
        for lower, upper, cost in zip(*bounds.astype(float).tolist(), self._costs[columns].tolist(), strict=True):
            self._variables.append(variable := self._solver.NumVar(lower, upper, ""))
            objective.SetCoefficient(variable, cost)
        for place, link in enumerate(links.tolist(), first):
            for offset, sign in enumerate((1, -1, -1)):
                self._ties[link].SetCoefficient(self._variables[place + offset * len(links)], sign)
        if self._constraints:
            self._write_entries(self._matrix[:, columns], 0, first)
        self._meter.used += 1_500 * len(columns) + 2 * self._matrix.nnz

    def _write_rows(self, block: csr_array, least: Floats) -> None:
        first = len(self._constraints)
        for amount in least.tolist():
            self._constraints.append(constraint := self._solver.Constraint(amount, math.inf))
            constraint.SetCoefficient(self._escape, amount)
        self._write_entries(block[:, self._columns], first, 0)
        self._meter.used += 1_500 * len(least) + self._matrix.nnz + len(self._costs)

    def _write_entries(self, block: csr_array, first_row: int, first_column: int) -> None:
        places, starts = (first_column + block.indices).tolist(), block.indptr.tolist()
        for row in np.flatnonzero(np.diff(block.indptr)).tolist():
            if self._meter.spent():  # The program is left unfinished, and is never solved again.
                return
            write = self._constraints[first_row + row].SetCoefficient
            for place in places[starts[row] : starts[row + 1]]:
                write(self._variables[place], 1)
        self._entries += block.nnz
        self._meter.used += 100_000 + 200 * block.nnz

    def _write_bounds(self) -> None:
        bounds = np.array([self.lower[self._columns], self.upper[self._columns]])
        for place in np.flatnonzero((bounds != self._written).any(axis=0)).tolist():
            self._variables[place].SetBounds(float(bounds[0, place]), float(bounds[1, place]))
        self._written = bounds
        if len(missing := np.flatnonzero(self.lower & (self._place < 0))):
            self._add_columns(missing)
