"""The textbook time-indexed model of a schedule, for CP-SAT and for HiGHS. It shares no code with the library."""

import os
import re
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from ortools.sat.python import cp_model
from scipy import optimize, sparse

from ._common import load_referee

Terms = tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.int64]]  # rows, columns, coefficients

# A line of the search log of HiGHS ends: best bound, best solution, gap, three counts of cuts, iterations, time.
_HIGHS_PROGRESS = re.compile(r"%\s+\S+\s+(\d\S*)\s+\S+(?:\s+\S+){4}\s+([\d.]+)s$", re.MULTILINE)


class PeerResult(NamedTuple):
    """Its seconds are the solver's alone: pricing the starts and building the model are not counted."""

    starts: dict[str, int] | None
    proven: bool
    seconds: float
    reached_after: float  # when it first had its final cost


class PlainModel:
    """A yes or no for each allowed start of each change, and `low` ≤ `matrix` × those ≤ `high`."""

    def __init__(self, problem: dict[str, Any]) -> None:
        self._problem, self._referee = problem, load_referee().changes
        self._changes = {change["id"]: change for change in problem["changes"]}
        self._starts: dict[str, NDArray[np.int64]] = {}
        self._columns: dict[str, NDArray[np.int64]] = {}
        self._carriers: dict[str, list[str]] = defaultdict(list)
        self._blocks: list[Terms] = []
        self.cost: list[float] = []
        self.low: list[float] = []
        self.high: list[float] = []
        for key, change in self._changes.items():
            curve = self._referee.cost_curve(problem, change)
            self._starts[key] = np.flatnonzero(np.isfinite(curve))
            self._columns[key] = self._new_columns(curve[self._starts[key]])
            for member in change.get("replaces", [key]):
                self._carriers[member].append(key)
        self._carry_each_once()
        self._keep_order()
        self._limit_resources()
        self._keep_pools()
        rows, columns, values = map(np.concatenate, zip(*self._blocks, strict=True))
        self.matrix = sparse.csr_array((values, (rows, columns)), (len(self.low), len(self.cost)))

    def starts(self, values: Sequence[float]) -> dict[str, int]:
        chosen = np.asarray(values) > 0.5
        return {key: int(start) for key, own in self._starts.items() for start in own[chosen[self._columns[key]]]}

    def _carry_each_once(self) -> None:
        pinned = [[key] for key, change in self._changes.items() if "pinned" in change]
        for keys in [*self._carriers.values(), *pinned]:
            self._add([self._weighted(key, 1 + 0 * self._starts[key]) for key in keys], 1, 1)

    def _keep_order(self) -> None:
        for key, change in self._changes.items():
            for rule in change.get("after", []):
                firsts, thens = self._carriers[rule["change"]], self._carriers[key]
                terms = [self._weighted(then, self._starts[then]) for then in thens if then not in firsts]
                for first in firsts:
                    gap = 1 if rule.get("wait_for") == "start" else self._changes[first]["duration"]
                    terms += [] if first in thens else [self._weighted(first, -self._starts[first] - gap)]
                self._add(terms, 0, np.inf)

    def _limit_resources(self) -> None:
        capacity = {("team", team["id"]): team["capacity"] for team in self._problem.get("teams", [])}
        users: dict[tuple[str, str], list[str]] = defaultdict(list)
        for key, change in self._changes.items():
            held = {"item": change["items"], "held": change.get("holds", []), "team": [change.get("team")]}
            for kind, names in held.items():
                for name in filter(None, dict.fromkeys(names)):
                    users[kind, name].append(key)
        for resource, keys in users.items():
            if len(keys) > (limit := capacity.get(resource, 1)):
                self._add([self._running(key, 1) for key in keys], -np.inf, limit)

    def _keep_pools(self) -> None:
        """Too many members may be down only while a change runs that takes the pool's owner down alone."""
        items, slots = {item["id"]: item for item in self._problem["items"]}, np.arange(self._problem["horizon"])
        down = {key: self._referee.down_items(items, change["items"]) for key, change in self._changes.items()}
        for owner, pool in ((key, pool) for key, item in items.items() for pool in item.get("pools", [])):
            users = [[key for key in down if member in down[key] and owner not in down[key]] for member in pool["of"]]
            if sum(map(bool, users)) <= (spare := len(pool["of"]) - pool["at_least"]):
                continue
            terms = [self._running(key, -pool["at_least"]) for key in down if owner in down[key]]
            for keys in filter(None, users):
                is_down, ones = self._new_columns(np.zeros(len(slots))), np.ones_like(slots)
                terms.append((slots, is_down, ones))
                for key in keys:
                    self._add([self._running(key, 1), (slots, is_down, -ones)], -np.inf, 0)
            self._add(terms, -np.inf, spare)

    def _new_columns(self, costs: NDArray[np.float64]) -> NDArray[np.int64]:
        self.cost += costs.tolist()
        return np.arange(len(self.cost) - len(costs), len(self.cost))

    def _weighted(self, key: str, weights: NDArray[np.int64]) -> Terms:
        return 0 * weights, self._columns[key], weights

    def _running(self, key: str, coefficient: int) -> Terms:
        slots = self._starts[key][:, None] + np.arange(self._changes[key]["duration"])
        inside = slots < self._problem["horizon"]
        return slots[inside], self._columns[key][inside.nonzero()[0]], np.full(inside.sum(), coefficient)

    def _add(self, terms: Iterable[Terms], low: float, high: float) -> None:
        """Add the rows of `terms`, but for those that hold whatever is chosen."""
        rows, columns, values = map(np.concatenate, zip(*terms, strict=True))
        binding = (np.bincount(rows, np.maximum(values, 0)) > high) | (low > -np.inf)
        kept, numbers = binding[rows], len(self.low) + binding.cumsum() - 1
        self._blocks.append((numbers[rows[kept]], columns[kept], values[kept]))
        self.low += [low] * binding.sum()
        self.high += [high] * binding.sum()


def highs(model: PlainModel, limit: float) -> PeerResult:
    """SciPy's HiGHS has no callback, so the times of its solutions are read from its log."""
    with tempfile.TemporaryFile("w+") as log:
        terminal, began = os.dup(1), time.monotonic()
        os.dup2(log.fileno(), 1)
        try:
            result = optimize.milp(
                model.cost,
                integrality=np.ones(len(model.cost)),
                bounds=optimize.Bounds(0, 1),
                constraints=optimize.LinearConstraint(model.matrix, model.low, model.high),
                options={"time_limit": limit, "disp": True, "mip_rel_gap": 0},
            )
        finally:
            os.dup2(terminal, 1)
            os.close(terminal)
        seconds = time.monotonic() - began
        log.seek(0)
        progress = [(float(cost), float(when)) for cost, when in _HIGHS_PROGRESS.findall(log.read())]
    if result.x is None:
        return PeerResult(None, False, seconds, seconds)
    return PeerResult(model.starts(result.x), result.status == 0, seconds, _first_at(result.fun, progress, seconds))


class _Progress(cp_model.CpSolverSolutionCallback):
    def __init__(self) -> None:
        super().__init__()
        self.solutions: list[tuple[float, float]] = []

    def on_solution_callback(self) -> None:
        self.solutions.append((self.objective_value, self.wall_time))


def cp_sat(model: PlainModel, limit: float) -> PeerResult:
    program, matrix = cp_model.CpModel(), model.matrix
    chosen = [program.new_bool_var("") for _ in model.cost]
    for row, limits in enumerate(zip(model.low, model.high, strict=True)):
        own = slice(*matrix.indptr[row : row + 2])
        total = cp_model.LinearExpr.weighted_sum([chosen[n] for n in matrix.indices[own]], matrix.data[own].tolist())
        program.add_linear_constraint(total, *(int(np.clip(bound, -(2**40), 2**40)) for bound in limits))
    program.minimize(cp_model.LinearExpr.weighted_sum(chosen, model.cost))
    solver, progress = cp_model.CpSolver(), _Progress()
    solver.parameters.max_time_in_seconds = limit
    status = solver.solve(program, progress)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return PeerResult(None, False, solver.wall_time, solver.wall_time)
    starts = model.starts([solver.value(variable) for variable in chosen])
    reached_after = _first_at(solver.objective_value, progress.solutions, solver.wall_time)
    return PeerResult(starts, status == cp_model.OPTIMAL, solver.wall_time, reached_after)


def _first_at(final_cost: float, progress: list[tuple[float, float]], otherwise: float) -> float:
    return min((when for cost, when in progress if cost <= final_cost * (1 + 1e-7)), default=otherwise)


PEERS: dict[str, Callable[[PlainModel, float], PeerResult]] = {"CP-SAT": cp_sat, "HiGHS": highs}
