"""From a validated problem to its model."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from .._kind import Budget
from .._limits import LINKS, SHARED_SLOTS
from ..impact._calls import Calls
from ..impact._curves import Downtime, allowed_starts
from ..impact._outage import Dependencies, Outage
from ..impact._problem import Change
from ._clock import check_time, in_time
from ._model import Floats, Group, Ints, Link, Model, Order, Pool, Resource, inverted
from ._pricing import cost_curve
from ._problem import ChangesProblem


def build(problem: ChangesProblem, budget: Budget) -> Model:
    changes, horizon = problem.changes, problem.horizon
    tasks = [change.id for change in problem.predecessors_first() if not change.replaces]
    task_at = {key: task for task, key in enumerate(tasks)}
    carries = [tuple(task_at[key] for key in change.replaces or [change.id]) for change in changes]
    carriers = dict(zip(tasks, inverted(carries, len(tasks)), strict=True))
    duration = [min(change.duration, horizon) for change in changes]
    orders = list(_orders(changes, carriers, carries, duration, budget))

    dependencies, calls = Dependencies(problem.items), Calls(problem, lambda: check_time(budget))
    losses = _PoolLosses(dependencies)
    cost = np.empty((len(changes), horizon))
    for option, change in in_time(enumerate(changes), budget):
        outage = dependencies.outage(change.items)
        cost[option] = cost_curve(change, Downtime.of(change), outage, calls, horizon)
        if change.duration:
            losses.add(option, outage)

    resources, pools = _resources(problem, carries), losses.pools()
    bundled = sum(len(change.replaces or ()) for change in changes)
    SHARED_SLOTS.check((len(resources) + sum(len(pool.groups) + 2 for pool in pools) + bundled) * horizon, ("changes",))
    starts = _starts(problem, carriers, budget)
    ids = [change.id for change in changes]
    return Model(horizon, ids, cost, starts, duration, carries, tasks, [*resources, *pools, *orders])


def costs_assuming(problem: ChangesProblem, assumed: Callable[[Downtime], Downtime], budget: Budget) -> Floats:
    """The cost of every start, were each downtime other than it is."""
    dependencies, calls = Dependencies(problem.items), Calls(problem, lambda: check_time(budget))
    cost = np.empty((len(problem.changes), problem.horizon))
    for option, change in in_time(enumerate(problem.changes), budget):
        outage = dependencies.outage(change.items)
        cost[option] = cost_curve(change, assumed(Downtime.of(change)), outage, calls, problem.horizon)
    return cost


def _starts(problem: ChangesProblem, carriers: dict[str, list[int]], budget: Budget) -> list[Ints]:
    changes = problem.changes
    starts = [
        np.flatnonzero(allowed_starts(change, problem.horizon)).astype(np.int32) for change in in_time(changes, budget)
    ]
    for options in carriers.values():
        pinned = [option for option in options if changes[option].pinned is not None]
        for option in options:
            if pinned and pinned != [option]:
                starts[option] = starts[option][:0]
    return starts


def _resources(problem: ChangesProblem, carries: Sequence[tuple[int, ...]]) -> list[Resource]:
    holders: dict[str, list[int]] = defaultdict(list)
    keepers: dict[str, list[int]] = defaultdict(list)
    work: dict[str | None, list[int]] = defaultdict(list)
    for option, change in enumerate(problem.changes):
        if change.duration:
            for team in {change.team, *change.other_teams}:
                work[team].append(option)
            for item in change.items:
                holders[item].append(option)
            for thing in dict.fromkeys(change.holds):
                keepers[thing].append(option)
    resources = [Resource("item", item, 1, tuple(users)) for item, users in holders.items()]
    resources += [Resource("held", thing, 1, tuple(users)) for thing, users in keepers.items()]
    resources += [Resource("team", team.id, team.capacity, tuple(work[team.id])) for team in problem.teams]
    contested: dict[tuple[int, tuple[int, ...]], Resource] = {}
    for resource in resources:
        # Options that have a task in common are never used together.
        at_once = len({carries[user][0] for user in resource.users})
        if at_once > resource.capacity:
            contested.setdefault((resource.capacity, resource.users), resource)
    return list(contested.values())


def _orders(
    changes: Sequence[Change],
    carriers: dict[str, list[int]],
    carries: Sequence[tuple[int, ...]],
    duration: Sequence[int],
    budget: Budget,
) -> Iterator[Order]:
    waits = [
        (change, rule, carriers.get(change.id, [option]))
        for option, change in enumerate(changes)
        for rule in change.after
    ]
    LINKS.check(sum(len(carriers[rule.change]) * len(waiting) for _, rule, waiting in waits), ("changes",))
    for change, rule, waiting in in_time(waits, budget):
        links = tuple(
            Link(first, then, duration[first] if rule.wait_for == "end" else 1)
            for first in carriers[rule.change]
            for then in waiting
            if set(carries[first]).isdisjoint(carries[then])
        )
        yield Order(rule.change, change.id, rule.wait_for, links)


class _PoolLosses:
    """Finds the pools that changes can break together.

    What is down under several changes is closed under `needs` already, so the first further item to fall can only be
    the owner of a pool. The rule on overlapping changes is therefore a rule about each pool alone.
    """

    def __init__(self, dependencies: Dependencies) -> None:
        self._pools = dependencies.pools
        self._covers: dict[str, list[int]] = {pool.owner: [] for pool in self._pools}
        self._users: dict[int, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))

    def add(self, option: int, outage: Outage) -> None:
        for owner in self._covers.keys() & outage.causes.keys():
            self._covers[owner].append(option)
        for pool, members in outage.losses.items():
            if self._pools[pool].owner not in outage.causes:
                for member in members:
                    self._users[pool][member].append(option)

    def pools(self) -> list[Pool]:
        distinct: dict[Pool, Pool] = {}
        for index, members in self._users.items():
            owner, spare = self._pools[index]
            sizes = Counter(map(tuple, members.values()))
            groups = tuple(Group(size, users) for users, size in sorted(sizes.items()))
            pool = Pool(owner, spare, groups, tuple(self._covers[owner]))
            if pool.can_break:
                distinct.setdefault(pool._replace(owner=""), pool)
        return list(distinct.values())
