"""One set cover: the cheapest usable sites that deliver some services. Each service must have a usable site."""

from typing import NamedTuple

import numpy as np

from .. import _jit
from ._model import Flags, Floats, Graph, Ints, Lists


class Workspace(NamedTuple):
    """Scratch arrays, left clean by each kernel, and `chosen`, whose first entries are the last cover found."""

    chosen: Ints
    candidates: Ints
    gain: Ints  # by site: how many waiting services it can deliver
    holders: Ints  # by service: how many chosen sites can deliver it
    waiting: Flags  # by service
    slack: Floats  # by site: its cost less the prices of its services
    taken: Flags  # by site: in the cover being tried
    barred: Flags  # by site: left out of the cover being tried
    trail: Ints
    work: Ints  # one counter

    @classmethod
    def of(cls, graph: Graph) -> "Workspace":
        sites, services = graph.services_at.size, graph.sites_of.size
        return cls(
            chosen=np.zeros(sites, np.int64),
            candidates=np.zeros(sites, np.int64),
            gain=np.zeros(sites, np.int64),
            holders=np.zeros(services, np.int64),
            waiting=np.zeros(services, np.bool_),
            slack=np.zeros(sites),
            taken=np.zeros(sites, np.bool_),
            barred=np.zeros(sites, np.bool_),
            trail=np.zeros(sites, np.int64),
            work=np.zeros(1, np.int64),
        )

    def take_work(self) -> int:
        work, self.work[0] = int(self.work[0]), 0
        return work


class Cover(NamedTuple):
    """A set cover to solve."""

    services: Ints
    cost: Floats  # by site
    unusable: Flags  # by site


@_jit.entry
def cover_greedily(graph: Graph, cover: Cover, space: Workspace) -> int:
    """Take the site with the least cost for each newly delivered service until none waits. Returns their number."""
    sites_of, services_at = graph
    candidates = size = 0
    for service in cover.services:
        space.waiting[service] = True
        space.work[0] += 3 * (sites_of.start[service + 1] - sites_of.start[service])
        for entry in range(sites_of.start[service], sites_of.start[service + 1]):
            site = sites_of.items[entry]
            if space.gain[site] == 0 and not cover.unusable[site]:
                space.candidates[candidates] = site
                candidates += 1
            space.gain[site] += 1
    while True:
        best, best_cost, best_gain = -1, 1.0, 0
        for position in range(candidates):
            site = space.candidates[position]
            cost, gain = cover.cost[site], space.gain[site]
            if cost * best_gain < best_cost * gain or (cost * best_gain == best_cost * gain and gain > best_gain):
                best, best_cost, best_gain = site, cost, gain
        if best < 0:
            return size
        space.chosen[size] = best
        size += 1
        space.work[0] += candidates + services_at.start[best + 1] - services_at.start[best]
        for place in range(services_at.start[best], services_at.start[best + 1]):
            service = services_at.items[place]
            if space.waiting[service]:
                space.waiting[service] = False
                for entry in range(sites_of.start[service], sites_of.start[service + 1]):
                    space.gain[sites_of.items[entry]] -= 1


@_jit.entry
def drop_needless(services_at: Lists, cover: Cover, space: Workspace, size: int) -> int:
    """Remove from the `size` chosen sites, the last first, those that the others make needless."""
    for service in cover.services:
        space.waiting[service] = True
        space.holders[service] = 0
    for position in range(size):
        site = space.chosen[position]
        space.work[0] += 2 * (services_at.start[site + 1] - services_at.start[site])
        for place in range(services_at.start[site], services_at.start[site + 1]):
            space.holders[services_at.items[place]] += 1
    for position in range(size - 1, -1, -1):
        site, needed = space.chosen[position], False
        for place in range(services_at.start[site], services_at.start[site + 1]):
            service = services_at.items[place]
            needed |= space.waiting[service] & (space.holders[service] == 1)
        if not needed:
            size -= 1
            space.chosen[position] = space.chosen[size]
            for place in range(services_at.start[site], services_at.start[site + 1]):
                space.holders[services_at.items[place]] -= 1
    for service in cover.services:
        space.waiting[service] = False
    return size


@_jit.entry
def price_services(sites_of: Lists, cover: Cover, space: Workspace) -> tuple[float, int]:
    """A lower bound for the services that no taken site delivers, and the site to try next (-1 if all are delivered).

    Each service in turn pays the most that all of its sites can still bear; the sum is a solution of the dual.
    """
    for service in cover.services:
        space.work[0] += 3 * (sites_of.start[service + 1] - sites_of.start[service])
        for entry in range(sites_of.start[service], sites_of.start[service + 1]):
            site = sites_of.items[entry]
            space.slack[site] = np.inf if cover.unusable[site] or space.barred[site] else cover.cost[site]
    bound, highest, next_site = 0.0, -1.0, -1
    for service in cover.services:
        price, tightest, delivered = np.inf, -1, False
        for entry in range(sites_of.start[service], sites_of.start[service + 1]):
            site = sites_of.items[entry]
            delivered |= space.taken[site]
            if space.slack[site] < price:
                price, tightest = space.slack[site], site
        if delivered:
            continue
        if tightest < 0:
            return np.inf, -1
        bound += price
        if price > highest:
            highest, next_site = price, tightest
        for entry in range(sites_of.start[service], sites_of.start[service + 1]):
            space.slack[sites_of.items[entry]] -= price
    return bound, next_site


@_jit.entry
def cover_cheaply(graph: Graph, cover: Cover, space: Workspace, nodes: int) -> tuple[int, float, bool]:
    """Improve on the greedy cover by a depth-first search. Returns its size, its cost and whether that is the least."""
    size = drop_needless(graph.services_at, cover, space, cover_greedily(graph, cover, space))
    best = 0.0
    for position in range(size):
        best += cover.cost[space.chosen[position]]
    depth, proved = 0, False
    for _ in range(nodes):
        bound, site = price_services(graph.sites_of, cover, space)
        for level in range(depth):
            bound += cover.cost[space.trail[level]] * space.taken[space.trail[level]]
        if bound < best * (1 - 1e-12):
            if site >= 0:
                space.trail[depth], space.taken[site] = site, True
                depth += 1
                continue
            best, size = bound, 0
            for level in range(depth):
                space.chosen[size] = space.trail[level]
                size += space.taken[space.trail[level]]
        while depth > 0 and space.barred[space.trail[depth - 1]]:
            depth -= 1
            space.barred[space.trail[depth]] = False
        if depth == 0:
            proved = True
            break
        space.taken[space.trail[depth - 1]], space.barred[space.trail[depth - 1]] = False, True
    for level in range(depth):
        space.taken[space.trail[level]] = space.barred[space.trail[level]] = False
    return size, best, proved
