"""The expected recourse cost of a set of open sites, kept up to date as sites open and close.

A scenario's cost depends only on which services are exposed in it. Each scenario has a hash of that set, and the
costs are cached by it, so a search that keeps coming back to similar plans seldom solves a cover again.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from .._jit import kernel
from ._covers import Cover, Workspace, cover_cheaply
from ._model import Bits, Flags, Floats, Graph, Ints, Model, packed, stranded_in

_ONE = np.uint64(1)
_ALL = ~np.uint64(0)
_NODES = 30  # for each cover: enough for nearly all, and the rest are close


class Exposed(NamedTuple):
    """Which services are exposed in which scenarios of a positive probability."""

    down_in: Bits  # by site: scenarios
    sketch: Bits  # by site: those scenarios folded into one word
    at_stake: Bits  # by service: the scenarios in which it is not stranded
    scenarios: Bits  # by service
    anywhere: Flags  # by service: it may be exposed in some scenario
    services: Bits  # by scenario
    service_hash: Bits
    scenario_hash: Bits  # its own random number, xor the hashes of its exposed services


class Costs(NamedTuple):
    latest: Floats  # by scenario
    latest_hash: Bits  # by scenario: the hash for which `latest` holds
    cached: Floats
    cached_hash: Bits
    services: Ints  # scratch


def empty_ledger(model: Model, random: np.random.Generator) -> tuple[Exposed, Costs]:
    """A ledger in which nothing is exposed, until `update_exposure` has seen each site that is open."""
    services, scenarios = model.graph.sites_of.size, len(model.down)
    down_in = packed(model.down.T & (model.probability > 0))
    exposed = Exposed(
        down_in=down_in,
        sketch=np.bitwise_or.reduce(down_in, axis=1),
        at_stake=~stranded_in(model),
        scenarios=np.zeros((services, down_in.shape[1]), np.uint64),
        anywhere=np.zeros(services, np.bool_),
        services=np.zeros((scenarios, -(-services // 64)), np.uint64),
        service_hash=random.integers(2**64, size=services, dtype=np.uint64),
        scenario_hash=random.integers(2**64, size=scenarios, dtype=np.uint64),
    )
    slots = 1 << min(21, (services * scenarios * 16).bit_length())
    costs = Costs(
        latest=np.zeros(scenarios),
        latest_hash=exposed.scenario_hash.copy(),
        cached=np.zeros(slots),
        cached_hash=np.zeros(slots, np.uint64),
        services=np.zeros(services, np.int64),
    )
    return exposed, costs


@kernel
def update_exposure(graph: Graph, exposed: Exposed, opened: Flags, changed: int) -> int:
    """Follow the opening or closing of the site `changed`. Each service must have an open site. Returns the work."""
    sites_of, services_at = graph
    work = 0
    for place in range(services_at.start[changed], services_at.start[changed + 1]):
        service = services_at.items[place]
        first, last = sites_of.start[service], sites_of.start[service + 1]
        work += last - first
        sketch = _ALL
        for entry in range(first, last):
            site = sites_of.items[entry]
            sketch &= exposed.sketch[site] | (np.uint64(opened[site]) - _ONE)
        if sketch == 0 and not exposed.anywhere[service]:
            continue
        exposed.anywhere[service] = sketch != 0
        work += (last - first) * exposed.down_in.shape[1]
        for word in range(exposed.down_in.shape[1]):
            now = exposed.at_stake[service, word]
            for entry in range(first, last):
                site = sites_of.items[entry]
                now &= exposed.down_in[site, word] | (np.uint64(opened[site]) - _ONE)
            flipped = now ^ exposed.scenarios[service, word]
            exposed.scenarios[service, word] = now
            while flipped:
                scenario = 64 * word + np.int64(trailing_zeros(flipped))
                flipped &= flipped - _ONE
                exposed.services[scenario, service >> 6] ^= _ONE << np.uint64(service & 63)
                exposed.scenario_hash[scenario] ^= exposed.service_hash[service]
                work += 3
    return work


@kernel
def expected_recourse(
    model: Model, exposed: Exposed, costs: Costs, space: Workspace, cutoff: float, most_work: int
) -> float:
    """The expected recourse cost; infinite as soon as it passes `cutoff`, or the work counter passes `most_work`."""
    total, last_slot = 0.0, np.uint64(len(costs.cached) - 1)
    space.work[0] += 3 * len(costs.latest)
    for scenario in range(len(costs.latest)):
        key = exposed.scenario_hash[scenario]
        if costs.latest_hash[scenario] != key:
            space.work[0] += 10
            if costs.cached_hash[key & last_slot] != key:
                continue
            costs.latest[scenario], costs.latest_hash[scenario] = costs.cached[key & last_slot], key
        total += model.probability[scenario] * costs.latest[scenario]
    for scenario in range(len(costs.latest)):
        key = exposed.scenario_hash[scenario]
        if costs.latest_hash[scenario] == key:
            continue
        if total > cutoff or space.work[0] > most_work:
            return np.inf
        size = 0
        for word in range(exposed.services.shape[1]):
            members = exposed.services[scenario, word]
            while members:
                costs.services[size] = 64 * word + np.int64(trailing_zeros(members))
                members &= members - _ONE
                size += 1
        space.work[0] += 100 + exposed.services.shape[1]
        cover = Cover(costs.services[:size], model.recourse, model.down[scenario])
        _, cost, _ = cover_cheaply(model.graph, cover, space, np.int64(_NODES))
        costs.latest[scenario] = costs.cached[key & last_slot] = cost
        costs.latest_hash[scenario] = costs.cached_hash[key & last_slot] = key
        total += model.probability[scenario] * cost
    return total
