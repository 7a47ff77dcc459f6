"""The commonest reason for no plan, found by counting: more work for a team or an item than a period has room for."""

from dataclasses import replace

import numpy as np

from .._kind import Budget
from ._clock import in_time
from ._model import Model, Resource

_MOST_PERIOD_STARTS = 200


def overloaded_part(model: Model, budget: Budget) -> Model | None:
    """The fewest tasks found to overload one resource, as a model with that one rule."""
    overloads = ((_too_many(model, resource), resource) for resource in in_time(model.resources, budget))
    tasks, resource = min((pair for pair in overloads if pair[0]), key=lambda pair: len(pair[0]), default=([], None))
    return None if resource is None else replace(model, rules=[resource]).only(tasks)


def _too_many(model: Model, resource: Resource) -> list[int]:
    users = {user for user in resource.users if len(model.starts[user])}
    carried = sorted({task for user in users for task in model.carries[user]})
    tasks = [task for task in carried if users.issuperset(model.carriers[task])]
    if not tasks:
        return []
    work, first, end = np.array([_demand(model, task) for task in tasks]).T
    usable = np.zeros(model.horizon, bool)
    for user in users:
        usable |= model.reach(user)
    room_before = resource.capacity * np.append(0, usable.cumsum())
    longest_first, fewest = np.argsort(-work, kind="stable"), np.zeros(0, np.int64)
    by_end, openings = np.argsort(end, kind="stable"), np.unique(first)
    for opens in openings[:: 1 + len(openings) // _MOST_PERIOD_STARTS]:
        inside = by_end[first[by_end] >= opens]
        room = room_before[end[inside].astype(np.int64)] - room_before[int(opens)] + 1e-6
        if len(over := np.flatnonzero(work[inside].cumsum() > room)):
            culprits = longest_first[np.isin(longest_first, inside[: over[0] + 1])]
            culprits = culprits[: work[culprits].cumsum().searchsorted(room[over[0]], side="right") + 1]
            if not len(fewest) or len(culprits) < len(fewest):
                fewest = culprits
    return [tasks[position] for position in fewest]


def _demand(model: Model, task: int) -> tuple[float, int, int]:
    """The least work that the task brings within the horizon, and the period in which that must fall."""
    work, first, end = np.inf, model.horizon, 0
    for option in model.carriers[task]:
        earliest, latest = int(model.starts[option][0]), int(model.starts[option][-1])
        ends = min(latest + model.duration[option], model.horizon)
        work, first, end = min(work, (ends - latest) / len(model.carries[option])), min(first, earliest), max(end, ends)
    return work, first, end
