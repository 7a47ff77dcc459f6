"""The expected recourse cost of a set of open sites, kept up to date as sites open and close.

A scenario's cost depends only on which services are exposed in it. Each scenario has a hash of that set, and the
costs are cached by it, so a search that keeps coming back to similar plans seldom solves a cover again.
"""

from typing import Any, NamedTuple

import numpy as np

from .. import _jit
from ._covers import Cover, Workspace, cover_cheaply
from ._model import Bits, Flags, Floats, Graph, Ints, Model, packed

_NONE, _ONE, _ALL = np.uint64(0), np.uint64(1), ~np.uint64(0)
_NODES: Any = np.int64(20)  # for each cover: enough for nearly all, and the rest are close


class Exposed(NamedTuple):
    """Which services are exposed in which scenarios of a positive probability."""

    down_in: Bits  # by site: scenarios
    sketch: Bits  # by site: those scenarios folded into one word
    at_stake: Bits  # by service: the scenarios in which it is not stranded
    scenarios: Bits  # by service
    guards: Bits  # by service: open sites (modulo 64) that are never down together; all ones if none are known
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
    """A ledger in which nothing is exposed, as no site is open."""
    services, scenarios = model.graph.sites_of.size, len(model.down)
    down_in = packed(model.down.T & (model.probability > 0))
    exposed = Exposed(
        down_in=down_in,
        sketch=np.bitwise_or.reduce(down_in, axis=1),
        at_stake=~model.excused,
        scenarios=np.zeros((services, down_in.shape[1]), np.uint64),
        guards=np.full(services, _ALL),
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


@_jit.inner
def _bit(number: int) -> np.uint64:
    return _ONE << np.uint64(number & 63)


@_jit.inner
def update_exposure(graph: Graph, exposed: Exposed, opened: Flags, changed: int) -> int:
    """Follow the opening or closing of the site `changed`, and return the work done.

    A service without any open site counts as not exposed: the search prices that by other means.
    """
    sites_of, services_at = graph
    work = services_at.start[changed + 1] - services_at.start[changed]
    for place in range(services_at.start[changed], services_at.start[changed + 1]):
        service = services_at.items[place]
        was_guarded = exposed.guards[service] != _ALL
        if was_guarded and (opened[changed] or not exposed.guards[service] & _bit(changed)):
            continue
        first, last = sites_of.start[service], sites_of.start[service + 1]
        work += 3 * (last - first)
        sketch, guards = _ALL, _NONE
        for entry in range(first, last):
            site = sites_of.items[entry]
            guards |= _bit(site) * np.uint64(opened[site] & (sketch != 0))
            sketch &= exposed.sketch[site] | (np.uint64(opened[site]) - _ONE)
        exposed.guards[service] = _ALL if sketch else guards
        if was_guarded and not sketch:
            continue
        work += (last - first) * exposed.down_in.shape[1]
        for word in range(exposed.down_in.shape[1]):
            now = exposed.at_stake[service, word] if guards else _NONE
            for entry in range(first, last):
                site = sites_of.items[entry]
                now &= exposed.down_in[site, word] | (np.uint64(opened[site]) - _ONE)
            flipped = now ^ exposed.scenarios[service, word]
            exposed.scenarios[service, word] = now
            while flipped:
                scenario = 64 * word + np.int64(_jit.trailing_zeros(flipped))
                flipped &= flipped - _ONE
                exposed.services[scenario, service >> 6] ^= _bit(service)
                exposed.scenario_hash[scenario] ^= exposed.service_hash[service]
                work += 3
    return int(work)


@_jit.entry
def expected_recourse(
    model: Model, exposed: Exposed, costs: Costs, space: Workspace, cutoff: float, most_work: int
) -> float:
    """The expected recourse cost; infinite once it is sure to pass `cutoff`, or the work counter passes `most_work`."""
    total, last_slot = 0.0, np.uint64(len(costs.cached) - 1)
    space.work[0] += len(costs.latest)
    for scenario in range(len(costs.latest)):
        key = exposed.scenario_hash[scenario]
        if costs.latest_hash[scenario] != key:
            space.work[0] += 20
            if costs.cached_hash[key & last_slot] != key:
                if total > cutoff or space.work[0] > most_work:
                    return np.inf
                size = _list_members(exposed.services[scenario], costs.services)
                cover = Cover(costs.services[:size], model.recourse, model.down[scenario])
                costs.cached[key & last_slot] = cover_cheaply(model.rescue, cover, space, _NODES)[1]
                costs.cached_hash[key & last_slot] = key
                space.work[0] += 200 + exposed.services.shape[1]
            costs.latest[scenario], costs.latest_hash[scenario] = costs.cached[key & last_slot], key
        total += model.probability[scenario] * costs.latest[scenario]
    return total


@_jit.inner
def _list_members(words: Bits, members: Ints) -> int:
    size = 0
    for word in range(len(words)):
        left = words[word]
        while left:
            members[size] = 64 * word + np.int64(_jit.trailing_zeros(left))
            left &= left - _ONE
            size += 1
    return size
