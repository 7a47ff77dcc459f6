"""Removes starts that no plan can use: those that the order of changes, or changes that cannot move, rule out."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from .._kind import Budget
from ._clock import in_time
from ._model import Ints, Model

_ROUNDS = 4


def narrowed(model: Model, budget: Budget) -> Model:
    for _ in range(_ROUNDS):
        starts = list(model.starts)
        _avoid_fixed_options(model, starts, budget)
        _keep_order(model, starts, budget, forwards=True)
        _keep_order(model, starts, budget, forwards=False)
        before, model = model, replace(model, starts=starts)
        if model.size == before.size or not all(model.carriers):
            break
    return model


def _avoid_fixed_options(model: Model, starts: list[Ints], budget: Budget) -> None:
    sole = (options[0] for options in model.carriers if len(options) == 1)
    fixed = {option: int(starts[option][0]) for option in sole if len(starts[option]) == 1}
    for resource in in_time(model.resources, budget):
        if resource.capacity and fixed.keys().isdisjoint(resource.users):
            continue
        load = np.zeros(model.horizon, np.int32)
        for user in fixed.keys() & resource.users:
            load[fixed[user] : fixed[user] + model.duration[user]] += 1
        for user in in_time(resource.users, budget):
            blocked = np.flatnonzero(load >= resource.capacity + (user in fixed))
            own = starts[user]
            starts[user] = own[blocked.searchsorted(own) == blocked.searchsorted(own + model.duration[user])]


def _keep_order(model: Model, starts: list[Ints], budget: Budget, *, forwards: bool) -> None:
    """Push the first start of each option later (`forwards`), or its last start earlier."""
    gaps: dict[int, dict[int, int]] = defaultdict(dict)
    for (first, then), gap in model.gaps.items():
        option, other = (then, first) if forwards else (first, then)
        gaps[option][other] = gap
    for option in in_time(sorted(gaps, key=lambda option: max(model.carries[option]), reverse=not forwards), budget):
        for task in {task for other in gaps[option] for task in model.carries[other]}:
            others = [other for other in model.carriers[task] if len(starts[other])]
            if option in others or any(o not in gaps[option] and model.compatible(option, o) for o in others):
                continue
            linked = [(starts[other], gaps[option][other]) for other in others if other in gaps[option]]
            own = starts[option]
            if forwards:
                earliest = min((theirs[0] + gap for theirs, gap in linked), default=model.horizon)
                starts[option] = own[own.searchsorted(earliest) :]
            else:
                latest = max((theirs[-1] - gap for theirs, gap in linked), default=-1)
                starts[option] = own[: own.searchsorted(latest, side="right")]
