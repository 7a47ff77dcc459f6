"""A partial plan that never breaks a rule, and the kernels that put options on it and take them off."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from .._jit import inlined, inner, wide
from ._model import UNUSED, Floats, Ints, Longs, Model, inverted

# The tables of `Rules`. By task:
CARRIERS = 0
# By option:
TASKS, RESOURCES, POOLS, GROUPS, COVERED_POOLS, EARLIER, EARLIER_GAPS, LATER, LATER_GAPS = range(1, 10)
CHEAPEST_STARTS, PROMISING_STARTS = 10, 11
# By resource, and by pool:
RESOURCE_USERS, POOL_USERS = 12, 13
# The tallies of a `Board`: elementary steps taken so far, and tasks without a carrier.
WORK, MISSING = range(2)


class Rules(NamedTuple):
    """A model as arrays. Its lists of lists share three of them, because each array slows every call of a kernel."""

    bounds: Longs
    values: Longs
    starts: Ints  # the values of the two rankings
    cost: Floats
    floor: Floats
    duration: Longs
    group_pool: Ints
    group_size: Ints


class Board(NamedTuple):
    start: Longs  # by option
    carrier: Longs  # by task
    free: Ints  # by resource and slot
    spare: Ints  # by pool and slot: the members that may still go down
    covered: Ints  # by pool and slot: the reasons for which its owner is down anyway
    down: Ints  # by group and slot: its running users
    tally: Longs


def rules_of(model: Model, cheapest: Sequence[Ints], promising: Sequence[Ints]) -> Rules:
    options = len(model.ids)
    groups = [(index, group) for index, pool in enumerate(model.pools) for group in pool.groups]
    tables: dict[int, Sequence[Sequence[int]]] = {
        CARRIERS: model.carriers,
        TASKS: model.carries,
        RESOURCE_USERS: [resource.users for resource in model.resources],
        POOL_USERS: [pool.users for pool in model.pools],
        GROUPS: inverted((group.users for _, group in groups), options),
        COVERED_POOLS: inverted((pool.covers for pool in model.pools), options),
    }
    tables[RESOURCES] = inverted(tables[RESOURCE_USERS], options)
    tables[POOLS] = inverted(tables[POOL_USERS], options)
    pairs, gaps = list(model.gaps), list(model.gaps.values())
    for others, other_gaps, side in (EARLIER, EARLIER_GAPS, 1), (LATER, LATER_GAPS, 0):
        links = inverted(([pair[side]] for pair in pairs), options)
        tables[others] = [[pairs[link][1 - side] for link in own] for own in links]
        tables[other_gaps] = [[gaps[link] for link in own] for own in links]

    rankings = {CHEAPEST_STARTS: cheapest, PROMISING_STARTS: promising}
    bounds = np.zeros((len(tables) + len(rankings), max(map(len, tables.values())) + 1), np.int64)
    for sharing_an_array in tables, rankings:
        offset = 0
        for table, lists in sharing_an_array.items():
            bounds[table, : len(lists) + 1] = np.cumsum([offset, *map(len, lists)])
            offset = bounds[table, len(lists)]
    return Rules(
        bounds,
        np.fromiter(chain.from_iterable(chain.from_iterable(tables.values())), np.int64),
        np.concatenate([*cheapest, *promising]),
        model.cost,
        model.floors,
        np.array(model.duration, np.int64),
        np.array([index for index, _ in groups], np.int32),
        np.array([group.size for _, group in groups], np.int32),
    )


def set_last_carrier(rules: Rules, task: int, option: int) -> None:
    """Overwrite the last of a task's carriers. Naming another of them twice takes it out of every search."""
    rules.values[rules.bounds[CARRIERS, task + 1] - 1] = option


def empty_board(model: Model) -> Board:
    def by_slot(values: list[int]) -> Ints:
        return np.array(values, np.int32)[:, None].repeat(model.horizon, axis=1)

    covered = by_slot([0] * len(model.pools))
    for row, pool in zip(covered, model.pools, strict=True):
        row[list(pool.excused)] = 1
    return Board(
        start=np.full(len(model.ids), UNUSED, np.int64),
        carrier=np.full(len(model.tasks), UNUSED, np.int64),
        free=by_slot([resource.capacity for resource in model.resources]),
        spare=by_slot([pool.spare for pool in model.pools]),
        covered=covered,
        down=by_slot([0 for pool in model.pools for _ in pool.groups]),
        tally=np.array([0, len(model.tasks)], np.int64),
    )


@inlined
def listed(rules: Rules, table: int, row: int) -> Longs:
    return rules.values[rules.bounds[table, row] : rules.bounds[table, row + 1]]


@inlined
def ranked_starts(rules: Rules, ranking: int, option: int) -> Ints:
    return rules.starts[rules.bounds[ranking, option] : rules.bounds[ranking, option + 1]]


@inner
def end_of(rules: Rules, option: int, start: int) -> int:
    end: int = min(start + rules.duration[option], rules.cost.shape[1])
    return end


@inner
def toggle(rules: Rules, board: Board, option: int, start: int) -> None:
    """Put `option` on the board at `start`, or take it off if that is where it is."""
    adding = board.start[option] == UNUSED
    step = 1 if adding else -1
    end = end_of(rules, option, start)
    board.start[option] = start if adding else UNUSED
    for task in listed(rules, TASKS, option):
        board.carrier[task] = option if adding else UNUSED
        board.tally[MISSING] -= step
    for resource in listed(rules, RESOURCES, option):
        board.tally[WORK] += end - start
        for slot in range(start, end):
            board.free[resource, slot] -= step
    for pool in listed(rules, COVERED_POOLS, option):
        board.tally[WORK] += end - start
        for slot in range(start, end):
            board.covered[pool, slot] += step
    for group in listed(rules, GROUPS, option):
        board.tally[WORK] += end - start
        for slot in range(start, end):
            board.down[group, slot] += step
            if board.down[group, slot] == (1 if adding else 0):
                board.spare[rules.group_pool[group], slot] -= step * rules.group_size[group]


@inner
def breaks_pool(rules: Rules, board: Board, option: int, pool: int, slot: int) -> bool:
    spare = board.spare[pool, slot]
    for group in listed(rules, GROUPS, option):
        if rules.group_pool[group] == pool and board.down[group, slot] == 0:
            spare -= rules.group_size[group]
    broken: bool = spare < 0 and board.covered[pool, slot] == 0
    return broken


@inner
def start_range(rules: Rules, board: Board, option: int) -> tuple[int, int]:
    """The first and last start that the predecessors and successors on the board leave."""
    first, last = 0, rules.cost.shape[1]
    earlier, later = listed(rules, EARLIER, option), listed(rules, LATER, option)
    for link in range(len(earlier)):
        if board.start[earlier[link]] != UNUSED:
            first = max(first, board.start[earlier[link]] + listed(rules, EARLIER_GAPS, option)[link])
    for link in range(len(later)):
        if board.start[later[link]] != UNUSED:
            last = min(last, board.start[later[link]] - listed(rules, LATER_GAPS, option)[link])
    board.tally[WORK] += len(earlier) + len(later)
    return first, last


@inner
def first_fit(rules: Rules, board: Board, option: int, starts: Ints) -> int:
    """The first of `starts` at which `option` breaks no rule, or `UNUSED`."""
    first, last = start_range(rules, board, option)
    resources, pools = listed(rules, RESOURCES, option), listed(rules, POOLS, option)
    steps, found = 0, UNUSED
    for position in range(len(starts)):
        start = wide(starts[position])
        steps += 1
        if start < first or start > last:
            continue
        end = end_of(rules, option, start)
        fits = True
        for resource in resources:
            slot = start
            # Most clashes show at one end or the other.
            fits = fits and board.free[resource, end - 1] > 0
            while fits and slot < end:
                fits = board.free[resource, slot] > 0
                slot += 1
            steps += 1 + slot - start
        for pool in pools:
            slot = start
            while fits and slot < end:
                fits = not breaks_pool(rules, board, option, pool, slot)
                slot += 1
            steps += 4 * (slot - start)
        if fits:
            found = start
            break
    board.tally[WORK] += steps
    return found


@inner
def leaves_pool_broken(rules: Rules, board: Board, option: int, old_start: int) -> bool:
    """Whether other changes relied on `option` to have the owner of their pool down anyway."""
    for pool in listed(rules, COVERED_POOLS, option):
        for slot in range(old_start, end_of(rules, option, old_start)):
            if board.spare[pool, slot] < 0 and board.covered[pool, slot] == 0:
                return True
    return False
