"""Leaving a change out, as one more way to carry it: an *exit*, which holds nothing and is the only thing that costs.

Every search and exact model can then look for the plan that leaves fewest changes out.
"""

from dataclasses import replace

import numpy as np

from ._model import UNUSED, Link, Longs, Model, Plan, inverted

# Between plans that leave equally many out. A short change is the likelier to find room later.
_FOR_BEING_LONGEST = 0.02
_FOR_HAVING_ONE_START = 0.05


def with_exits(model: Model) -> Model:
    """The model with an exit for each task, after the other options. Nothing runs that waits for an exit."""
    options, tasks = len(model.ids), len(model.tasks)
    cost = np.zeros((options + tasks, model.horizon))
    single = [model.option_at[key] for key in model.tasks]
    longest = max(1, *model.duration)
    cost[options:, 0] = [
        1 + _FOR_BEING_LONGEST * model.duration[own] / longest + _FOR_HAVING_ONE_START * (len(model.starts[own]) == 1)
        for own in single
    ]
    carriers, bars = inverted(model.carries, tasks), []
    for order in model.orders:
        first = model.task_at[order.first_id]
        plain = order.then_id in model.task_at
        waiting = carriers[model.task_at[order.then_id]] if plain else [model.option_at[order.then_id]]
        links = [Link(options + first, then, model.horizon) for then in waiting if first not in model.carries[then]]
        bars.append(order._replace(links=tuple(links)))
    return Model(
        model.horizon,
        [*model.ids, *model.tasks],
        cost,
        [*model.starts, *[np.zeros(1, np.int32)] * tasks],
        [*model.duration, *[0] * tasks],
        [*model.carries, *((task,) for task in range(tasks))],
        model.tasks,
        [*model.rules, *bars],
    )


def closing(exits: Model, tasks: Longs) -> Model:
    """A model with exits, in which `tasks` may not take theirs."""
    starts = list(exits.starts)
    for option in tasks + len(exits.ids) - len(exits.tasks):
        starts[option] = starts[option][:0]
    return replace(exits, starts=starts)


def what_stays(model: Model, plan: Plan) -> tuple[Model, Plan]:
    """The problem of the changes that a `plan` with exits keeps, and the plan in its terms."""
    kept = set(np.flatnonzero(plan[len(model.ids) :] == UNUSED).tolist())
    waiting = [order for order in model.orders if model.task_at[order.first_id] not in kept]
    barred = {model.option_at[order.then_id] for order in waiting}
    options = [own for own, tasks in enumerate(model.carries) if own not in barred and kept.issuperset(tasks)]
    return model.restricted_to(options), plan[options]
