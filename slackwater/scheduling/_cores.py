"""Decides whether a part of a problem has a plan, and finds *cores*: few tasks and rules that have none."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

import numpy as np

from .._kind import Budget
from ._clock import OutOfTimeError, in_time
from ._intervals import solve_intervals
from ._model import Floats, Longs, Model, Order, Resource
from ._narrowing import narrowed
from ._overload import overloaded_part
from ._relaxation import Relaxation
from ._search import REPAIR_WORK, packing_search
from ._timetable import Answer, entries, solve_timetable

T = TypeVar("T")

_SOLVER_EFFORT = 0.1  # deterministic seconds, at effort 1
_TIMETABLE_ENTRIES = 100_000  # at effort 1
_MOST_TIMETABLE_ENTRIES = 3_000_000
_SHRINKING_WORK = 5000  # tasks, summed over all trials
_FEWEST_TRIALS = 12
_MOST_UNDECIDED_TRIALS = 3  # these are the ones that take long
_FEW_TASKS = 12


def core_around(
    model: Model, task: int, among: Longs, trouble: Floats, effort: float, budget: Budget, *, quickly: bool
) -> Model | None:
    """A core `among` some tasks, for which a search that had to place `task` too ran into `trouble`."""
    troubled = [own for own in among[np.argsort(-trouble[among], kind="stable")].tolist() if trouble[own] > 0]
    suspects = list(dict.fromkeys([task, *troubled]))
    if len(suspects) <= _FEW_TASKS and (core := _core_in(model, suspects, effort, budget)):
        return core
    own_rules = sorted({rule for option in model.carriers[task] for rule in model.rules_by_option[option]})
    resources = [model.rules[rule] for rule in own_rules if isinstance(model.rules[rule], Resource)]
    if overloaded := overloaded_part(replace(model, rules=resources).only(among.tolist()), budget):
        few = len(overloaded.tasks) <= _FEW_TASKS
        return shrunk(overloaded, list(range(len(overloaded.tasks))), effort, budget) if few else overloaded
    size, suspects = len(suspects), _with_neighbours(model, suspects, set(among.tolist()))
    size = 2 * size if size <= _FEW_TASKS else size
    while size <= 2 * _FEW_TASKS or not quickly:
        if (core := _core_in(model, suspects[:size], effort, budget)) or size >= len(suspects):
            return core
        size *= 3
    return None


def _core_in(model: Model, suspects: list[int], effort: float, budget: Budget) -> Model | None:
    part = model.only(suspects)
    if _has_plan(part, effort, budget) is not False:
        return None
    return shrunk(part, [part.task_at[model.tasks[task]] for task in suspects], effort, budget)


def _with_neighbours(model: Model, tasks: list[int], among: set[int]) -> list[int]:
    """`tasks`, and outwards from them through the rules; at each step first those with the least choice."""
    reached, seen_rules = dict.fromkeys(tasks), set[int]()
    while tasks:
        options = {option for task in tasks for option in model.carriers[task]}
        rules = {rule for option in options for rule in model.rules_by_option[option]} - seen_rules
        seen_rules |= rules
        options.update(user for rule in rules for user in model.rules[rule].users)
        near = sorted(options, key=lambda option: (len(model.starts[option]), option))
        tasks = [task for option in near for task in model.carries[option] if task in among and task not in reached]
        reached.update(dict.fromkeys(tasks))
    return list(reached)


def infeasible_prefix(model: Model, suspects: list[int], effort: float, budget: Budget) -> list[int] | None:
    size = 2
    with suppress(OutOfTimeError):
        while size < len(suspects):
            if _has_plan(model.only(suspects[:size]), effort, budget) is False:
                return suspects[:size]
            size *= 2
    return None


def shrunk(model: Model, suspects: list[int], effort: float, budget: Budget) -> Model:
    """Drop tasks, and then rules, for as long as what is left provably has no plan."""
    trials = max(_FEWEST_TRIALS, _SHRINKING_WORK // len(suspects))
    tasks = _needed(suspects, lambda kept: _has_plan(model.only(kept), effort, budget), trials, budget.share(0.6))
    core = model.only(tasks)
    rules = sorted(core.rules, key=lambda rule: 0 if isinstance(rule, Order) else -len(rule.users))
    rules = _needed(rules, lambda kept: _has_plan(replace(core, rules=kept), effort, budget), trials, budget)
    return replace(core, rules=rules)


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
    if search.repair(effort * REPAIR_WORK * min(len(model.tasks), 400), budget) is not None:
        return True
    answer = decide_exactly(model, effort, budget)
    return True if answer.plan is not None else False if answer.proven else None


def decide_exactly(model: Model, effort: float, budget: Budget) -> Answer:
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
    relaxation, proof = Relaxation(model.without_costs(), resources_only=True), 1e-6
    relaxation.ascend(1.0, int(min(300 * effort, 1e8 * effort / relaxation.step_work)), budget, enough=proof)
    return relaxation.value >= proof
