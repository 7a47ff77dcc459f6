"""Connects the required sites of a stage by shortest paths, at no more than twice the least cost.

The open links that are up form pieces. Each piece with a required site, small ones first, is joined to the nearest
other. That is exact where every site is required, or where there are only two such pieces.
"""

from typing import NamedTuple

import numpy as np

from .._jit import entry, inner
from ._meter import Meter
from ._model import ZERO, Flags, Floats, Graph, Ints, Model, Sites, Stages, leader

_WORK_BETWEEN_CLOCK_READINGS = 500_000
_WORK_OF_A_CALL = 4_000


class Joins(NamedTuple):
    """The links that were added, each with its stage."""

    stage: Ints
    link: Ints


class _Pieces(NamedTuple):
    parent: Ints
    ring: Ints  # the next site of the same piece
    size: Ints
    required: Ints  # how many required sites the piece has
    wanted: Ints  # by root: how many it can have


class _Paths(NamedTuple):
    distance: Floats  # infinite between searches
    via: Ints  # the arc by which a site was reached
    reached: Ints
    heap_key: Floats
    heap_site: Ints
    saved: Floats  # by link, the length that it had before it went down


class Joiner:
    def __init__(self, model: Model, meter: Meter) -> None:
        self._model, self._meter = model, meter
        sites, entries = model.sites, model.sites + 2 * model.links + 1
        self._pieces = _Pieces(*np.empty((5, sites), np.int64))
        via, reached = np.empty((2, sites), np.int64)
        heap = np.empty(entries), np.empty(entries, np.int64)
        self._paths = _Paths(np.full(sites, np.inf), via, reached, *heap, np.empty(model.links))
        self._found = Joins(*np.empty((2, 2 * sites + 10_000), np.int64))

    def stage(self, stage: int, opened: Flags, costs: Floats) -> Ints:
        """The links to add in one stage. Where those of finite cost do not suffice, it is left unconnected."""
        return self._batch(opened, costs, stage, stage + 1)[0].link

    def scenarios(self, opened: Flags, costs: Floats) -> Joins | None:
        """The links to add in every scenario, if `opened` connects stage 0. None if the meter runs out."""
        batches, stage, last = [], 1, len(self._model.probability)
        while True:
            joins, stage = self._batch(opened, costs, stage, last)
            batches.append(joins)
            if stage == last:
                return Joins(*map(np.concatenate, zip(*batches, strict=True))) if len(batches) > 1 else joins
            if self._meter.spent():
                return None

    def _batch(self, opened: Flags, costs: Floats, first: int, last: int) -> tuple[Joins, int]:
        model, found = self._model, self._found
        lengths, links = np.where(opened, 0.0, costs), opened.nonzero()[0]
        stage, count, work = _join_stages(
            model.graph, model.stages, first, last, opened, links, lengths, self._pieces, self._paths, found
        )
        self._meter.used += work + _WORK_OF_A_CALL + model.links
        return Joins(found.stage[:count].copy(), found.link[:count].copy()), stage


@entry
def _join_stages(
    graph: Graph,
    stages: Stages,
    first: int,
    last: int,
    opened: Flags,
    open_links: Ints,
    lengths: Floats,
    pieces: _Pieces,
    paths: _Paths,
    found: Joins,
) -> tuple[int, int, int]:
    """Returns the stage at which to go on, the number of links found, and the work done."""
    sites, stage, count, work = len(pieces.parent), first, ZERO, ZERO
    while stage < last and work < _WORK_BETWEEN_CLOCK_READINGS and count + sites <= len(found.link):
        down, root, tied = (
            stages.down[stages.start[stage] : stages.start[stage + 1]],
            stages.root[stage],
            stages.tied[stage],
        )
        harmed = last == first + 1 or len(tied) > 0
        for link in down:
            harmed |= opened[link]
            paths.saved[link], lengths[link] = lengths[link], np.inf
        work += len(down)
        if harmed:
            missing = _form_pieces(graph, root, tied, open_links, lengths, pieces)
            added, steps = _join(graph, root, missing, lengths, pieces, paths, found.link[count:])
            for _ in range(added):
                found.stage[count] = stage
                count += 1
            work += steps + sites + 3 * len(open_links)
        for link in down:
            lengths[link] = paths.saved[link]
        stage += 1
    return stage, count, work


@inner
def _form_pieces(graph: Graph, root: Sites, tied: Sites, open_links: Ints, lengths: Floats, pieces: _Pieces) -> int:
    """Returns the number of joins that are needed."""
    parent, ring, size, required, wanted = pieces
    for site in range(len(parent)):
        parent[site], ring[site], size[site], required[site], wanted[site] = site, site, 1, 0, 0
    missing = 0
    for site in graph.required:
        if root[site] >= 0:
            required[site] = 1
            wanted[root[site]] += 1
            missing += root[site] != site
    for site in range(len(tied)):
        if tied[site] != site:
            _merge(parent, ring, size, required, leader(parent, ZERO + tied[site]), site)
    tail = graph.tail
    for link in open_links:
        one, other = leader(parent, tail[2 * link]), leader(parent, tail[2 * link + 1])
        if one != other and lengths[link] == 0:
            missing -= required[one] > 0 and required[other] > 0
            _merge(parent, ring, size, required, one, other)
    return missing


@inner
def _merge(parent: Ints, ring: Ints, size: Ints, required: Ints, one: int, other: int) -> None:
    if size[one] < size[other]:
        one, other = other, one
    parent[other] = one
    size[one] += size[other]
    required[one] += required[other]
    ring[one], ring[other] = ring[other], ring[one]


@inner
def _join(
    graph: Graph, root: Sites, missing: int, lengths: Floats, pieces: _Pieces, paths: _Paths, added: Ints
) -> tuple[int, int]:
    parent, ring, size, required, wanted = pieces
    count, work, small = 0, 0, 4
    while missing > 0:
        work += len(graph.required)
        for site in graph.required:
            piece = leader(parent, site)
            while missing > 0 and root[site] >= 0 and size[piece] <= small and required[piece] < wanted[root[site]]:
                end, steps = _nearest(graph, piece, lengths, pieces, paths)
                work += steps
                if end < 0:
                    return count, work
                while paths.via[end] >= 0:
                    arc = paths.via[end]
                    one, other = leader(parent, end), leader(parent, graph.tail[arc ^ 1])
                    if one != other:
                        _merge(parent, ring, size, required, one, other)
                        added[count] = arc >> 1
                        count += 1
                    end = graph.tail[arc ^ 1]
                missing -= 1
                piece = leader(parent, site)
        small *= 3
    return count, work


@inner
def _nearest(graph: Graph, piece: int, lengths: Floats, pieces: _Pieces, paths: _Paths) -> tuple[int, int]:
    """Dijkstra's search from a piece to the nearest site of another with a required site; -1 if there is none."""
    tail, start, entering, _ = graph
    distance, via, reached, keys, heap, _ = paths
    parent, required = pieces.parent, pieces.required
    site, queued = piece, pieces.size[piece]
    for place in range(queued):
        distance[site], via[site], reached[place], keys[place], heap[place] = 0.0, -1, site, 0.0, site
        site = pieces.ring[site]
    count, end, shortest, work = queued, -1, np.inf, 0
    while queued > 0 and keys[0] < shortest:
        so_far, site = keys[0], heap[0]
        queued -= 1
        _settle(keys, heap, queued, ZERO, keys[queued], heap[queued])
        if so_far > distance[site]:
            continue
        work += 5 + start[site + 1] - start[site]
        for place in range(start[site], start[site + 1]):
            arc = entering[place]
            other, length = tail[arc], so_far + lengths[arc >> 1]
            if length < shortest and length < distance[other]:
                if distance[other] == np.inf:
                    reached[count] = other
                    count += 1
                distance[other], via[other] = length, arc
                if required[leader(parent, other)] > 0:
                    end, shortest = other, length
                else:
                    queued += 1
                    _settle(keys, heap, queued, queued - 1, length, other)
    for place in range(count):
        distance[reached[place]] = np.inf
    return end, work


@inner
def _settle(keys: Floats, heap: Ints, size: int, hole: int, key: float, site: int) -> None:
    """Put an entry into a binary heap that has a hole at its top or at its end."""
    while hole > 0 and keys[(hole - 1) >> 1] > key:
        keys[hole], heap[hole] = keys[(hole - 1) >> 1], heap[(hole - 1) >> 1]
        hole = (hole - 1) >> 1
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        if child + 1 < size and keys[child + 1] < keys[child]:
            child += 1
        if keys[child] >= key:
            break
        keys[hole], heap[hole] = keys[child], heap[child]
        hole = child
    keys[hole], heap[hole] = key, site
