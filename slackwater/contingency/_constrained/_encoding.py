"""The integer program with every optional field, for CP-SAT."""

import math
import time
from collections import defaultdict
from collections.abc import Iterable
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from .._effort import Effort
from .._model import CLOSED, OPEN, UNDECIDED, Flags, Ints, Lists, in_scenario
from ._building import Builder
from ._layouts import Layout, best_answers, displaced_from, priced
from ._terms import ALWAYS, NEVER, Case

Literal = Any  # a variable, or True or False where that is settled
Sum = list[tuple[Literal, Any]]


class _Stage(NamedTuple):
    """What one scenario's services add up to."""

    down: set[int]
    activates: dict[int, Literal]  # by site, made on first use
    arrivals: dict[int, Sum]  # by packed site: the sizes
    costs: Sum
    left_out: Sum  # the sizes of the stranded


def total(terms: Sum) -> Any:
    return cp_model.LinearExpr.weighted_sum(
        [int(v) if isinstance(v, bool) else v for v, _ in terms], [c for _, c in terms]
    )


def size_of(case: Case) -> int:
    """About the number of entries in the program."""
    sites_of = case.terms.sites_of
    hits = 1 + np.bincount(case.terms.down.items, minlength=len(case.rules))
    return int(hits[sites_of.items[case.homely]] @ sites_of.lengths()[sites_of.owners()[case.homely]])


class Encoding:
    """With `packing` the program is exact. Without, it asks only for enough room in all, and is far smaller."""

    def __init__(self, case: Case, packing: bool) -> None:
        self.case, self.cp, self.seconds = case, cp_model.CpModel(), 0.0
        self.exact = packing or not case.limited.any()
        self.opens: list[Literal] = [
            self._variable() if rule == UNDECIDED else rule == OPEN for rule in case.rules.tolist()
        ]
        self.costs: dict[int, Sum] = {}  # by scenario
        self.stranding: Sum = []
        self._avoidable: Sum = []  # the part of it that some site could take
        terms, start = case.terms, case.terms.sites_of.start.tolist()
        entries = list(zip(terms.sites_of.items.tolist(), case.reach.tolist(), strict=True))
        self._ways = [entries[start[service] : start[service + 1]] for service in range(len(terms.size))]
        self._packed = set(np.flatnonzero(case.limited & packing).tolist())
        self._size, self._loss = terms.size.tolist(), terms.loss.tolist()
        self._possible_homes = terms.sites_of.where(case.homely)
        self._homes: dict[int, dict[int, Literal]] = {}  # by service and site, where the normal site matters
        self._loads: dict[int, Any] = {}  # by packed site
        self._activates: list[dict[int, Literal]] = []  # by scenario and site
        self._moves: dict[tuple[int, int], dict[int, Literal]] = {}  # by scenario and service, and packed site

    def build(self, effort: Effort, scenarios: Iterable[int] = (), leeway: int = 0) -> bool:
        """Add normal operation and these scenarios. False if time runs out.

        `leeway` is by how much the stranding may pass the unavoidable.
        """
        began, residents = time.monotonic(), self._possible_homes.inverted(len(self.opens))
        if not self._add_normal_operation(effort):
            return False
        for scenario in scenarios:
            hit = np.unique(residents.select(self.case.terms.down.at(scenario)).items)
            if not self._add_scenario(scenario, hit.tolist(), leeway, effort):
                return False
        self.cp.add(total(self._avoidable) <= leeway)
        self.seconds = time.monotonic() - began
        return True

    def homes(self, solver: cp_model.CpSolver, builder: Builder) -> tuple[Flags, Ints]:
        """The open sites and the normal ones of an exact program's solution."""
        opened = self._opened(solver)
        homes = (
            builder.house(opened, Effort()).at if len(self._homes) < len(self._ways) else np.full(len(self._ways), -1)
        )
        for service in np.flatnonzero((homes < 0) | ~opened[homes]).tolist():
            homes[service] = next(site for site in self._possible_homes.at(service) if opened[site])
        for service, choices in self._homes.items():
            homes[service] = next(site for site, chosen in choices.items() if solver.boolean_value(chosen))
        return opened, homes

    def layout(self, solver: cp_model.CpSolver, builder: Builder, effort: Effort) -> Layout | None:
        """The solution, or if the program is not exact a layout like it."""
        active = [[s for s, chosen in sites.items() if solver.boolean_value(chosen)] for sites in self._activates]
        if not self.exact:
            hints = Lists.of_lengths([*map(len, active)], np.array([s for sites in active for s in sites], np.int64))
            return builder.answer_well(builder.house(self._opened(solver), effort), effort, hints)
        opened, homes = self.homes(solver, builder)
        displaced, targets = displaced_from(self.case, homes), []
        for scenario, down in enumerate(self.case.estate.model.down):
            for service in displaced.at(scenario).tolist():
                sites = [
                    s for s, move in self._moves.get((scenario, service), {}).items() if solver.boolean_value(move)
                ]
                free = [
                    (s, reach) for s, reach in self._ways[service] if reach and not down[s] and s not in self._packed
                ]
                sites += [site for site, _ in free if opened[site]]
                sites += [site for site, reach in free if reach == ALWAYS and site in active[scenario]]
                targets.append(sites[0] if sites else -1)
        layout = priced(self.case, opened, homes, displaced, np.array(targets, np.int64))
        # The solver answers anyhow what its objective does not price.
        other = builder.answer_well(builder.board(opened, homes), effort)
        return layout if other is None else best_answers(self.case, opened, layout, other)

    def _opened(self, solver: cp_model.CpSolver) -> Flags:
        return np.array([solver.boolean_value(opens) for opens in self.opens], np.bool_)

    def _variable(self) -> cp_model.IntVar:
        return self.cp.new_bool_var("")

    def _require_any(self, literals: list[Literal]) -> None:
        if not any(literal is True for literal in literals):
            self.cp.add_bool_or([literal for literal in literals if literal is not False])

    def _add_normal_operation(self, effort: Effort) -> bool:
        case, residents = self.case, defaultdict[int, Sum](list)
        for service, ways in enumerate(self._ways):
            if not effort.seconds_left():
                return False
            sites = self._possible_homes.at(service).tolist()
            self._require_any([self.opens[site] for site in sites])
            if len(sites) == 1:
                self._homes[service] = {sites[0]: True}
            elif not case.standbys or any(reach == NEVER or site in self._packed for site, reach in ways):
                self._homes[service] = {site: self._variable() for site in sites}
                self.cp.add_exactly_one(self._homes[service].values())
                for site, chosen in self._homes[service].items():
                    self._require_any([~chosen, self.opens[site]])
            for site, chosen in self._homes.get(service, {}).items():
                residents[site].append((chosen, self._size[service]))
        for site in sorted(self._packed):
            self._loads[site] = self.cp.new_int_var(0, int(case.terms.capacity[site]), "")
            self.cp.add(self._loads[site] == total(residents[site]))
            self.cp.add(self._loads[site] <= total([(self.opens[site], int(case.terms.capacity[site]))]))
        for site in () if case.standbys else np.flatnonzero(case.rules == UNDECIDED).tolist():
            self._require_any([~self.opens[site], *(chosen for chosen, _ in residents[site])])
        self._require_room_in_all(set(), {}, [])
        return True

    def _add_scenario(self, scenario: int, services: list[int], leeway: int, effort: Effort) -> bool:
        case, terms = self.case, self.case.terms
        weight, cut_off = int(terms.weight[scenario]), in_scenario(case.cut_off, scenario)
        stage = _Stage(set(terms.down.at(scenario).tolist()), defaultdict(self._variable), defaultdict(list), [], [])
        down, activates, arrivals, costs, left_out = stage
        for service in services:
            if not effort.seconds_left():
                return False
            stranded = self._stranded(service, weight, bool(cut_off[service]), leeway, stage)
            moves = self._add_rescue(service, stranded, stage)
            if moves:
                self._moves[scenario, service] = moves
        for site, activated in activates.items():
            costs.append((activated, float(terms.recourse[site])))
            if self.opens[site] is not False:
                self.cp.add_at_most_one([activated, self.opens[site]])
        for site, arriving in arrivals.items():
            capacity = int(terms.capacity[site])
            room = total([(self.opens[site], capacity), (activates.get(site, False), capacity)])
            self.cp.add(self._loads[site] + total(arriving) <= room)
        self._require_room_in_all(down, activates, left_out)
        self._activates.append(activates)
        self.costs[scenario] = costs
        effort.spend(3000 * sum(len(self._ways[service]) for service in services))
        return True

    def _stranded(self, service: int, weight: int, cut_off: bool, leeway: int, stage: _Stage) -> Literal:
        loss = self._loss[service]
        if loss == math.inf and not cut_off and weight > leeway:
            return False
        stranded = self._variable()
        stage.left_out.append((stranded, self._size[service]))
        if loss < math.inf:
            stage.costs.append((stranded, loss))
        else:
            self.stranding.append((stranded, weight))
            self._avoidable += [] if cut_off else [(stranded, weight)]
        return stranded

    def _add_rescue(self, service: int, stranded: Literal, stage: _Stage) -> dict[int, Literal]:
        """The service stays, moves or is stranded. Returns its moves to packed sites."""
        up = [(site, reach) for site, reach in self._ways[service] if site not in stage.down]
        ways = {site: self._running(site, reach, stage.activates) for site, reach in up if reach != NEVER}
        stays = {site: chosen for site, chosen in self._homes.get(service, {}).items() if site not in stage.down}
        only_stays = [chosen for site, chosen in stays.items() if site not in ways]
        self._require_any([stranded, *only_stays, *chain(*ways.values())])
        moves = {site: self._variable() for site in ways if site in self._packed}
        for site, move in moves.items():
            self._require_any([~move, *ways.pop(site)])
            stage.arrivals[site].append((move, self._size[service]))
        if moves and ways:
            self._require_any([stranded, *stays.values(), *moves.values(), *chain(*ways.values())])
        elif moves:
            self.cp.add_exactly_one([stranded, *stays.values(), *moves.values()])
        return moves

    def _running(self, site: int, reach: int, activates: dict[int, Literal]) -> list[Literal]:
        """Any of these lets a service with that reach move to the site."""
        if self.opens[site] is True or reach != ALWAYS:
            return [self.opens[site]]
        return [activates[site]] if self.case.rules[site] == CLOSED else [self.opens[site], activates[site]]

    def _require_room_in_all(self, down: set[int], activates: dict[int, Literal], left_out: Sum) -> None:
        if self.case.limited.any():
            terms = self.case.terms
            demand = np.zeros(len(self.opens), np.int64)
            np.add.at(demand, terms.sites_of.items, terms.size[terms.sites_of.owners()])
            room = np.minimum(terms.capacity, demand).tolist()
            running = [(opens, room[site]) for site, opens in enumerate(self.opens) if site not in down]
            running += [(activated, room[site]) for site, activated in activates.items()]
            self.cp.add(total(running + left_out) >= sum(self._size))
