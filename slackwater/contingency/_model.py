"""A problem as arrays, with sites, services and scenarios by number."""

from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _jit
from ._problem import ContingencyProblem

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Bits = NDArray[np.uint64]
Rules = NDArray[np.int8]

# What is settled about opening a site in advance.
UNDECIDED, OPEN, CLOSED = 0, 1, 2


class Lists(NamedTuple):
    """Many lists of numbers: list `n` is `items[start[n]:start[n + 1]]`."""

    start: Ints
    items: Ints

    @classmethod
    def of_lengths(cls, lengths: Any, items: Ints) -> "Lists":
        return cls(np.concatenate(([0], np.cumsum(lengths, dtype=np.int64))), items)

    @property
    def size(self) -> int:
        return len(self.start) - 1

    def lengths(self) -> Ints:
        return np.diff(self.start)

    def owners(self) -> Ints:
        """The number of the list that holds each item."""
        return np.repeat(np.arange(self.size), self.lengths())

    def at(self, number: int) -> Ints:
        return self.items[self.start[number] : self.start[number + 1]]

    def entries(self, numbers: Ints) -> "Lists":
        """Where in `items` those lists lie."""
        lengths = self.start[numbers + 1] - self.start[numbers]
        shifts = np.repeat(self.start[numbers] - (np.cumsum(lengths) - lengths), lengths)
        return Lists.of_lengths(lengths, shifts + np.arange(len(shifts)))

    def select(self, numbers: Ints) -> "Lists":
        start, entries = self.entries(numbers)
        return Lists(start, self.items[entries])

    def keeping(self, wanted: Flags) -> "Lists":
        """The same lists with only the items for which `wanted[item]` holds."""
        return self.where(wanted[self.items])

    def where(self, kept: Flags) -> "Lists":
        """The same lists with only the entries for which `kept` holds."""
        return Lists(np.concatenate(([0], np.cumsum(kept)))[self.start], self.items[kept])

    def inverted(self, size: int) -> "Lists":
        # The narrowest type lets numpy sort by radix.
        order = np.argsort(self.items.astype(np.min_scalar_type(size)), kind="stable")
        return Lists.of_lengths(np.bincount(self.items, minlength=size), self.owners()[order])


class Graph(NamedTuple):
    """Which site can deliver which service, read from either side."""

    sites_of: Lists
    services_at: Lists

    @classmethod
    def of(cls, sites_of: Lists, site_count: int) -> "Graph":
        return cls(sites_of, sites_of.inverted(site_count))


class Model(NamedTuple):
    graph: Graph
    slow: Flags  # by entry of `graph.sites_of`: the site serves this service only if it is open
    rescue: Graph  # without the slow entries
    excused: Bits  # by service: the scenarios in which it asks for nothing
    setup: Floats
    recourse: Floats
    rules: Rules
    probability: Floats
    down: Flags  # by scenario and site

    def with_services(self, services: Ints) -> "Model":
        start, entries = self.graph.sites_of.entries(services)
        sites_of = Lists(start, self.graph.sites_of.items[entries])
        return self.with_lists(sites_of, self.slow[entries], self.excused[services])

    def with_lists(self, sites_of: Lists, slow: Flags, excused: Bits) -> "Model":
        graph = Graph.of(sites_of, len(self.setup))
        rescue = Graph.of(sites_of.where(~slow), len(self.setup)) if slow.any() else graph
        return self._replace(graph=graph, slow=slow, rescue=rescue, excused=excused)


class Estate(NamedTuple):
    """A problem, its model, and what only the written plan needs."""

    problem: ContingencyProblem
    model: Model
    current: Ints  # by service; -1 where there is none
    merged: list[int]  # the model's scenario for each of the problem's: those that lose the same sites are one


def estate_of(problem: ContingencyProblem) -> Estate:
    number = {site.id: position for position, site in enumerate(problem.sites)}
    options = [service.sites for service in problem.services]
    items = np.fromiter(map(number.__getitem__, chain.from_iterable(options)), np.int64)

    losses: dict[frozenset[str], int] = {}
    merged = [losses.setdefault(frozenset(scenario.down), len(losses)) for scenario in problem.scenarios]
    probability = np.zeros(len(losses))
    np.add.at(probability, merged, [scenario.probability for scenario in problem.scenarios])
    down = np.zeros((len(losses), len(number)), np.bool_)
    for lost, scenario in losses.items():
        down[scenario, [number[site] for site in lost]] = True

    graph = Graph.of(Lists.of_lengths([len(sites) for sites in options], items), len(number))
    model = Model(
        graph=graph,
        slow=np.zeros(len(items), np.bool_),
        rescue=graph,
        excused=all_down(graph.sites_of, down),
        setup=np.array([site.setup_cost for site in problem.sites], np.float64),
        recourse=np.array([site.recourse_cost for site in problem.sites], np.float64),
        rules=np.array([{None: UNDECIDED, True: OPEN, False: CLOSED}[s.in_advance] for s in problem.sites], np.int8),
        probability=probability,
        down=down,
    )
    current = [-1 if service.current is None else number[service.current] for service in problem.services]
    return Estate(problem, model, np.array(current, np.int64), merged)


def packed(flags: Flags) -> Bits:
    """Each row of `flags` as 64-bit words."""
    padded = np.zeros((len(flags), -(-flags.shape[1] // 64) * 64), np.bool_)
    padded[:, : flags.shape[1]] = flags
    return np.packbits(padded, axis=1, bitorder="little").view(np.uint64)


def all_down(sites_of: Lists, down: Flags) -> Bits:
    """For each service, the scenarios in which all of these sites of it are down."""
    lost = np.repeat(packed(np.ones((1, len(down)), np.bool_)), sites_of.size, axis=0)
    _jit.at_hand(_intersect)(sites_of, packed(down.T), lost)
    return lost


def in_scenario(scenarios: Bits, scenario: int) -> Flags:
    """Which of these sets of scenarios hold that one."""
    return np.asarray(scenarios.view(np.uint8)[:, scenario // 8] & (1 << scenario % 8) != 0)


class Exposure:
    """The services that need an activated site in a scenario: their open sites are all down, but another is up."""

    def __init__(self, model: Model, opened: Flags) -> None:
        exposed = all_down(model.graph.sites_of.keeping(opened), model.down) & ~model.excused
        self._scenarios = np.ascontiguousarray(exposed.view(np.uint8).T)

    def services(self, scenario: int) -> Ints:
        return np.flatnonzero((self._scenarios[scenario // 8] & (1 << scenario % 8)) != 0)


@_jit.entry
def _intersect(sites_of: Lists, down_in: Bits, lost: Bits) -> None:
    for service in range(len(lost)):
        for entry in range(sites_of.start[service], sites_of.start[service + 1]):
            for word in range(lost.shape[1]):
                lost[service, word] &= down_in[sites_of.items[entry], word]
