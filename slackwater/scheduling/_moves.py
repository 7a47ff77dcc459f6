"""Ruin and recreate: take a few related changes off the board, put them back, and keep the result or undo it."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._jit import entry, inlined, inner, wide
from ._board import (
    CARRIERS,
    CHEAPEST_STARTS,
    EARLIER,
    EARLIER_GAPS,
    LATER,
    LATER_GAPS,
    MISSING,
    POOL_USERS,
    POOLS,
    PROMISING_STARTS,
    RESOURCE_USERS,
    RESOURCES,
    TASKS,
    WORK,
    Board,
    Rules,
    breaks_pool,
    end_of,
    first_fit,
    leaves_pool_broken,
    listed,
    ranked_starts,
    toggle,
)
from ._model import UNUSED, Floats, Ints, Longs

LOGGED, LOOSE = range(2)
_MOVE_OVERHEAD = 400  # in steps of work
_MOST_NEIGHBOURS = 6
_MOST_RELATIVES = 24
_MOST_SAMPLED_STARTS = 60


class Walk(NamedTuple):
    """What one search remembers beside its board."""

    random: NDArray[np.uint64]  # one number: the generator's state
    tally: Longs  # of the entries in `log` and in `loose`
    log: Longs  # the (option, start) toggled in this move
    loose: Longs  # the tasks to put back in this move
    key: Floats  # by task: its turn in that
    trouble: Floats  # by task: grows while it finds no place


@inner
def _uniform(walk: Walk) -> float:
    walk.random[0] = walk.random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(walk.random[0] >> np.uint64(11)) / 2.0**53


@inner
def _below(walk: Walk, count: int) -> int:
    return int(_uniform(walk) * count)


@inner
def _logged_toggle(rules: Rules, board: Board, walk: Walk, option: int, start: int) -> None:
    walk.log[walk.tally[LOGGED], 0] = option
    walk.log[walk.tally[LOGGED], 1] = start
    walk.tally[LOGGED] += 1
    toggle(rules, board, option, start)


@inner
def _evict(rules: Rules, board: Board, walk: Walk, option: int) -> None:
    if option == UNUSED or board.start[option] == UNUSED:
        return
    for task in listed(rules, TASKS, option):
        walk.loose[walk.tally[LOOSE]] = task
        walk.tally[LOOSE] += 1
        walk.key[task] = board.start[option]
    _logged_toggle(rules, board, walk, option, board.start[option])


@inner
def _any_running(rules: Rules, board: Board, walk: Walk, users: Longs, first: int, end: int) -> int:
    """A random one of the `users` that run between the slots `first` and `end`, or `UNUSED`."""
    found, seen = UNUSED, 0
    for user in users:
        start = board.start[user]
        if (start != UNUSED) & (start < end) & (start + rules.duration[user] > first):
            seen += 1
            if _below(walk, seen) == 0:
                found = user
    board.tally[WORK] += len(users)
    return found


@inner
def _make_room(rules: Rules, board: Board, walk: Walk, option: int, start: int) -> None:
    """Evict what stands in the way of `option` at `start`."""
    earlier, later = listed(rules, EARLIER, option), listed(rules, LATER, option)
    for link in range(len(earlier)):
        if board.start[earlier[link]] + listed(rules, EARLIER_GAPS, option)[link] > start:
            _evict(rules, board, walk, earlier[link])
    for link in range(len(later)):
        if board.start[later[link]] - listed(rules, LATER_GAPS, option)[link] < start:
            _evict(rules, board, walk, later[link])
    for slot in range(start, end_of(rules, option, start)):
        for resource in listed(rules, RESOURCES, option):
            if board.free[resource, slot] <= 0:
                users = listed(rules, RESOURCE_USERS, resource)
                _evict(rules, board, walk, _any_running(rules, board, walk, users, slot, slot + 1))
        for pool in listed(rules, POOLS, option):
            users = listed(rules, POOL_USERS, pool)
            while breaks_pool(rules, board, option, pool, slot):
                _evict(rules, board, walk, _any_running(rules, board, walk, users, slot, slot + 1))


@inner
def _evict_neighbours(rules: Rules, board: Board, walk: Walk, option: int, start: int) -> None:
    """Evict a few options that run near `start` and share something with `option`."""
    resources, pools = listed(rules, RESOURCES, option), listed(rules, POOLS, option)
    if len(resources) + len(pools) == 0:
        return
    margin = 1 + _below(walk, 3 * rules.duration[option])
    for _ in range(int((1 + _MOST_NEIGHBOURS) * _uniform(walk))):
        pick = _below(walk, len(resources) + len(pools))
        if pick < len(resources):
            users = listed(rules, RESOURCE_USERS, resources[pick])
        else:
            users = listed(rules, POOL_USERS, pools[pick - len(resources)])
        end = end_of(rules, option, start) + margin
        _evict(rules, board, walk, _any_running(rules, board, walk, users, start - margin, end))


@inner
def _evict_relatives(rules: Rules, board: Board, walk: Walk) -> None:
    """Evict some predecessors and successors of what is evicted, so that a chain can move as one."""
    chance, position = _uniform(walk), 0
    while position < walk.tally[LOGGED] < _MOST_RELATIVES:
        option = walk.log[position, 0]
        position += 1
        for table in EARLIER, LATER:
            for other in listed(rules, table, option):
                if walk.tally[LOGGED] < _MOST_RELATIVES and _uniform(walk) < chance:
                    _evict(rules, board, walk, other)


@inner
def _roomy_start(rules: Rules, board: Board, walk: Walk, option: int, starts: Ints) -> int:
    """Of a few random `starts`, the one at which the option's resources are least often full."""
    best, fewest = 0, np.inf
    for _ in range(1 + int(_MOST_SAMPLED_STARTS * _uniform(walk) ** 2)):
        start, full = wide(starts[_below(walk, len(starts))]), 0
        for resource in listed(rules, RESOURCES, option):
            board.tally[WORK] += rules.duration[option]
            for slot in range(start, end_of(rules, option, start)):
                full += board.free[resource, slot] <= 0
        if full < fewest:
            best, fewest = start, full
    return best


@inlined
def _ruin(rules: Rules, board: Board, walk: Walk, task: int) -> int:
    """Clear a promising start for one carrier of `task`, most often put it there, and return that start."""
    carriers = listed(rules, CARRIERS, task)
    option = wide(carriers[_below(walk, len(carriers))])
    starts = ranked_starts(rules, PROMISING_STARTS, option)
    if board.carrier[task] == UNUSED:
        target = _roomy_start(rules, board, walk, option, starts)
    else:
        # Each power of ten of the rank is tried equally often.
        rank = int(math.exp(_uniform(walk) * math.log(len(starts) + 1.0)))
        target = wide(starts[min(rank, len(starts)) - 1])
    old_start = board.start[option]
    for carried in listed(rules, TASKS, option):
        _evict(rules, board, walk, board.carrier[carried])
    _make_room(rules, board, walk, option, target)
    if _uniform(walk) < 0.7:
        _evict_neighbours(rules, board, walk, option, target)
    if old_start != UNUSED and _uniform(walk) < 0.3:
        _evict_neighbours(rules, board, walk, option, old_start)
    if _uniform(walk) < 0.5:
        _evict_relatives(rules, board, walk)
    if _uniform(walk) < 0.8:
        _logged_toggle(rules, board, walk, option, target)
    return int(target)


@inner
def _regret(rules: Rules, option: int, start: int) -> float:
    """What `option` costs at `start` beyond the floors of its tasks."""
    regret: float = rules.cost[option, start]
    for task in listed(rules, TASKS, option):
        regret -= rules.floor[task]
    return regret


@inner
def _insert(rules: Rules, board: Board, walk: Walk, task: int, ranking: int) -> float:
    """Give `task` the best carrier that fits, at its first start in `ranking`. Return the regret; infinite if none."""
    least, best, best_start = np.inf, wide(UNUSED), wide(UNUSED)
    for option in listed(rules, CARRIERS, task):
        available = True
        for carried in listed(rules, TASKS, option):
            available &= board.carrier[carried] == UNUSED
        start = first_fit(rules, board, option, ranked_starts(rules, ranking, option)) if available else UNUSED
        if start != UNUSED and _regret(rules, option, start) < least:
            least, best, best_start = _regret(rules, option, start), option, start
    if best != UNUSED:
        _logged_toggle(rules, board, walk, best, best_start)
    return least


@inner
def _take_turns(walk: Walk, target: int) -> None:
    """Sort the loose tasks: at random, by their old start, or outwards from `target`."""
    loose, manner = walk.loose[: walk.tally[LOOSE]], int(4 * _uniform(walk))
    for position in range(len(loose)):
        task = loose[position]
        if manner == 0:
            walk.key[task] = abs(walk.key[task] - target)
        elif manner > 1:
            walk.key[task] = _uniform(walk)
        while position > 0 and walk.key[loose[position - 1]] > walk.key[task]:
            loose[position] = loose[position - 1]
            position -= 1
        loose[position] = task


@inner
def _settle(rules: Rules, board: Board, walk: Walk, keep: bool) -> bool:
    """End a move. Undo it, unless it is to be kept and breaks no pool; return whether it was kept."""
    for position in range(walk.tally[LOGGED]):
        keep = keep and not leaves_pool_broken(rules, board, walk.log[position, 0], walk.log[position, 1])
    if not keep:
        for position in range(walk.tally[LOGGED] - 1, -1, -1):
            toggle(rules, board, walk.log[position, 0], walk.log[position, 1])
    board.tally[WORK] += _MOVE_OVERHEAD + (50 + walk.tally[LOOSE] // 4) * walk.tally[LOGGED]
    walk.tally[LOGGED] = walk.tally[LOOSE] = 0
    return keep


@inlined
def _pick_task(board: Board, walk: Walk) -> int:
    """A task without a carrier if there is one, which becomes loose; otherwise any task."""
    task = _below(walk, len(board.carrier))
    if board.tally[MISSING]:
        while board.carrier[task] != UNUSED:
            task = (task + 1) % len(board.carrier)
            board.tally[WORK] += 1
        walk.trouble[task] += 1
        walk.loose[0], walk.tally[LOOSE], walk.key[task] = task, 1, 0.0
    return task


@inner
def _change_so_far(rules: Rules, board: Board, walk: Walk) -> float:
    """What the ruin has done to the total regret. Only its last step can have placed an option."""
    change = 0.0
    for position in range(walk.tally[LOGGED]):
        option, start = walk.log[position, 0], walk.log[position, 1]
        placed = position == walk.tally[LOGGED] - 1 and board.start[option] != UNUSED
        change += _regret(rules, option, start) * (1 if placed else -1)
    return change


@inner
def _trouble_left(board: Board, walk: Walk) -> float:
    trouble = 0.0
    for task in walk.loose[: walk.tally[LOOSE]]:
        if board.carrier[task] == UNUSED:
            trouble += walk.trouble[task]
    return trouble


@entry
def load(rules: Rules, board: Board, plan: Longs) -> None:
    """Put the options of `plan` on the board, or take off those that are on it."""
    for option in range(len(plan)):
        if plan[option] != UNUSED:
            toggle(rules, board, option, plan[option])


@entry
def construct(rules: Rules, board: Board, walk: Walk, tasks: Longs, ranking: int) -> None:
    """Insert each of `tasks` that fits."""
    for task in tasks:
        if board.carrier[task] == UNUSED:
            _insert(rules, board, walk, task, ranking)
            walk.tally[LOGGED] = 0


@entry
def move(rules: Rules, board: Board, walk: Walk, best: Longs, excess: float, temperature: float, until: int) -> float:
    """Make moves until the work reaches `until`, or until an incomplete plan has become complete.

    On an incomplete plan, a move forces a missing task in, and is kept unless more troublesome tasks are left out
    for it. On a complete one it is a step of annealing: the cheapest plan is kept in `best`, `excess` is what the
    board costs more than that, and its new value is returned. (One kernel does both, as it takes long to compile.)
    """
    repairing = board.tally[MISSING] > 0
    while board.tally[WORK] < until and repairing == (board.tally[MISSING] > 0):
        picked = _pick_task(board, walk)
        _take_turns(walk, _ruin(rules, board, walk, picked))
        change = _change_so_far(rules, board, walk)
        tolerated = np.inf if repairing else -temperature * math.log(1 - _uniform(walk))
        ranking = PROMISING_STARTS if repairing or _uniform(walk) < 0.3 else CHEAPEST_STARTS
        for task in walk.loose[: walk.tally[LOOSE]]:
            # No regret is negative, so a move that is already too dear is left unfinished.
            if board.carrier[task] == UNUSED and change <= tolerated:
                change += _insert(rules, board, walk, task, ranking)
        keep = _trouble_left(board, walk) <= walk.trouble[picked] if repairing else change <= tolerated
        if _settle(rules, board, walk, keep) and not repairing:
            excess += change
        if excess < 0:
            excess = 0.0
            for option in range(len(best)):
                best[option] = board.start[option]
    return excess
