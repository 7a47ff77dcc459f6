"""The cheapest starts when only a forest of the orders and bundles binds the tasks: dynamic programming.

A *mode* is a task with one of its carriers, and a *state* is a mode with one of its starts. A bundle's cost and its
use of resources are shared evenly among its modes.
"""

from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from .._jit import entry, inner, wide
from ._model import Floats, Ints, Longs, Model

_ROOT = -1
_ANY = 2**40  # a distance between two starts that is no limit
_MOST_MODE_PAIRS = 64  # an edge with more is left out, which only weakens the bound


class Forest(NamedTuple):
    order: Longs  # the tasks, parents first
    parent: Longs  # by task
    first_mode: Longs  # by task
    first_term: Longs  # by task
    terms: Longs  # modes of a parent and a child that go together, and the range of the child's start less the parent's
    option: Longs  # by mode
    first_state: Longs  # by mode
    start: Ints  # by state


def forest_of(model: Model) -> Forest:
    order, parent = _spanning_forest(model)
    options = [option for options in model.carriers for option in options]
    first_mode = np.cumsum([0, *map(len, model.carriers)])
    terms = [_terms(model, first_mode, parent[task], task) for task in range(len(parent))]
    return Forest(
        order=np.array(order, np.int64),
        parent=np.array(parent, np.int64),
        first_mode=first_mode,
        first_term=np.cumsum([0, *map(len, terms)]),
        terms=np.array([term for own in terms for term in own], np.int64).reshape(-1, 4),
        option=np.array(options, np.int64),
        first_state=np.cumsum([0, *(len(model.starts[option]) for option in options)]),
        start=np.concatenate([model.starts[option] for option in options]),
    )


def _spanning_forest(model: Model) -> tuple[list[int], list[int]]:
    edges = [
        pair for option, tasks in enumerate(model.carries) if len(model.starts[option]) for pair in pairwise(tasks)
    ]
    links = sorted(model.gaps, key=lambda link: len(model.carries[link[0]]) + len(model.carries[link[1]]))
    edges += [(model.carries[first][0], model.carries[then][0]) for first, then in links]
    trees = DisjointSet(range(len(model.tasks)))
    neighbours: list[list[int]] = [[] for _ in model.tasks]
    for one, other in edges:
        if len(model.carriers[one]) * len(model.carriers[other]) <= _MOST_MODE_PAIRS and trees.merge(one, other):
            neighbours[one].append(other)
            neighbours[other].append(one)
    parent = [_ROOT] * len(model.tasks)
    order = [task for task in range(len(model.tasks)) if trees[task] == task]
    for task in order:
        for child in neighbours[task]:
            if child != parent[task]:
                parent[child] = task
                order.append(child)
    return order, parent


def _terms(model: Model, first_mode: Longs, parent: int, child: int) -> list[tuple[int, int, int, int]]:
    if parent == _ROOT:
        return []
    terms = []
    modes = (enumerate(model.carriers[task], first_mode[task]) for task in (parent, child))
    for (above, upper), (below, lower) in product(*modes):
        least, most = model.gaps.get((upper, lower), -_ANY), -model.gaps.get((lower, upper), -_ANY)
        if upper == lower:
            terms.append((above, below, 0, 0))
        elif least <= most and model.compatible(upper, lower):
            terms.append((above, below, least, most))
    return terms


@inner
def _states(forest: Forest, task: int) -> range:
    return range(forest.first_state[forest.first_mode[task]], forest.first_state[forest.first_mode[task + 1]])


@inner
def _send(forest: Forest, values: Floats, sender: int, receiver: int, least: int, most: int, message: Floats) -> None:
    """Lower `message`, at each state of `receiver`, to the best value of `sender` from `least` to `most` slots later.

    The range is open at one end or both, or else holds only 0.
    """
    first, end = forest.first_state[sender], forest.first_state[sender + 1]
    best = np.inf
    if most == _ANY:
        for state in range(forest.first_state[receiver + 1] - 1, forest.first_state[receiver] - 1, -1):
            while end > first and forest.start[end - 1] >= forest.start[state] + least:
                end -= 1
                best = min(best, values[end])
            message[state] = min(message[state], best)
        return
    for state in range(forest.first_state[receiver], forest.first_state[receiver + 1]):
        if least == most:
            best = np.inf
        while first < end and forest.start[first] <= forest.start[state] + most:
            if forest.start[first] >= forest.start[state] + least:
                best = min(best, values[first])
            first += 1
        message[state] = min(message[state], best)


@inner
def _send_up(forest: Forest, values: Floats, child: int, message: Floats) -> None:
    for state in _states(forest, forest.parent[child]):
        message[state] = np.inf
    for term in range(forest.first_term[child], forest.first_term[child + 1]):
        row = forest.terms[term]
        _send(forest, values, row[1], row[0], row[2], row[3], message)


@inner
def _best_state(forest: Forest, values: Floats, mode: int, earliest: int, latest: int, rival: int) -> int:
    """The mode's best state that starts from `earliest` to `latest`, if it beats the state `rival` (-1 for none)."""
    best = values[rival] if rival >= 0 else np.inf
    for state in range(forest.first_state[mode], forest.first_state[mode + 1]):
        if values[state] < best and earliest <= forest.start[state] <= latest:
            best, rival = values[state], state
    return rival


@entry
def cheapest(forest: Forest, values: Floats, message: Floats, modes: Longs, states: Longs) -> float:
    """The least total of `values`, with each task's choice in `modes` and `states`; infinite if there is none.

    Each value has the best of its task's descendants added to it. `message` is scratch space.
    """
    for position in range(len(forest.order) - 1, -1, -1):
        task = forest.order[position]
        if forest.parent[task] != _ROOT:
            _send_up(forest, values, task, message)
            for state in _states(forest, forest.parent[task]):
                values[state] += message[state]
    total = 0.0
    for task in forest.order:
        parent, chosen = forest.parent[task], wide(-1)
        for term in range(forest.first_term[task], forest.first_term[task + 1]):
            row, start = forest.terms[term], forest.start[states[parent]]
            if row[0] == modes[parent]:
                chosen = _best_state(forest, values, row[1], start + row[2], start + row[3], chosen)
        if parent == _ROOT:
            for mode in range(forest.first_mode[task], forest.first_mode[task + 1]):
                chosen = _best_state(forest, values, mode, wide(0), wide(_ANY), chosen)
            if chosen < 0:
                return np.inf
            total += values[chosen]
        states[task], modes[task] = chosen, forest.first_mode[task]
        while forest.first_state[modes[task] + 1] <= chosen:
            modes[task] += 1
    return total


@entry
def find_regrets(forest: Forest, values: Floats, message: Floats, states: Longs) -> None:
    """After `cheapest`, turn each value into how much the least total rises if that state must be chosen."""
    for task in forest.order:
        parent = forest.parent[task]
        if parent == _ROOT:
            least = values[states[task]]
            for state in _states(forest, task):
                values[state] -= least
            continue
        _send_up(forest, values, task, message)
        for state in _states(forest, parent):
            message[state] = values[state] - message[state] if values[state] < np.inf else np.inf
        for state in _states(forest, task):
            message[state] = np.inf
        for term in range(forest.first_term[task], forest.first_term[task + 1]):
            row = forest.terms[term]
            _send(forest, message, row[0], row[1], -row[3], -row[2], message)
        for state in _states(forest, task):
            values[state] += message[state]
