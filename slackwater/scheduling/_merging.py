"""The best of two plans. Where they differ falls into parts that do not touch, and each takes its cheaper side."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ._model import UNUSED, Model, Plan

Pairs = Iterator[tuple[int, int]]


def merged(model: Model, one: Plan, other: Plan) -> Plan:
    """A valid plan that is no dearer than either."""
    differing = np.flatnonzero(one != other)
    ties = np.array(list(_ties(model, set(differing.tolist()), one.tolist(), other.tolist())), np.int64).reshape(-1, 2)
    graph = sparse.csr_array((np.ones(len(ties)), tuple(ties.T)), shape=(len(one), len(one)))
    _, part = connected_components(graph, directed=False)
    options = np.arange(len(one))
    own, theirs = (np.where(plan == UNUSED, 0.0, model.cost[options, plan]) for plan in (one, other))
    return np.where(np.bincount(part, theirs - own)[part] < 0, other, one)


def _ties(model: Model, differing: set[int], one: list[int], other: list[int]) -> Pairs:
    """Options that must take their starts from the same plan."""
    for options in model.carriers:
        yield from pairwise(option for option in options if option in differing)
    for (first, then), gap in model.gaps.items():
        if first in differing and then in differing:
            crossed = (one[first], other[then]), (other[first], one[then])
            if any(UNUSED not in starts and starts[0] + gap > starts[1] for starts in crossed):
                yield first, then
    # If all that differ in a slot are tied, the slot looks as it does in one of the two plans.
    sharing = [resource.users for resource in model.resources] + [pool.users + pool.covers for pool in model.pools]
    for users in sharing:
        runs = [(plan[user], user) for user in differing.intersection(users) for plan in (one, other)]
        yield from _overlapping(model, sorted(run for run in runs if run[0] != UNUSED))


def _overlapping(model: Model, runs: Iterable[tuple[int, int]]) -> Pairs:
    end = last = 0
    for start, option in runs:
        if start < end:
            yield last, option
        end, last = max(end, start + model.duration[option]), option
