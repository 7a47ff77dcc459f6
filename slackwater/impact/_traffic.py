"""For the simulator: when single instances of a process arrive, and which calls each of them makes."""

from bisect import bisect_right
from collections.abc import Collection, Iterator, Sequence
from itertools import accumulate
from random import Random
from typing import NamedTuple

import numpy as np

from .._errors import Path
from ._durations import Durations
from ._limits import DRAWS
from ._problem import Process, Running
from ._routes import Floats
from ._running import TIE, progress_of
from ._steps import Block, Step, called, sequel

_SMALLEST_SPREAD = 1e-9
_STEPS_PER_EVENT = 4  # drawing that many steps takes about as long as one event


class Leg(NamedTuple):
    """Work on items that stay up, and then a call of one that goes down, if any follows."""

    work: float
    call: float | None


class Estate(NamedTuple):
    durations: Durations
    down: Collection[str]
    exposed: Collection[str]  # the items that are down, or can call one that is


class Traffic:
    """The instances of one process that can meet an outage. Times count from its start."""

    def __init__(self, process: Process, path: Path, estate: Estate, start: int, longest_downtime: float) -> None:
        self.process, self._path, self._estate, self._start = process, path, estate, start
        branches = estate.durations.branch(process.steps)
        self._only_route = None if branches else self._draw(process.steps, Random(0))
        steps = sum(estate.durations.calls[key] for key in called(process.steps))
        self._events_each = 2 + (2 * len(self._only_route) if self._only_route else 2 + steps / _STEPS_PER_EVENT)

        earliest = -estate.durations.extent(process.steps).longest
        if process.running is not None:
            earliest = max(earliest, -start)
        slots = range(max(1, int(start + earliest) + 1), min(len(process.demand), int(start + longest_downtime) + 1))
        self._edges = [earliest, *(slot - start for slot in slots), longest_downtime]
        self._rates = [process.demand[min(slot, len(process.demand) - 1)] for slot in (slots.start - 1, *slots)]
        self._expected = [0.0, *accumulate((self._rates * np.diff(self._edges)).tolist())]

    def events(self, downtimes: Floats) -> Floats:
        """About how many one replication takes."""
        running = sum(1 + instance.count for instance in self.process.running or [])
        instances: Floats = running + np.interp(downtimes, self._edges, self._expected)
        return 1 + self._events_each * instances

    def arrivals(self, until: float, draw: Random) -> Iterator[float]:
        """A Poisson process, whose level is drawn once."""
        spread = self.process.demand_spread
        level = draw.gammavariate(spread**-2, spread**2) if spread > _SMALLEST_SPREAD else 1.0
        expected = 0.0
        while level and (expected := expected + draw.expovariate(level)) < self._expected[-1]:
            piece = bisect_right(self._expected, expected) - 1
            time = self._edges[piece] + (expected - self._expected[piece]) / self._rates[piece]
            if time >= until:
                return
            yield time

    def route(self, draw: Random) -> list[Leg]:
        return self._only_route or self._draw(self.process.steps, draw)

    def under_way(self, instance: Running, draw: Random) -> Iterator[tuple[float, float, list[Leg]]]:
        """For each instance of the entry: when it arrived, when it began the legs that it has left, and those."""
        head, tail = self.process.steps, []
        if instance.step is not None:
            head, tail = [instance.step], sequel(self.process.steps, instance.step, instance.occurrence)
        longest = self._estate.durations.extent(head).longest
        progress = progress_of(instance, longest)
        for _ in range(instance.count if progress - TIE <= longest else 0):
            legs = self._lasting(head, progress - TIE, draw) + self._draw(tail, draw)
            yield -self._start - instance.age, -self._start - progress, legs

    def _lasting(self, steps: Sequence[Step], least: float, draw: Random) -> list[Leg]:
        draws, legs = 1, self._draw(steps, draw)
        while sum(work + (call or 0.0) for work, call in legs) < least:
            DRAWS.check(draws := draws + 1, (*self._path, "running"))
            legs = self._draw(steps, draw)
        return legs

    def _draw(self, steps: Sequence[Step], draw: Random) -> list[Leg]:
        durations, down, exposed = self._estate
        legs, work, pending = [], 0.0, list(reversed(steps))
        while pending:
            step = pending.pop()
            if isinstance(step, Block):
                pending += reversed(_taken(step, draw))
            elif step in down:
                legs.append(Leg(work, self._length(step, draw)))
                work = 0.0
            elif step in exposed or step in durations.branching:
                pending += reversed(durations.steps[step])
            else:
                work += durations.of[step].longest
        return [*legs, Leg(work, None)]

    def _length(self, item: str, draw: Random) -> float:
        durations, length = self._estate.durations, 0.0
        pending: list[Step] = [item]
        while pending:
            step = pending.pop()
            if isinstance(step, Block):
                pending += _taken(step, draw)
            elif step in durations.branching:
                pending += durations.steps[step]
            else:
                length += durations.of[step].longest
        return length


def _taken(block: Block, draw: Random) -> list[Step]:
    luck = draw.random()
    for branch in block.branches:
        if (luck := luck - branch.chance) < 0:
            return branch.steps
    return []
