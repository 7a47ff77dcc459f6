"""One outage, played event by event. It knows nothing of spans or slack: it watches what becomes of instances."""

import heapq
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from random import Random
from typing import Any

from ._problem import Process
from ._running import TIE
from ._traffic import Leg, Traffic

# At one moment calls end first and begin last, so that a call and an outage each include their start and not their end.
_ENDING, _SWITCHING, _BEGINNING = range(3)


@dataclass(slots=True, eq=False)
class _Instance:
    process: Process
    arrived: float
    legs: list[Leg]
    leg: int = 0
    waited: bool = False


class Replication:
    """The items go down at time 0. `tick` is called for each event that is scheduled, and may raise to stop."""

    def __init__(self, draw: Random, tick: Callable[[], None]) -> None:
        self._draw, self._tick = draw, tick
        self._events: list[tuple[int, int, int, float, Callable[[Any], None], Any]] = []
        self._numbers = itertools.count()
        self._now, self._down, self._penalties = 0.0, False, 0.0
        self._calling: dict[_Instance, int] = {}  # with the number of the event that will end the call
        self._cancelled: set[int] = set()
        self._waiting: list[_Instance] = []

    def penalties(self, traffic: list[Traffic], downtime: float) -> float:
        """What the failed instances cost, and those that waited and were late."""
        self._schedule(0.0, _SWITCHING, self._go_down)
        self._schedule(downtime, _SWITCHING, self._come_up)
        for source in traffic:
            self._expect_arrival(source, source.arrivals(downtime, self._draw))
            for entry in source.process.running or []:
                for arrived, began, legs in source.under_way(entry, self._draw):
                    self._work(_Instance(source.process, arrived, legs), began)
        while self._events:
            _, _, number, self._now, happen, subject = heapq.heappop(self._events)
            if number not in self._cancelled:
                happen(subject)
        return self._penalties

    def _schedule(self, time: float, rank: int, happen: Callable[[Any], None], subject: Any = None) -> int:
        self._tick()
        number = next(self._numbers)
        heapq.heappush(self._events, (round(time / TIE), rank, number, time, happen, subject))
        return number

    def _expect_arrival(self, source: Traffic, arrivals: Iterator[float]) -> None:
        if (time := next(arrivals, None)) is not None:
            self._schedule(time, _BEGINNING, self._arrive, (source, arrivals))

    def _arrive(self, stream: tuple[Traffic, Iterator[float]]) -> None:
        source, arrivals = stream
        self._expect_arrival(source, arrivals)
        self._work(_Instance(source.process, self._now, source.route(self._draw)), self._now)

    def _work(self, instance: _Instance, since: float) -> None:
        work, call = instance.legs[instance.leg]
        if call is None:
            self._schedule(since + work, _ENDING, self._end_leg, instance)
        else:
            self._schedule(since + work, _BEGINNING, self._call, instance)

    def _call(self, instance: _Instance) -> None:
        if self._down:
            self._refuse(instance)
        else:
            ends = self._now + (instance.legs[instance.leg].call or 0.0)
            self._calling[instance] = self._schedule(ends, _ENDING, self._end_leg, instance)

    def _end_leg(self, instance: _Instance) -> None:
        self._calling.pop(instance, None)
        instance.leg += 1
        if instance.leg < len(instance.legs):
            self._work(instance, self._now)
        elif instance.waited and self._now - instance.arrived > (instance.process.max_duration or 0.0) + TIE:
            self._penalties += instance.process.penalty

    def _refuse(self, instance: _Instance) -> None:
        if instance.process.queuing:
            instance.waited = True
            self._waiting.append(instance)
        else:
            self._penalties += instance.process.penalty

    def _go_down(self, _: None) -> None:
        self._down = True
        self._cancelled.update(self._calling.values())
        for instance in self._calling:
            self._refuse(instance)
        self._calling.clear()

    def _come_up(self, _: None) -> None:
        self._down = False
        for instance in self._waiting:
            self._call(instance)
