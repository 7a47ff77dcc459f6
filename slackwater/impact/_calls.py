"""When the instances of each process call each item."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ._problem import EstateProblem, Process

Floats = NDArray[np.float64]
_PROCESS = -1  # the caller of a process's own steps


@dataclass(frozen=True)
class Hit:
    """The calls that one process makes to down items, in order, without those nested in another of them."""

    process: Process
    demand: Floats
    slack: float
    offsets: Floats
    durations: Floats
    first_call: int


class Calls:
    """Every call of every process, nested steps unfolded, numbered in the order in which they begin."""

    def __init__(self, problem: EstateProblem) -> None:
        self._processes = problem.processes
        self._demands = [np.array(process.demand) for process in problem.processes]
        self._steps = {item.id: item.steps for item in problem.items}
        self._duration = {item.id: item.duration for item in problem.items}
        size = dict.fromkeys(self._steps, 1.0)
        for item in problem.callees_first():
            self._duration[item.id] = sum(self._duration[step] for step in item.steps)
            size[item.id] += sum(size[step] for step in item.steps)
        self._slacks = [self._slack(process) for process in problem.processes]

        self._items: list[str] = []
        self._callers: list[int] = []
        self._calls_of: dict[str, list[int]] = defaultdict(list)
        offsets = [self._unfold(process) for process in problem.processes]
        self._process_of = np.repeat(np.arange(len(offsets)), [len(part) for part in offsets] or 0)
        self._offsets = np.array([offset for part in offsets for offset in part])
        self._durations = np.array([self._duration[item] for item in self._items])
        self._nested_until = np.arange(len(self._items)) + np.array([size[item] for item in self._items], np.int64)

    def hits(self, down: Iterable[str]) -> Iterator[Hit]:
        calls = np.sort([call for item in down for call in self._calls_of.get(item, ())])
        if not len(calls):
            return
        enclosed_until = np.maximum.accumulate(self._nested_until[calls])
        calls = calls[np.append(True, calls[1:] >= enclosed_until[:-1])]
        owners, offsets, durations = self._process_of[calls], self._offsets[calls], self._durations[calls]
        ends = (np.flatnonzero(owners[1:] != owners[:-1]) + 1).tolist()
        for first, end in pairwise([0, *ends, len(calls)]):
            index = owners[first]
            process, demand, slack = self._processes[index], self._demands[index], self._slacks[index]
            yield Hit(process, demand, slack, offsets[first:end], durations[first:end], int(calls[first]))

    def stack(self, call: int) -> list[str]:
        """The item of `call`, then its callers, out to the step that the process itself calls."""
        items = []
        while call != _PROCESS:
            items.append(self._items[call])
            call = self._callers[call]
        return items

    def _slack(self, process: Process) -> float:
        if not process.queuing or process.max_duration is None:
            return 0.0
        return process.max_duration - sum(self._duration[step] for step in process.steps)

    def _unfold(self, process: Process) -> list[float]:
        """Record the process's calls, and return their offsets from the arrival of an instance."""
        offsets, clock = [], 0.0
        pending = [(step, _PROCESS) for step in reversed(process.steps)]
        while pending:
            item, caller = pending.pop()
            call = len(self._items)
            self._items.append(item)
            self._callers.append(caller)
            self._calls_of[item].append(call)
            offsets.append(clock)
            if steps := self._steps[item]:
                pending += [(step, call) for step in reversed(steps)]
            else:
                clock += self._duration[item]
        return offsets
