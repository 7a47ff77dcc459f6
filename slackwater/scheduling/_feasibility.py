"""Finds a first valid plan, or else a small part of the problem that has none."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from typing import TypeVar

import numpy as np

from .._kind import Budget
from ._board import rules_of
from ._clock import OutOfTimeError, in_time
from ._intervals import solve_intervals
from ._model import Model, Plan, inverted
from ._narrowing import narrowed
from ._overload import overloaded_part
from ._relaxation import Relaxation
from ._search import Search, cheapest_first, packing_search, urgent_first
from ._timetable import Answer, entries, solve_timetable

T = TypeVar("T")

_UNTIMED_ROUNDS = 3
_REPAIR_WORK = 20_000  # for each task, at effort 1
_SOLVER_EFFORT = 0.1  # deterministic seconds, at effort 1
_TIMETABLE_ENTRIES = 100_000  # at effort 1
_MOST_TIMETABLE_ENTRIES = 3_000_000
_SHRINKING_WORK = 5000  # tasks, summed over all trials
_FEWEST_TRIALS = 12
_MOST_UNDECIDED_TRIALS = 3  # these are the ones that take long


@dataclass(frozen=True)
class Core:
    """Tasks and rules that have no plan."""

    model: Model


def first_plan(model: Model, narrow: Model, budget: Budget, greedy_budget: Budget) -> Plan | Core | None:
    """A plan for `narrow`, which is `model` narrowed. None if the effort ran out with neither a plan nor a proof."""
    if not all(narrow.carriers):
        suspects = _nearest_to_stuck_task(model, narrow)
        return _shrunk(model, _infeasible_prefix(model, suspects, 1, budget) or suspects, 1, budget)
    cheapest = cheapest_first(narrow, greedy_budget)
    greedy = Search(narrow, rules_of(narrow, cheapest, narrow.starts), [budget.seed])
    greedy.construct(urgent_first(narrow), greedy_budget)
    if (plan := greedy.repair(_REPAIR_WORK * len(model.tasks), budget.share(0.5))) is not None:
        return plan
    if (overloaded := overloaded_part(model, budget)) is not None:
        return _shrunk(overloaded, list(range(len(overloaded.tasks))), 1, budget)
    packing = packing_search(narrow, [budget.seed], budget)
    for attempt in in_time(count() if budget.timed else range(_UNTIMED_ROUNDS), budget):
        effort = 5**attempt
        work = effort * _REPAIR_WORK * 10 * min(len(model.tasks) + 20, 400)
        if (plan := packing.repair(work, budget.share(0.5))) is not None:
            return plan
        # The tasks that most often found no place are the likeliest to be in conflict.
        suspects = np.argsort(-packing.trouble, kind="stable").tolist()
        if part := _infeasible_prefix(model, suspects, effort, budget.share(0.3)):
            return _shrunk(model, part, effort, budget)
        answer = _decide_exactly(narrow, 4 * effort, budget.share(0.6))
        if answer.plan is not None:
            return answer.plan
        if answer.proven:
            return _shrunk(model, suspects, effort, budget)
    return None


def _nearest_to_stuck_task(model: Model, narrow: Model) -> list[int]:
    """All tasks, from one that narrowing left without a start outwards, through what can have narrowed it."""
    fixed = [len(starts) <= 1 for starts in narrow.starts]
    ties: list[Sequence[int]] = [*model.gaps, *model.carriers]
    ties += [[user for user in resource.users if fixed[user]] for resource in model.resources]
    ties_of = inverted(ties, len(model.ids))
    options = list(model.carriers[narrow.carriers.index([])])
    seen = set(options)
    for option in options:
        for tie in ties_of[option]:
            options += [other for other in ties[tie] if other not in seen]
            seen.update(ties[tie])
            ties[tie] = ()
    near = (task for option in options for task in model.carries[option])
    return list(dict.fromkeys([*near, *range(len(model.tasks))]))


def _infeasible_prefix(model: Model, suspects: list[int], effort: float, budget: Budget) -> list[int] | None:
    size = 2
    with suppress(OutOfTimeError):
        while size < len(suspects):
            if _has_plan(model.only(suspects[:size]), effort, budget) is False:
                return suspects[:size]
            size *= 2
    return None


def _shrunk(model: Model, suspects: list[int], effort: float, budget: Budget) -> Core:
    """Drop tasks, and then rules, for as long as what is left provably has no plan."""
    trials = max(_FEWEST_TRIALS, _SHRINKING_WORK // len(suspects))
    tasks = _needed(suspects, lambda kept: _has_plan(model.only(kept), effort, budget), trials, budget.share(0.6))
    core = model.only(tasks)
    rules = sorted(core.rules, key=lambda rule: -len(getattr(rule, "users", ())))
    rules = _needed(rules, lambda kept: _has_plan(replace(core, rules=kept), effort, budget), trials, budget)
    return Core(replace(core, rules=rules))


def _needed(parts: list[T], has_plan: Callable[[list[T]], bool | None], trials: int, budget: Budget) -> list[T]:
    """Delete from the end of `parts`, in ever smaller runs, whatever can go with the rest still having no plan."""
    run, undecided = max(2, len(parts)), 0
    with suppress(OutOfTimeError):
        while run > 1:
            run = (run + 1) // 2
            for end in in_time(range(len(parts), 0, -run), budget):
                if (trials := trials - 1) < 0 or undecided == _MOST_UNDECIDED_TRIALS:
                    return parts
                verdict = has_plan(rest := parts[: max(0, end - run)] + parts[end:])
                undecided += verdict is None
                if verdict is False:
                    parts = rest
    return parts


def _has_plan(model: Model, effort: float, budget: Budget) -> bool | None:
    """None if the effort did not settle it."""
    model = narrowed(model, budget)
    if not all(model.carriers):
        return False
    if not model.tasks:
        return True
    search = packing_search(model, [budget.seed], budget)
    if search.repair(effort * _REPAIR_WORK * min(len(model.tasks), 400), budget) is not None:
        return True
    answer = _decide_exactly(model, effort, budget)
    return True if answer.plan is not None else False if answer.proven else None


def _decide_exactly(model: Model, effort: float, budget: Budget) -> Answer:
    """Each method proves quickly what the others cannot: overloads, tangles, and overloads by a hair."""
    with suppress(OutOfTimeError):
        if overloaded_part(model, budget) or _priced_out(model, effort, budget.share(0.3)):
            return Answer(proven=True)
        answer = solve_intervals(model, effort * _SOLVER_EFFORT, budget.share(0.5))
        undecided = answer.plan is None and not answer.proven
        if undecided and entries(model) <= min(effort * _TIMETABLE_ENTRIES, _MOST_TIMETABLE_ENTRIES):
            return solve_timetable(model, None, effort * _SOLVER_EFFORT, budget)
        return answer
    return Answer()


def _priced_out(model: Model, effort: float, budget: Budget) -> bool:
    """If nothing costs anything, a positive lower bound proves that there is no plan."""
    if budget.expired():
        return False
    relaxation, proof = Relaxation(model.without_costs()), 1e-6
    relaxation.ascend(1.0, int(min(300 * effort, 1e8 * effort / relaxation.step_work)), budget, enough=proof)
    return relaxation.value >= proof
