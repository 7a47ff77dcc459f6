"""Every method for a problem with optional fields: refuse the infeasible, make a first layout, search, and write."""

import dataclasses
import time
from collections.abc import Callable

import numpy as np
from ortools.sat.python import cp_model

from ..._compiling import compiled, seconds_compiling
from ..._errors import ProblemError
from ..._kind import Budget, Outcome
from .._effort import Effort
from .._frame import first_effort, quick_bound, seconds_to_search
from .._guarantee import Stages
from .._model import CLOSED, OPEN, estate_of
from .._problem import ContingencyProblem
from .._writing import Response, without_plan, written
from ._board import Board
from ._building import Builder
from ._conflicts import crowd_of, doomed_to_pass_cap, homeless, over_cap, overcrowded
from ._layouts import Layout, Record
from ._preparing import compile_board, compilers_of_search, is_small
from ._proof import Prover
from ._response import BY_LIST, GREEDILY
from ._search import Search
from ._terms import Case, case_of

_PACKING_WORK, _STAYING_WORK = 4e9, 2e8
_BRIEF_WORK, _BRIEF_SHARE = 4e8, 0.5
_FIRST_SHARE = 0.6

Improve = Callable[[Search, Effort], None]


def follow_paper(stages: Stages, problem: ContingencyProblem, budget: Budget) -> Outcome:
    if problem.max_scenario_cost is not None:
        raise ProblemError("the paper's methods cannot keep a cap; use auto or exact", "max_scenario_cost")
    return _solve(problem, budget, stages, None)


def search_widely(problem: ContingencyProblem, budget: Budget) -> Outcome:
    return _solve(problem, budget, "A+A", Search.widely)


def search_exactly(problem: ContingencyProblem, budget: Budget) -> Outcome:
    return _solve(problem, budget, "A+A", Search.exactly)


def _solve(problem: ContingencyProblem, budget: Budget, stages: Stages, improve: Improve | None) -> Outcome:
    small = is_small(problem)
    budget = budget if small else compiled(budget, compile_board)
    effort, began = first_effort(problem, budget), time.monotonic()
    if effort.spent():
        return without_plan("unknown")
    if conflicts := homeless(problem):
        return without_plan("infeasible", conflicts)
    estate = estate_of(problem)
    if effort.spent():
        return without_plan("unknown")
    case = case_of(estate)
    if culprits := doomed_to_pass_cap(case):
        return without_plan("infeasible", over_cap(case, culprits))
    if effort.spent():
        return without_plan("unknown")
    builder = Builder(case)
    housing = time.monotonic()
    # A plan takes about as long to write as the problem took to read.
    making = Budget(budget.seed, budget.deadline and budget.deadline - (housing - began))
    homes = _first_homes(builder, stages, improve is not None, making)
    # Packing looks at the clock often, so it says nothing of how much time to keep in hand.
    began, effort = began + time.monotonic() - housing, first_effort(problem, making, _FIRST_SHARE)
    if isinstance(homes, Outcome):
        return homes
    if effort.spent() or (layout := _second_stage(builder, homes, stages, effort)) is None:
        return without_plan("unknown")

    record = Record(layout, case.unavoidable(), _first_bound(case))
    if improve is not None and (not record.safest or layout.excess) and not making.expired():
        # The dearest plan is often the only quick one that saves every vital service and keeps the cap.
        effort = Effort(seconds=_FIRST_SHARE * making.remaining())
        record.offer(builder.answer_well(builder.house(case.rules != CLOSED, effort), effort))
    outcome = _outcome(case, record)
    if improve is None or (seconds := seconds_to_search(budget, began)) <= 0:
        return outcome
    effort = Effort(seconds=seconds)
    search = Search(builder, record, effort, budget.seed)
    _try_other_starts(builder, record, effort)
    search.leave_headroom(layout.opened, effort.part(share=0.8))
    _search(search, case, record, improve, small, effort)
    return without_plan("infeasible", over_cap(case, search.culprits)) if record.impossible else _outcome(case, record)


def _try_other_starts(builder: Builder, record: Record, effort: Effort) -> None:
    for other in ("P+A", "P+P"):
        if not effort.spent():
            record.offer(_second_stage(builder, _first_stage(builder, other, effort), other, effort))


def _search(search: Search, case: Case, record: Record, improve: Improve, small: bool, effort: Effort) -> None:
    # Where only the packing of the scenarios is left, as in an incident, the annealers have nothing to add.
    alone = small and case.first_stage_given and case.limited.any()
    if alone:
        search.without_annealing(effort.part(np.inf if effort.timed else _PACKING_WORK, 0.97))
    elif small:
        search.without_annealing(effort.part(_BRIEF_WORK, _BRIEF_SHARE))
    if not (alone or record.settled or effort.spent()):
        before = seconds_compiling()
        compiled(Budget(seed=0), *compilers_of_search(case))
        effort.postpone(seconds_compiling() - before)
        improve(search, effort.part(share=0.97))
    if not record.impossible:
        search.stay_put(effort.part(_STAYING_WORK))


def _first_homes(builder: Builder, stages: Stages, searching: bool, budget: Budget) -> Board | Outcome:
    effort = first_effort(builder.case.estate.problem, budget, _FIRST_SHARE)
    homes = _first_stage(builder, stages, effort)
    if (homes.at >= 0).all() or (effort.spent() and not searching):
        return homes
    return _pack(builder, Effort(np.inf if budget.timed else _PACKING_WORK, 0.7 * budget.remaining()), budget.seed)


def _first_stage(builder: Builder, stages: Stages, effort: Effort) -> Board:
    case, by_list = builder.case, stages != "A+A"
    opened = case.rules == OPEN
    if by_list:
        opened[case.estate.current[case.estate.current >= 0]] = True
    return builder.house(opened & (case.rules != CLOSED), effort, by_list)


def _second_stage(builder: Builder, homes: Board, stages: Stages, effort: Effort) -> Layout | None:
    return builder.secured(homes, effort, BY_LIST if stages == "P+P" else GREEDILY)


def _pack(builder: Builder, effort: Effort, seed: int) -> Board | Outcome:
    """Normal sites where a first stage left services over for want of room or time, or why there are none."""
    case = builder.case
    homes = builder.house(case.rules != CLOSED, effort)
    if (homes.at >= 0).all():
        return homes
    services, sites = crowd_of(case, homes.at)
    if case.terms.size[services].sum() <= sum(case.terms.capacity[sites].tolist()):
        if effort.spent() or not (prover := Prover(builder, True, seed)).encoding.build(effort.part(share=0.25)):
            return without_plan("unknown")
        status, solver = prover.solve(prover.encoding.cp, effort)
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return builder.board(*prover.encoding.homes(solver, builder))
        if status != cp_model.INFEASIBLE:
            return without_plan("unknown")
    return without_plan("infeasible", [overcrowded(case, services, sites)])


def _first_bound(case: Case) -> float:
    choices = case.terms.sites_of.where(case.homely)
    model = case.estate.model._replace(rules=case.rules)
    return quick_bound(model.with_lists(choices, np.zeros(len(choices.items), np.bool_), model.excused))


def _outcome(case: Case, record: Record) -> Outcome:
    layout = record.layout
    responses = []
    for scenario, cost in enumerate(layout.costs.tolist()):
        places = layout.displaced.start[scenario] + np.argsort(layout.displaced.at(scenario))
        responses.append(Response(layout.displaced.items[places], layout.targets[places], cost))
    outcome = written(case.estate, layout.opened, layout.homes, responses, record.bound)
    if layout.excess:  # Writing it all the same has shown how much time to keep for writing a better one.
        return without_plan("unknown")
    return outcome if record.safest else dataclasses.replace(outcome, status="feasible")
