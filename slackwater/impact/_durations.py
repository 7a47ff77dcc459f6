"""How long items and lists of steps take, at least and at most."""

from collections.abc import Sequence
from typing import NamedTuple

from ._problem import EstateProblem
from ._steps import Block, Step, called


class Extent(NamedTuple):
    shortest: float
    longest: float


class Durations:
    def __init__(self, problem: EstateProblem) -> None:
        self.steps = {item.id: item.steps for item in problem.items}
        self.of = {item.id: Extent(item.duration, item.duration) for item in problem.items}
        self.branching: set[str] = set()  # the items with a block among their steps, or those of what they call
        self.calls = dict.fromkeys(self.steps, 1)  # its own and those nested in it, in every branch
        for item in problem.callees_first():
            self.of[item.id] = self.extent(item.steps)
            self.calls[item.id] += sum(self.calls[key] for key in called(item.steps))
            if self.branch(item.steps):
                self.branching.add(item.id)

    def extent(self, steps: Sequence[Step]) -> Extent:
        shortest = longest = 0.0
        for step in steps:
            ways = [self.of[step]] if isinstance(step, str) else [self.extent(way) for _, way in step.ways()]
            shortest += min(ways).shortest
            longest += max(way.longest for way in ways)
        return Extent(shortest, longest)

    def branch(self, steps: Sequence[Step]) -> bool:
        """Whether there is more than one route through the steps."""
        return any(isinstance(step, Block) or step in self.branching for step in steps)
