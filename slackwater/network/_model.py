"""A network problem in numbers. Stage 0 is normal operation, and each further stage is a distinct scenario."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from .._jit import entry, inner
from ._meter import Meter
from ._problem import NetworkProblem

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Sites = NDArray[np.int32]

ZERO: Any = np.int64(0)  # A literal 0 would make numba compile the kernels that it is passed to twice.
_CELLS_BETWEEN_CLOCK_READINGS = 200_000


class Graph(NamedTuple):
    """Link `k` has the arcs `2k` and `2k + 1`, so the reverse of an arc is `arc ^ 1`."""

    tail: Ints  # by arc
    start: Ints  # by site, into `entering`
    entering: Ints  # arcs
    required: Ints  # sites


class Stages(NamedTuple):
    start: Ints  # by stage, into `down`
    down: Ints  # links, those of lost sites included
    root: Sites  # by stage and site: the first required site that it can still reach; -1 for a relay
    tied: Sites  # likewise: a site to which this one is connected anyway. Only a region's table has columns.


@dataclass(frozen=True)
class Model:
    graph: Graph
    stages: Stages
    probability: Floats  # by stage
    stage_of: list[int]  # by scenario
    relays: Flags
    setup: Floats
    recourse: Floats
    forced: Flags
    opening: Floats  # what the decision to open a link adds: nothing if it is forced, infinity if it is barred

    @property
    def sites(self) -> int:
        return len(self.graph.start) - 1

    @property
    def links(self) -> int:
        return len(self.setup)

    @property
    def ends(self) -> Ints:
        return self.graph.tail.reshape(-1, 2)

    def down_in(self, stage: int) -> Ints:
        return self.stages.down[self.stages.start[stage] : self.stages.start[stage + 1]]

    def links_at(self, site: int) -> Ints:
        return self.graph.entering[self.graph.start[site] : self.graph.start[site + 1]] >> 1


def graph_of(tail: Ints, sites: int, required: Ints) -> Graph:
    head = tail[np.arange(len(tail)) ^ 1]
    start = np.concatenate([[0], np.cumsum(np.bincount(head, minlength=sites))])
    return Graph(tail, start, np.argsort(head, kind="stable"), required)


def parts_of(ends: Ints, sites: int) -> Ints:
    """For each site, the number of its part in the graph that has a link for each row of `ends`."""
    parts: Ints = connected_components(coo_array((np.ones(len(ends)), ends.T), (sites, sites)), directed=False)[1]
    return parts


def model_of(problem: NetworkProblem, meter: Meter) -> Model | None:
    """None if time runs out."""
    sites = {site.id: number for number, site in enumerate(problem.sites)}
    links = {link.id: number for number, link in enumerate(problem.links)}
    tail = np.array([sites[end] for link in problem.links for end in link.sites], np.int64)
    relays = np.array([not site.required for site in problem.sites], bool)
    graph = graph_of(tail, len(sites), np.flatnonzero(~relays))

    numbers: dict[bytes, int] = {b"": 0}
    stage_of = []
    for scenario in problem.scenarios:
        if meter.spent():
            return None
        lost = {links[link] for link in scenario.down}
        for site in map(sites.__getitem__, scenario.sites_down):
            lost.update((graph.entering[graph.start[site] : graph.start[site + 1]] >> 1).tolist())
        stage_of.append(numbers.setdefault(np.array(sorted(lost), np.int64).tobytes(), len(numbers)))
    down = [np.frombuffer(key, np.int64) for key in numbers]
    root, tied = np.empty((len(down), len(sites)), np.int32), np.empty((len(down), 0), np.int32)
    stages = Stages(np.cumsum([0, *map(len, down)]), np.concatenate(down), root, tied)
    batch = 1 + _CELLS_BETWEEN_CLOCK_READINGS // (1 + len(sites) + len(links))
    for first in range(0, len(down), batch):
        if meter.spent():
            return None
        _find_roots(graph, stages, first, min(first + batch, len(down)), *np.empty((2, len(sites)), np.int64))

    probability = np.zeros(len(down))
    np.add.at(probability, np.array(stage_of, np.int64), [scenario.probability for scenario in problem.scenarios])
    setup = np.array([link.setup_cost for link in problem.links], np.float64)
    recourse = np.array([link.recourse_cost for link in problem.links], np.float64)
    forced = np.array([link.in_advance is True for link in problem.links], bool)
    barred = np.array([link.in_advance is False for link in problem.links], bool)
    opening = np.where(forced, 0.0, np.where(barred, np.inf, setup))
    return Model(graph, stages, probability, stage_of, relays, setup, recourse, forced, opening)


@inner
def leader(parent: Ints, site: int) -> int:
    """The site that stands for this one's set in a union-find forest."""
    while parent[site] != site:
        parent[site] = parent[parent[site]]
        site = parent[site]
    return site


@entry
def _find_roots(graph: Graph, stages: Stages, first: int, last: int, parent: Ints, firsts: Ints) -> None:
    for stage in range(first, last):
        root, lost = stages.root[stage], stages.start[stage]
        for site in range(len(parent)):
            parent[site], firsts[site], root[site] = site, -1, -1
        for link in range(len(graph.tail) // 2):
            if lost < stages.start[stage + 1] and stages.down[lost] == link:
                lost += 1
            else:
                parent[leader(parent, graph.tail[2 * link])] = leader(parent, graph.tail[2 * link + 1])
        for site in graph.required:
            part = leader(parent, site)
            if firsts[part] < 0:
                firsts[part] = site
            root[site] = firsts[part]
