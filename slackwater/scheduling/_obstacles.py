"""How much one rule stands in the way of an option that a plan has no place for."""

import numpy as np

from ._model import UNUSED, Model, Order, Plan, Resource, Rule


def blocked_starts(model: Model, rule: Rule, option: int, plan: Plan) -> tuple[int, list[int]]:
    """How many starts of `option` the rule takes, and the options of `plan` that take them, earliest first."""
    starts, duration = model.starts[option], model.duration
    if isinstance(rule, Order):
        links = [link for link in rule.links if link.then == option and plan[link.first] != UNUSED]
        earliest = max((plan[first] + gap for first, _, gap in links), default=0)
        return int(starts.searchsorted(earliest)), [link.first for link in links]
    reach, load = model.reach(option), np.zeros(model.horizon, np.int64)
    running = {user: slice(plan[user], plan[user] + duration[user]) for user in rule.users if plan[user] != UNUSED}
    if isinstance(rule, Resource):
        for slots in running.values():
            load[slots] += 1
        full = load >= rule.capacity
    else:
        for size, users in rule.groups:
            down = np.full(model.horizon, option in users)
            for user in running.keys() & users:
                down[running[user]] = True
            load += size * down
        full = load > rule.spare
    full &= reach
    full_slots = np.flatnonzero(full)
    blocked = full_slots.searchsorted(starts) != full_slots.searchsorted(starts + duration[option])
    rivals = [user for user, slots in running.items() if full[slots].any()]
    return int(blocked.sum()), sorted(rivals, key=lambda user: plan[user])
