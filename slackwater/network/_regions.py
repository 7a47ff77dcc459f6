"""Improves a plan one region at a time, so that a move costs the same however large the network is.

All links outside the region stay as they are. In each stage they tie some of its sites together, and bring required
sites to some. Stages that look alike from within the region are merged.
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from ._annealing import Annealer
from ._joining import Joiner, Joins
from ._model import Flags, Ints, Model, Sites, Stages, graph_of, parts_of
from ._plans import Plan, Search, polished, with_standbys

_SMALLEST, _LARGEST = 12, 36  # sites
_MOVES_A_LINK = 12
_POLISHES = 4
_VAIN_VISITS = 1.5
_WORK_OF_A_CELL = 30


class Regions:
    def __init__(self, search: Search) -> None:
        self._search, self._model = search, search.model
        self._generator = np.random.default_rng(search.meter.budget.seed)
        model = search.model
        lengths = np.minimum(model.setup, model.recourse)
        pairs = np.sort(model.ends, axis=1)
        order = np.argsort(lengths, kind="stable")
        shortest = order[np.unique(pairs[order] @ [model.sites, 1], return_index=True)[1]]  # of parallel links
        self._map = coo_array((lengths[shortest], pairs[shortest].T), (model.sites, model.sites)).tocsr()
        self._plan = self._best = search.plan  # the one being improved, and the best when it was last looked at
        self._visits = np.zeros(model.sites)  # by site, since the plan last improved near it

    @property
    def stuck(self) -> bool:
        return bool(np.all(self._visits[self._model.ends[self._plan.opened]] >= _VAIN_VISITS))

    def step(self) -> None:
        """Anneal one region: of the best plan if that is new, and of a fresh one if no region has more to give."""
        search, meter = self._search, self._search.meter
        cutting_out = 300_000 + _WORK_OF_A_CELL * len(self._model.probability) * (
            self._model.sites + self._model.links / 8
        )
        if meter.affordable() < cutting_out:
            meter.quota = meter.used
            return
        meter.used += cutting_out
        if search.plan is not self._best:
            self._plan, self._visits[:] = search.plan, 0
        elif self.stuck:
            shaken = self._model.opening * self._generator.uniform(1, 3, self._model.links)
            self._plan, self._visits[:] = search.completed_from(shaken) or self._plan, 0
        sites = self._next_sites(int(self._generator.integers(_SMALLEST, _LARGEST + 1)))
        plan = self._annealed(sites)
        if plan.cost < self._plan.cost:
            if not np.array_equal(plan.opened, self._plan.opened):
                self._visits[sites] = 0
            self._plan = plan
            search.offer(plan)
        self._visits[sites] += np.linspace(1, 0.2, len(sites))
        self._best = search.plan

    def _next_sites(self, size: int) -> Ints:
        """The sites around one that is in use and has had little attention."""
        used = np.unique(self._model.ends[self._plan.opened])
        centre = used[np.argmin(self._visits[used] + self._generator.uniform(0, 0.5, len(used)))]
        distances = dijkstra(self._map, directed=False, indices=centre)
        distances[centre] = -1
        return np.argsort(distances * self._generator.uniform(1, 1.3, len(distances)), kind="stable")[:size]

    def _annealed(self, sites: Ints) -> Plan:
        search, plan = self._search, self._plan
        inside = np.isin(self._model.ends, sites).sum(axis=1) == 2
        links = np.flatnonzero(inside)
        region, merged = _cut_out(self._model, plan, sites, inside)
        joiner = Joiner(region, search.meter)
        if (activated := joiner.scenarios(plan.opened[links], region.recourse)) is None:
            return plan
        local = Search(region, search.meter, joiner, with_standbys(region, plan.opened[links], activated))
        Annealer(local, self._generator).run(_MOVES_A_LINK)
        local.offer(polished(local, local.plan, self._generator, _POLISHES))

        opened, kept = plan.opened.copy(), ~inside[plan.activated.link]
        opened[links] = local.plan.opened
        activates = np.zeros((len(region.probability), region.links), bool)
        activates[local.plan.activated] = True
        stages, places = np.nonzero(activates[merged])
        activated = Joins(
            np.append(plan.activated.stage[kept], stages), np.append(plan.activated.link[kept], links[places])
        )
        return polished(search, with_standbys(self._model, opened, activated), self._generator, 1)


def _cut_out(model: Model, plan: Plan, sites: Ints, inside: Flags) -> tuple[Model, Ints]:
    """The region as a problem of its own, and its stage for each of the whole's."""
    count, links = len(model.probability), np.flatnonzero(inside)
    up = np.ones((count, model.links), bool)
    up[np.repeat(np.arange(count), np.diff(model.stages.start)), model.stages.down] = False
    running = up & plan.opened
    running[plan.activated] = True
    tied, root = _seen_from(model, sites, running & ~inside)

    numbers: dict[bytes, int] = {}
    views = np.hstack([tied, root, up[:, links]])
    merged = np.array([numbers.setdefault(view.tobytes(), len(numbers)) for view in views])
    kept = np.unique(merged, return_index=True)[1]
    lost = ~up[kept][:, links]
    stages = Stages(np.append(0, np.cumsum(lost.sum(axis=1))), lost.nonzero()[1].copy(), root[kept], tied[kept])

    place = np.empty(model.sites, np.int64)
    place[sites] = np.arange(len(sites))
    graph = graph_of(place[model.ends[links]].ravel(), len(sites), np.arange(len(sites)))
    relays = model.relays[sites] & ~np.isin(sites, model.ends[plan.opened & ~inside])
    probability = np.bincount(merged, model.probability).astype(np.float64)
    terms = model.setup[links], model.recourse[links], model.forced[links], model.opening[links]
    return Model(graph, stages, probability, [], relays, *terms), merged


def _seen_from(model: Model, sites: Ints, running: Flags) -> tuple[Sites, Sites]:
    """The tables `tied` and `root` of these sites, given the links that run outside in each stage."""
    count, (stages, links) = len(running), np.nonzero(running)
    parts = parts_of(model.ends[links] + model.sites * stages[:, None], count * model.sites).reshape(count, -1)
    part_root = np.full(parts.max() + 1, -1)
    part_root[parts[:, model.graph.required]] = model.stages.root[:, model.graph.required]
    tied = _first_equal(parts[:, sites])
    roots = np.where(tied == np.arange(len(sites)), part_root[parts[:, sites]], -1)  # One site stands for each part.
    return tied, np.where(roots >= 0, _first_equal(roots), np.int32(-1))


def _first_equal(table: Ints) -> Sites:
    """For each entry, the first place in its row that has the same value."""
    first: Sites = (table[:, :, None] == table[:, None, :]).argmax(axis=2).astype(np.int32)
    return first
