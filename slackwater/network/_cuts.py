"""Finds where fractional links fail to connect a stage: cuts by maximum flow, and partitions by merging."""

from typing import NamedTuple

import numpy as np

from .._jit import entry, inner
from ._model import ZERO, Floats, Graph, Ints, Model, Sites, leader

_SHORTFALL = 1e-6  # A cut is violated if it lacks more than this.
_NOTHING = 1e-9
_NESTED_CUTS = 4
_MOST_PARTS = 200


class CutBuffer(NamedTuple):
    start: Ints  # by cut, into `arcs`
    arcs: Ints


class Room(NamedTuple):
    """What the kernels work in. Nothing here outlasts a call."""

    by_site: Ints  # four rows
    by_arc: Ints
    amounts: Floats  # by arc, or by pair of parts


def cut_buffer(model: Model) -> CutBuffer:
    return CutBuffer(np.zeros(6 * model.sites + 2, np.int64), np.empty(100_000 + 2 * model.links, np.int64))


def room_for(model: Model) -> Room:
    arcs = 2 * model.links
    return Room(np.empty((4, model.sites), np.int64), np.empty(arcs, np.int64), np.empty(max(arcs, _MOST_PARTS**2)))


def read_cuts(buffer: CutBuffer, count: int) -> list[Ints]:
    return [np.sort(buffer.arcs[buffer.start[cut] : buffer.start[cut + 1]]) for cut in range(count)]


@entry
def find_cuts(
    graph: Graph, root: Sites, capacity: Floats, quota: float, room: Room, buffer: CutBuffer
) -> tuple[int, int]:
    """Sets of arcs with a capacity below 1 that part a required site from its root. Returns their number and the work.

    An arc of negative capacity does not exist. A site that has been checked counts as a root for the later ones, which
    keeps each search local and still finds a cut if there is one.
    """
    tail, start, entering, required = graph
    inside, via, visit, source = room.by_site[0], room.by_site[1], room.by_site[2], room.by_site[3]
    residual, changed = room.amounts, room.by_arc
    visit[:], source[:] = -1, 0
    changed[:] = -1  # by arc, the sink for which `residual` holds
    for site in required:
        source[root[site]] = 1
    cuts, work, turn = 0, len(tail), 0
    for sink in required:
        flow, nested = 0.0, 0
        while not source[sink] and flow < 1 - _SHORTFALL and nested < _NESTED_CUTS and work < quota:
            turn += 1
            inside[0], visit[sink], count, done, end = sink, turn, 1, 0, ZERO - 1
            while done < count and end < 0:
                work += 2 * (start[inside[done] + 1] - start[inside[done]])
                for arc in entering[start[inside[done]] : start[inside[done] + 1]]:
                    if changed[arc] != sink:
                        residual[arc], residual[arc ^ 1] = capacity[arc], capacity[arc ^ 1]
                        changed[arc], changed[arc ^ 1] = sink, sink
                    other = tail[arc]
                    if residual[arc] > _NOTHING and visit[other] != turn:
                        inside[count], visit[other], via[other] = other, turn, arc
                        count += 1
                        if source[other]:
                            end = other
                done += 1
            if end >= 0:
                flow += _augment(tail, via, end, sink, residual)
                continue
            place = buffer.start[cuts]
            if cuts + 1 == len(buffer.start) or place + len(tail) > len(buffer.arcs):
                return cuts, work
            for site in inside[:count]:
                for arc in entering[start[site] : start[site + 1]]:
                    if visit[tail[arc]] != turn and capacity[arc] >= 0:
                        buffer.arcs[place], residual[arc] = arc, 1.0  # Once it is full, the next cut lies beyond.
                        place += 1
            cuts, nested = cuts + 1, nested + 1
            buffer.start[cuts] = place
        source[sink] = 1
    return cuts, work


@inner
def _augment(tail: Ints, via: Ints, source: int, sink: int, residual: Floats) -> float:
    amount, site = 1.0, source
    while site != sink:
        if residual[via[site]] < amount:
            amount = residual[via[site]]
        site = tail[via[site] ^ 1]
    site = source
    while site != sink:
        residual[via[site]] -= amount
        residual[via[site] ^ 1] += amount
        site = tail[via[site] ^ 1]
    return amount


@entry
def find_partition(graph: Graph, capacity: Floats, by_cost: Ints, room: Room, part: Ints) -> None:
    """Split the sites into parts, each with a required site, between which there is little capacity.

    `k` such parts need `k − 1` links between them. `part` gets each site's leader. Capacities are by link here.
    """
    tail, sites = graph.tail, len(part)
    parent, rank = room.by_site[0], room.by_site[1]  # rank: 0 idle, 1 relaying, 2 required
    for site in range(sites):
        parent[site], rank[site] = site, 0
    for arc in range(len(tail)):
        if capacity[arc >> 1] > _NOTHING:
            rank[tail[arc]] = 1
    for site in graph.required:
        rank[site] = 2
    for sweep in range(2):  # Full links first; then each idle site goes with its nearest neighbour.
        for link in by_cost:
            if capacity[link] >= (0.0 if sweep else 1 - _SHORTFALL):
                one, other = leader(parent, tail[2 * link]), leader(parent, tail[2 * link + 1])
                if rank[one] < rank[other]:
                    one, other = other, one
                if sweep == 0 or rank[other] == 0:
                    parent[other] = one
    _merge_parts(tail, capacity, parent, rank, room, part)


@inner
def _merge_parts(tail: Ints, capacity: Floats, parent: Ints, rank: Ints, room: Room, part: Ints) -> None:
    """Merge the most strongly tied pair again and again, relays first, and keep the partition that lacks most."""
    sites, ties = len(part), 0
    links, number, tie = room.by_arc, room.by_site[2], room.amounts
    count = 0
    for site in range(sites):
        part[site], number[site] = leader(parent, site), count
        count += parent[site] == site and rank[site] > 0
    if count > _MOST_PARTS:
        return
    for link in range(len(capacity)):
        if capacity[link] > _NOTHING and part[tail[2 * link]] != part[tail[2 * link + 1]]:
            links[ties] = link
            ties += 1
    lack, most = 0.0, -np.inf  # The lack is counted from that of the first partition.
    while True:
        for link in links[:ties]:
            one, other = number[leader(parent, tail[2 * link])], number[leader(parent, tail[2 * link + 1])]
            tie[one * count + other] = tie[other * count + one] = 0.0
        keep, drop, strongest, weight = -1, -1, 0.0, 0.0
        for link in links[:ties]:
            one, other = leader(parent, tail[2 * link]), leader(parent, tail[2 * link + 1])
            if one != other:
                if rank[one] < rank[other]:
                    one, other = other, one
                total = tie[number[one] * count + number[other]] + capacity[link]
                tie[number[one] * count + number[other]] = tie[number[other] * count + number[one]] = total
                strength = total + (len(capacity) if rank[other] < 2 else 0)
                if strength > strongest:
                    keep, drop, strongest, weight = one, other, strength, total
        if (drop < 0 or rank[drop] == 2) and lack > most - _SHORTFALL:
            most = lack
            for site in range(sites):
                part[site] = leader(parent, site)
        if drop < 0:
            return
        parent[drop] = keep
        lack += weight - (rank[drop] == 2)
