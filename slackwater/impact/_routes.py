"""When the routes of a process meet the down items, found without listing the routes.

All routes are followed at once. Two that reach a point at the same time, and left their last down call at the same
time, have the same future, so they become one state. The work grows with the number of different timings.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._errors import Path
from ._durations import Durations
from ._limits import ROUTE_STATES
from ._steps import Block, Step

Floats = NDArray[np.float64]
NEVER = -1e300  # when the last down call ended, for a route that has made none
_NOISE_BITS = 12  # of a float; sums of the same durations in another order differ only in these
_FEW_STATES = 256
_WORK_OF_A_STEP = 20  # in states


class Lengths(NamedTuple):
    """A distribution of slots, shortest first."""

    slots: Floats
    chances: Floats

    def chance_from(self, least: Floats) -> Floats:
        """The chance of at least each of `least`."""
        tail: Floats = np.append(self.chances[::-1].cumsum()[::-1], 0.0)[self.slots.searchsorted(least)]
        return tail


class States(NamedTuple):
    """The routes at one point of the steps. Times count from the arrival of the instance."""

    clock: Floats
    cleared: Floats  # the end of the last down call
    chances: Floats


class Meeting(NamedTuple):
    """A call of a down item. Its three parts are independent of each other."""

    before: States
    duration: Lengths
    rest: Lengths  # of the process, after the call


class Lens(NamedTuple):
    """What the states must tell apart."""

    memory: float = np.inf  # a down call that ended longer ago than this is forgotten
    paired: bool = True  # False if, after a down call, `clock` and `cleared` each matter only by themselves
    nudge: float = 0.0  # see `nudged`


class _Do(Enum):
    WAIT = auto()
    CALL = auto()
    OPEN = auto()
    ENTER = auto()
    LEAVE = auto()
    CLOSE = auto()
    CUT = auto()


_Program = list[tuple[_Do, Any]]
INSTANT = Lengths(np.zeros(1), np.ones(1))


def nudged(begin: Floats, duration: Floats, nudge: float) -> Floats:
    """The end of a call, moved so that it is over at its very end, unless that is also its beginning."""
    return begin + duration + np.where(duration > 0, -nudge, nudge)


class Work:
    """Counts the states made for one process and outage. `pulse` is called often, and may raise to stop."""

    def __init__(self, path: Path, pulse: Callable[[], None]) -> None:
        self._path, self._pulse, self._most = path, pulse, ROUTE_STATES.value
        self.done = 0

    def spend(self, states: int) -> None:
        self._pulse()
        self.done += states
        if self.done > self._most:
            ROUTE_STATES.check(self.done, self._path)


class Walker:
    """Follows lists of steps while the items of `down` are down. `callers` are those with such a call inside."""

    def __init__(
        self, durations: Durations, work: Work, down: Collection[str] = (), callers: Collection[str] = ()
    ) -> None:
        self._durations, self.work, self._down, self._callers = durations, work, down, callers
        self._lengths: dict[str, Lengths] = {}

    def lengths(self, steps: Sequence[Step]) -> Lengths:
        """How long the steps take."""
        program = [*self._program(steps, ()), (_Do.CALL, INSTANT)]
        return _lengths(next(self._run(program, Lens(memory=0.0)))[0])

    def meetings(
        self, head: Sequence[Step], tail: Sequence[Step], least: float, lens: Lens, *, rests: bool
    ) -> list[Meeting]:
        """The down calls of `head` and then `tail`. Routes on which `head` takes less than `least` end with it."""
        program = [*self._program(head, self._down), (_Do.CUT, least), *self._program(tail, self._down)]
        calls = list(self._run(program, lens))
        if not rests:
            return [Meeting(before, duration, INSTANT) for before, duration in calls]
        backwards = self._run(self._program([*head, *tail], self._down, direction=-1), Lens(memory=0.0))
        after = [_lengths(states) for states, _ in backwards][::-1]
        return [Meeting(before, duration, rest) for (before, duration), rest in zip(calls, after, strict=True)]

    def _program(self, steps: Sequence[Step], down: Collection[str], direction: int = 1) -> _Program:
        """The steps as a flat list, because items may call each other too deep for recursion."""
        program: _Program = []
        pending: list[Any] = list(steps[::-direction])
        while pending:
            step = pending.pop()
            self.work.spend(1)
            if isinstance(step, tuple):
                program.append(step)
            elif isinstance(step, Block):
                pending.append((_Do.CLOSE, None))
                for chance, way in step.ways()[::-direction]:
                    pending += [(_Do.LEAVE, None), *way[::-direction], (_Do.ENTER, chance)]
                pending.append((_Do.OPEN, None))
            elif step in down:
                program.append((_Do.CALL, self._length_of(step)))
            elif step in self._durations.branching or step in self._callers:
                pending += self._durations.steps[step][::-direction]
            elif program and program[-1][0] is _Do.WAIT:
                program[-1] = (_Do.WAIT, program[-1][1] + self._durations.of[step].longest)
            else:
                program.append((_Do.WAIT, self._durations.of[step].longest))
        return program

    def _length_of(self, item: str) -> Lengths:
        if item not in self._lengths:
            fixed = INSTANT._replace(slots=np.array([self._durations.of[item].longest]))
            self._lengths[item] = self.lengths([item]) if item in self._durations.branching else fixed
        return self._lengths[item]

    def _run(self, program: _Program, lens: Lens) -> Iterator[tuple[States, Lengths]]:
        """The states before each call, and its duration."""
        states = States(np.zeros(1), np.full(1, NEVER), np.ones(1))
        blocks: list[tuple[States, list[States]]] = []  # what entered each open block, and what has left its ways
        for action, value in _without_idle_ends(program):
            match action:
                case _Do.WAIT:
                    states = States(states.clock + value, states.cleared, states.chances)
                case _Do.CALL:
                    yield states, value
                    states = self._after_call(states, value, lens)
                case _Do.OPEN:
                    blocks.append((states, []))
                case _Do.ENTER:
                    states = blocks[-1][0]
                    self.work.spend(len(states.clock) + _WORK_OF_A_STEP)
                    states = States(states.clock, states.cleared, states.chances * value)
                case _Do.LEAVE:
                    blocks[-1][1].append(states)
                case _Do.CLOSE:
                    states = _merged(_joined(blocks.pop()[1]), lens)
                case _Do.CUT:
                    states = States(states.clock, states.cleared, states.chances * (states.clock >= value))

    def _after_call(self, states: States, duration: Lengths, lens: Lens) -> States:
        self.work.spend(len(states.clock) * len(duration.slots) + _WORK_OF_A_STEP)
        begin = states.clock[:, None]
        clock, cleared = begin + duration.slots, nudged(begin, duration.slots, lens.nudge)
        return _merged(States(clock.ravel(), cleared.ravel(), np.outer(states.chances, duration.chances).ravel()), lens)


def _without_idle_ends(program: _Program) -> _Program:
    """Drop what no call can follow: it would split states for nothing."""
    kept: _Program = []
    call_follows = False
    blocks: list[list[bool]] = []  # whether a call follows each block's end, and its beginning
    for action, value in reversed(program):
        match action:
            case _Do.CALL:
                call_follows = True
            case _Do.CLOSE:
                blocks.append([call_follows, call_follows])
            case _Do.LEAVE:
                call_follows = blocks[-1][0]
            case _Do.ENTER:
                blocks[-1][1] |= call_follows
            case _Do.OPEN:
                call_follows = blocks.pop()[1]
        if (call_follows or action is not _Do.WAIT) and (kept or action is _Do.CALL):
            kept.append((action, value))
    return kept[::-1]


def _merged(states: States, lens: Lens) -> States:
    if len(states.clock) == 1:
        return states
    cleared = np.where(states.clock - states.cleared >= lens.memory, NEVER, states.cleared)
    if not lens.paired and len(cleared) > _FEW_STATES:
        # The routes with no down call yet stay apart: for them it matters when the first begins.
        groups = [(states.clock[own], cleared[own], states.chances[own]) for own in (cleared == NEVER, cleared > NEVER)]
        return _joined([_recoupled(States(*group)) for group in groups if len(group[0])])
    clocks, clearings = _rounded(states.clock), _rounded(cleared)
    order = np.lexsort((clearings, clocks))
    clocks, clearings = clocks[order], clearings[order]
    firsts = np.flatnonzero(np.append(True, (clocks[1:] != clocks[:-1]) | (clearings[1:] != clearings[:-1])))
    return States(states.clock[order[firsts]], cleared[order[firsts]], np.add.reduceat(states.chances[order], firsts))


def _joined(parts: list[States]) -> States:
    return States(*map(np.concatenate, zip(*parts, strict=True)))


def _recoupled(states: States) -> States:
    """The fewest states with the same distributions of `clock` and of `cleared`: the two matched in order."""
    clock, cleared = _tally(states.clock, states.chances), _tally(states.cleared, states.chances)
    clocks, clearings = clock.chances.cumsum(), cleared.chances.cumsum()
    cuts = np.union1d(clocks, clearings)
    return States(
        clock.slots.take(clocks.searchsorted(cuts), mode="clip"),
        cleared.slots.take(clearings.searchsorted(cuts), mode="clip"),
        np.diff(cuts, prepend=0.0),
    )


def _lengths(states: States) -> Lengths:
    lengths = _tally(states.clock, states.chances)
    return Lengths(lengths.slots, lengths.chances / max(lengths.chances.sum(), np.finfo(float).tiny))


def _tally(slots: Floats, chances: Floats) -> Lengths:
    if len(slots) == 1:
        return Lengths(slots, chances)
    order = slots.argsort(kind="stable")
    keys = _rounded(slots[order])
    firsts = np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))
    return Lengths(slots[order[firsts]], np.add.reduceat(chances[order], firsts))


def _rounded(times: Floats) -> NDArray[np.int64]:
    return (times.view(np.int64) + (1 << _NOISE_BITS - 1)) >> _NOISE_BITS
