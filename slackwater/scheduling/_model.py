"""A schedule's rules and costs, in numbers.

A *task* is a plain change, which must be carried exactly once. An *option* is a change or a bundle that can be
given a start, and carries one task or several. A *plan* holds the start of each option, or `UNUSED`.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Plan = Longs
UNUSED = -1


class Resource(NamedTuple):
    """An item, a team or another thing, which at most `capacity` of its `users` hold at once."""

    rule: Literal["item", "held", "team"]
    id: str
    capacity: int
    users: tuple[int, ...]


class Group(NamedTuple):
    """Members of a pool, `size` in all, that are down while any of the `users` runs."""

    size: int
    users: tuple[int, ...]


class Pool(NamedTuple):
    """A pool that may lose only `spare` members in a slot, unless its owner is down anyway.

    That is so while one of the `covers` runs, which takes the owner down alone, and in the `excused` slots.
    """

    owner: str
    spare: int
    groups: tuple[Group, ...]
    covers: tuple[int, ...]
    excused: frozenset[int] = frozenset()

    @property
    def users(self) -> tuple[int, ...]:
        return tuple(sorted({user for group in self.groups for user in group.users}))

    @property
    def can_break(self) -> bool:
        return sum(group.size for group in self.groups) > self.spare


class Link(NamedTuple):
    """If both options are used, `then` starts at least `gap` slots after `first`."""

    first: int
    then: int
    gap: int


class Order(NamedTuple):
    """One `after` of the problem, as links between the carriers of its two changes."""

    first_id: str
    then_id: str
    wait_for: str
    links: tuple[Link, ...]

    @property
    def users(self) -> tuple[int, ...]:
        return tuple(dict.fromkeys(option for link in self.links for option in (link.first, link.then)))


Rule = Resource | Pool | Order


@dataclass(frozen=True, eq=False)
class Model:
    horizon: int
    ids: list[str]  # by option, as are the next four
    cost: Floats  # of every start, allowed or not
    starts: list[Ints]  # the allowed ones, ascending
    duration: list[int]  # at most the horizon: what overlaps beyond it also overlaps in its last slot
    carries: list[tuple[int, ...]]
    tasks: list[str]  # predecessors first
    rules: list[Rule]

    @cached_property
    def resources(self) -> list[Resource]:
        return [rule for rule in self.rules if isinstance(rule, Resource)]

    @cached_property
    def pools(self) -> list[Pool]:
        return [rule for rule in self.rules if isinstance(rule, Pool)]

    @cached_property
    def orders(self) -> list[Order]:
        return [rule for rule in self.rules if isinstance(rule, Order)]

    @cached_property
    def option_at(self) -> dict[str, int]:
        return {key: option for option, key in enumerate(self.ids)}

    @cached_property
    def task_at(self) -> dict[str, int]:
        return {key: task for task, key in enumerate(self.tasks)}

    @cached_property
    def predecessors(self) -> list[list[int]]:
        """By task, the tasks that it waits for, whichever option carries it. Only a whole problem knows them all."""
        earlier: list[list[int]] = [[] for _ in self.tasks]
        for order in self.orders:
            if order.then_id in self.task_at:
                earlier[self.task_at[order.then_id]].append(self.task_at[order.first_id])
        return earlier

    @cached_property
    def rules_by_option(self) -> list[list[int]]:
        """The positions of the rules that can stand in each option's way."""
        return inverted((rule.users for rule in self.rules), len(self.ids))

    @cached_property
    def gaps(self) -> dict[tuple[int, int], int]:
        """The least distance between the starts of two linked options."""
        links = sorted(link for rule in self.orders for link in rule.links)
        return {(first, then): gap for first, then, gap in links}

    @cached_property
    def carriers(self) -> list[list[int]]:
        """By task, the options that carry it and have a start."""
        usable = [tasks if len(starts) else () for tasks, starts in zip(self.carries, self.starts, strict=True)]
        return inverted(usable, len(self.tasks))

    @cached_property
    def floors(self) -> Floats:
        """By task, the least that it can cost, a bundle's cost being shared evenly."""
        shares = [
            cost[starts].min(initial=np.inf) / len(tasks)
            for cost, starts, tasks in zip(self.cost, self.starts, self.carries, strict=True)
        ]
        return np.array([min(shares[option] for option in options) for options in self.carriers], np.float64)

    @cached_property
    def size(self) -> int:
        return sum(map(len, self.starts))

    def price(self, plan: Plan) -> float:
        used = np.flatnonzero(plan != UNUSED)
        return math.fsum(self.cost[used, plan[used]])

    def compatible(self, option: int, other: int) -> bool:
        """Whether one plan can use both."""
        return set(self.carries[option]).isdisjoint(self.carries[other])

    def reach(self, option: int) -> NDArray[np.bool_]:
        """The slots in which the option can be running."""
        edges = np.zeros(self.horizon + self.duration[option], np.int32)
        edges[self.starts[option]] += 1
        edges[self.starts[option] + self.duration[option]] -= 1
        return edges[: self.horizon].cumsum() > 0

    def exclusive_sets(self, options: Sequence[int]) -> list[list[int]]:
        """Split options into sets of which only one runs at a time."""
        rules = [self.rules[rule] for rule in sorted({rule for own in options for rule in self.rules_by_option[own]})]
        exclusive = [rule.users for rule in rules if isinstance(rule, Resource) and rule.capacity == 1]
        left, sets = set(options), []
        while len(shared := max(map(left.intersection, exclusive), key=len, default=set())) > 1:
            sets.append(sorted(shared))
            left -= shared
        return sets + [[option] for option in sorted(left)]

    def without_costs(self) -> "Model":
        return replace(self, cost=np.zeros(self.cost.shape))

    def only(self, tasks: Iterable[int]) -> "Model":
        """The problem of some of the tasks. If it has no plan, the whole has none."""
        tasks = set(tasks)
        kept = [option for option, carried in enumerate(self.carries) if not tasks.isdisjoint(carried)]
        return self._part(tasks, kept, others_may_cover=True)

    def restricted_to(self, options: list[int]) -> "Model":
        """The problem that is left if all other options, and the tasks that only they carry, do not exist."""
        return self._part(
            {task for option in options for task in self.carries[option]}, options, others_may_cover=False
        )

    def _part(self, tasks: set[int], kept: list[int], *, others_may_cover: bool) -> "Model":
        task_at = {task: position for position, task in enumerate(sorted(tasks))}
        option_at = {option: position for position, option in enumerate(kept)}
        rules = [
            self.rules[rule] for rule in sorted({rule for option in kept for rule in self.rules_by_option[option]})
        ]
        return Model(
            self.horizon,
            [self.ids[option] for option in kept],
            self.cost[kept],
            [self.starts[option] for option in kept],
            [self.duration[option] for option in kept],
            [_renumbered(self.carries[option], task_at) for option in kept],
            [self.tasks[task] for task in task_at],
            [part for rule in rules if (part := self._part_of(rule, option_at, others_may_cover))],
        )

    def _part_of(self, rule: Rule, at: dict[int, int], others_may_cover: bool) -> Rule | None:
        if isinstance(rule, Resource):
            users = _renumbered(rule.users, at)
            return rule._replace(users=users) if len(users) > rule.capacity else None
        if isinstance(rule, Order):
            links = tuple(
                Link(at[first], at[then], gap) for first, then, gap in rule.links if {first, then} <= at.keys()
            )
            return rule._replace(links=links) if links else None
        groups = tuple(Group(size, left) for size, users in rule.groups if (left := _renumbered(users, at)))
        part = rule._replace(groups=groups, covers=_renumbered(rule.covers, at))
        if not part.can_break:
            return None
        gone = (
            np.flatnonzero(self.reach(cover)).tolist() for cover in rule.covers if others_may_cover and cover not in at
        )
        return part._replace(excused=rule.excused.union(*gone))


def inverted(lists: Iterable[Sequence[int]], count: int) -> list[list[int]]:
    """For each of `count` numbers, the positions of the lists that hold it."""
    holders: list[list[int]] = [[] for _ in range(count)]
    for position, numbers in enumerate(lists):
        for number in numbers:
            holders[number].append(position)
    return holders


def _renumbered(numbers: Iterable[int], at: dict[int, int]) -> tuple[int, ...]:
    return tuple(at[number] for number in numbers if number in at)
