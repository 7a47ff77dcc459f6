"""Finds a first valid plan, or else a small part of the problem that has none."""

from collections.abc import Sequence
from itertools import count

import numpy as np

from .._kind import Budget
from ._board import rules_of
from ._clock import in_time
from ._cores import decide_exactly, infeasible_prefix, shrunk
from ._model import Model, Plan, inverted
from ._overload import overloaded_part
from ._search import REPAIR_WORK, Search, cheapest_first, packing_search, urgent_first

_UNTIMED_ROUNDS = 3


def greedy_plan(narrow: Model, budget: Budget, opening: Budget) -> Plan | None:
    """Each task at its cheapest free start, with a short repair. The steps before the repair may use `opening`."""
    if not all(narrow.carriers):
        return None
    greedy = Search(narrow, rules_of(narrow, cheapest_first(narrow, opening), narrow.starts), [budget.seed])
    greedy.construct(urgent_first(narrow), opening)
    return greedy.repair(REPAIR_WORK * len(narrow.tasks), budget.share(0.5))


def plan_or_core(model: Model, narrow: Model, budget: Budget) -> Plan | Model | None:
    """A plan for `narrow`, which is `model` narrowed, or tasks and rules that have none. None if undecided."""
    if not all(narrow.carriers):
        suspects = _nearest_to_stuck_task(model, narrow)
        return shrunk(model, infeasible_prefix(model, suspects, 1, budget) or suspects, 1, budget)
    if (overloaded := overloaded_part(model, budget)) is not None:
        return shrunk(overloaded, list(range(len(overloaded.tasks))), 1, budget)
    packing = packing_search(narrow, [budget.seed], budget)
    for attempt in in_time(count() if budget.timed else range(_UNTIMED_ROUNDS), budget):
        effort = 5**attempt
        work = effort * REPAIR_WORK * 10 * min(len(model.tasks) + 20, 400)
        if (plan := packing.repair(work, budget.share(0.5))) is not None:
            return plan
        # The tasks that most often found no place are the likeliest to be in conflict.
        suspects = np.argsort(-packing.trouble, kind="stable").tolist()
        if part := infeasible_prefix(model, suspects, effort, budget.share(0.3)):
            return shrunk(model, part, effort, budget)
        answer = decide_exactly(narrow, 4 * effort, budget.share(0.6))
        if answer.plan is not None:
            return answer.plan
        if answer.proven:
            return shrunk(model, suspects, effort, budget)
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
