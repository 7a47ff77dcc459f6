"""CP-SAT's part: the least stranding of vital services, then the least cost or the scenarios that pass the cap."""

import math
from collections.abc import Iterable

import numpy as np
from ortools.sat.python import cp_model

from .._cpsat import cost_unit, run_cpsat
from .._effort import Effort
from .._model import OPEN, UNDECIDED
from .._plans import TOLERANCE
from .._writing import MOST_CONFLICTS
from ._building import Builder
from ._encoding import Encoding, total
from ._layouts import Layout, Record
from ._terms import whole_units

_SOLVED = (cp_model.OPTIMAL, cp_model.FEASIBLE)


class Prover:
    """One program, solved as often as needed."""

    def __init__(self, builder: Builder, packing: bool, seed: int) -> None:
        self._builder, self._seed = builder, seed
        self.encoding = Encoding(builder.case, packing)
        self.found: Layout | None = None  # the latest solution, even if it is not the best layout

    def solve(self, cp: cp_model.CpModel, effort: Effort) -> tuple[cp_model.CpSolverStatus | None, cp_model.CpSolver]:
        solver = cp_model.CpSolver()
        solver.parameters.cp_model_probing_level = 0
        solver.parameters.symmetry_level = 0
        solver.parameters.max_presolve_iterations = 1
        return run_cpsat(solver, cp, effort, self._seed, self.encoding.seconds), solver

    def improve(self, record: Record, effort: Effort) -> None:
        if not self.encoding.build(effort.part(share=0.25), range(len(record.layout.costs)), record.leeway):
            return
        if not record.safest:
            self._strand_less(record, effort.part(share=0.5))
        while not (record.cheapest or record.impossible or effort.spent()):
            known = self._known_cost(record)
            # After a great fall in the cost, the rounding is too coarse for a proof: go again with a finer one.
            if not self._spend_less(record, known, effort) or self._known_cost(record) > known / 2:
                return

    def refute(self, record: Record, effort: Effort) -> None:
        """Try to prove the cap impossible in just the scenarios that are furthest over it."""
        worst = self._over_cap(record)
        if self.encoding.build(effort.part(share=0.25), worst, record.leeway):
            status, _ = self.solve(self._capped(record, worst), effort)
            record.raise_bound(math.inf if status == cp_model.INFEASIBLE else 0)

    def culprits(self, record: Record, effort: Effort) -> list[list[int]]:
        """Once the cap is proved impossible: scenarios that each pass it alone, or else a few that do together."""
        over = self._over_cap(record)

        def impossible(scenarios: list[int]) -> bool:
            if effort.spent():
                return False
            return self.solve(self._capped(record, scenarios), effort.part(share=0.3))[0] == cp_model.INFEASIBLE

        if alone := [[scenario] for scenario in over if impossible([scenario])]:
            return alone
        needed = [number for number, costs in self.encoding.costs.items() if costs and number not in over] + over
        step = len(needed)
        while step > 1:
            step, kept = (step + 1) // 2, 0
            while kept < len(needed):
                if impossible(fewer := needed[:kept] + needed[kept + step :]):
                    needed = fewer
                else:
                    kept += step
        return [needed]

    def _over_cap(self, record: Record) -> list[int]:
        costs = record.layout.costs
        dearest = np.argsort(-costs, kind="stable")[:MOST_CONFLICTS]
        return sorted(dearest[costs[dearest] > self._builder.case.terms.cap].tolist())

    def _known_cost(self, record: Record) -> float:
        """The cheapest plan that keeps the cap costs no more than this."""
        terms = self._builder.case.terms
        return float(terms.setup.sum() + 2 * terms.cap) if record.layout.excess else record.layout.cost

    def _strand_less(self, record: Record, effort: Effort) -> None:
        cp, stranding = self.encoding.cp.clone(), record.layout.stranding
        cp.minimize(total(self.encoding.stranding))
        cp.add(total(self.encoding.stranding) < stranding)
        status, solver = self.solve(cp, effort)
        if status is not None:
            bound = stranding if status == cp_model.INFEASIBLE else min(stranding, round(solver.best_objective_bound))
            record.least_stranding = max(record.least_stranding, bound)
        if status in _SOLVED:
            self._offer(record, solver, effort)

    def _spend_less(self, record: Record, known: float, effort: Effort) -> bool:
        """Look only for plans that are cheaper than the best, so that finding none is the proof."""
        case, encoding = self._builder.case, self.encoding
        paid, unit = math.fsum(case.terms.setup[case.rules == OPEN]), cost_unit(known or 1)
        costs = [(encoding.opens[site], case.terms.setup[site]) for site in np.flatnonzero(case.rules == UNDECIDED)]
        for probability, scenario in zip(case.terms.probability, encoding.costs.values(), strict=True):
            costs += [(variable, probability * cost) for variable, cost in scenario]
        objective = total([(variable, math.floor(min(cost, 2 * known) / unit)) for variable, cost in costs])
        cp = self._capped(record, encoding.costs)
        cp.minimize(objective)
        cutoff = math.inf if record.layout.excess else known * (1 - TOLERANCE / 2)
        if cutoff < math.inf:
            cp.proto.objective.domain.extend([-1, max(-1, math.floor((cutoff - paid) / unit))])
        status, solver = self.solve(cp, effort)
        if status is not None:
            bound = math.inf if status == cp_model.INFEASIBLE else paid + solver.best_objective_bound * unit
            record.raise_bound(min(cutoff, bound))
        if status in _SOLVED:
            self._offer(record, solver, effort)
        return status == cp_model.OPTIMAL

    def _capped(self, record: Record, scenarios: Iterable[int]) -> cp_model.CpModel:
        cp, cap = self.encoding.cp.clone(), self._builder.case.estate.problem.max_scenario_cost
        cp.add(total(self.encoding.stranding) <= record.layout.stranding)
        for scenario in scenarios if cap is not None else ():
            costs = self.encoding.costs[scenario]
            amounts = np.array([*(cost for _, cost in costs), (cap or 0) * (1 + TOLERANCE / 2)])
            *units, most = whole_units(amounts, amounts[-1]).tolist()
            units = [most + 1 if cost > amounts[-1] else unit for (_, cost), unit in zip(costs, units, strict=True)]
            cp.add(total([(variable, unit) for (variable, _), unit in zip(costs, units, strict=True)]) <= most)
        return cp

    def _offer(self, record: Record, solver: cp_model.CpSolver, effort: Effort) -> None:
        self.found = self.encoding.layout(solver, self._builder, effort)
        record.offer(self.found)
