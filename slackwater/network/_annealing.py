"""Simulated annealing over the open links. Each move is priced by answering the scenarios anew."""

import random

import numpy as np

from ._model import Flags
from ._plans import Plan, Search

_WORK_OF_A_MOVE = 10_000
# Temperatures, as shares of the plan's cost for each of its open links. A run starts at one of several.
_HOTTEST, _COLDEST = (0.05, 0.1, 0.3), 0.01
_NOISE = 1.6


class Annealer:
    def __init__(self, search: Search, generator: np.random.Generator) -> None:
        self._search, self._model = search, search.model
        self._random = random.Random(int(generator.integers(2**63)))  # much faster for single draws
        self._noisy_costs = list(self._model.opening * generator.uniform(1, _NOISE, (16, self._model.links)))
        self._priced: dict[bytes, Plan | None] = {}

    def run(self, moves_a_link: int) -> None:
        """Cool down once from the best plan, with that many moves for each of its open links."""
        search, plan = self._search, self._search.plan
        size = 1 + np.count_nonzero(plan.opened & ~self._model.forced)
        for share in np.geomspace(self._random.choice(_HOTTEST), _COLDEST, size * moves_a_link).tolist():
            if search.over():
                return
            search.meter.used += _WORK_OF_A_MOVE
            allowance = share * search.plan.cost / size * self._random.expovariate(1)
            neighbour = self._neighbour(plan)
            if neighbour is not None and neighbour.cost <= plan.cost + allowance:
                plan = neighbour
                search.offer(plan)

    def _neighbour(self, plan: Plan) -> Plan | None:
        opened, draw = plan.opened.copy(), self._random.random()
        if draw < 0.15 and len(plan.activated.link):
            self._open_an_answer(plan, opened)
        elif draw < 0.3:
            self._bypass(opened)
        elif draw < 0.65:
            self._exchange(opened)
        else:
            self._close_around(opened)
        closed = plan.opened & ~opened
        costs = self._random.choice(self._noisy_costs).copy()
        costs[closed] *= self._random.choice((1.0, 3.0, 100.0))
        opened[self._search.joiner.stage(0, opened, costs)] = True
        if np.array_equal(opened, plan.opened):
            return None
        key = opened.tobytes()
        if key not in self._priced:
            self._priced[key] = self._search.completed(opened)
        return self._priced[key]

    def _open_an_answer(self, plan: Plan, opened: Flags) -> None:
        """Open a link that some scenario activates, or all that it activates."""
        stage, link = plan.activated
        chosen = self._random.randrange(len(link))
        links = link[stage == stage[chosen]] if self._random.random() < 0.5 else link[chosen : chosen + 1]
        opened[links] = self._model.opening[links] < np.inf

    def _bypass(self, opened: Flags) -> None:
        """Open a way round a link, or round all the links of a site."""
        links = self._model.links_at(self._some_site(opened))
        if len(links := links[opened[links]]):
            avoided = links if self._random.random() < 0.3 else self._random.choice(links)
            rest, costs = opened.copy(), self._random.choice(self._noisy_costs).copy()
            rest[avoided], costs[avoided] = False, costs[avoided] * 100
            opened[self._search.joiner.stage(0, rest, costs)] = True

    def _exchange(self, opened: Flags) -> None:
        """Walk from a site, opening a cheap link and closing an open one in turn."""
        site, walked = self._some_site(opened), []
        closing = self._random.random() < 0.5
        for _ in range(self._random.randint(1, 5)):
            links = self._model.links_at(site)
            usable = (opened[links] == closing) & ~self._model.forced[links] & (self._model.opening[links] < np.inf)
            choices = [link for link in links[usable].tolist() if link not in walked]
            if choices:
                draws = self._random.choices(choices, k=1 if closing else 1 + len(choices) // 2)
                walked.append(link := min(draws, key=self._model.opening.__getitem__))
                opened[link] = not closing
                site = int(self._model.ends[link].sum()) - site
            closing = not closing or (self._model.relays[site] and self._random.random() < 0.3)
        self._trim(opened, [link for link in walked if not opened[link]])

    def _close_around(self, opened: Flags) -> None:
        """Close a few links that touch each other."""
        sites, closed = [self._some_site(opened)], []
        for _ in range(self._random.choice((1, 1, 2, 3, 6))):
            if links := self._closable_at(self._random.choice(sites), opened):
                closed.append(link := self._random.choice(links))
                opened[link] = False
                sites += self._model.ends[link].tolist()
        self._trim(opened, closed)

    def _trim(self, opened: Flags, closed: list[int]) -> None:
        """Close the paths that now end at a relay."""
        sites = self._model.ends[closed].ravel().tolist()
        while sites:
            if self._model.relays[site := sites.pop()]:
                links = self._model.links_at(site)
                links = links[opened[links]]
                if len(links) == 1 and not self._model.forced[links[0]]:
                    opened[links[0]] = False
                    sites += self._model.ends[links[0]].tolist()

    def _closable_at(self, site: int, opened: Flags) -> list[int]:
        links = self._model.links_at(site)
        closable: list[int] = links[opened[links] & ~self._model.forced[links]].tolist()
        return closable

    def _some_site(self, opened: Flags) -> int:
        if not len(links := opened.nonzero()[0]):
            return self._random.randrange(self._model.sites)
        return int(self._model.ends[links[self._random.randrange(len(links))], self._random.randrange(2)])
