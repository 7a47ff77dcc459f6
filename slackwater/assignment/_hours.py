"""When the agents work. Each has a clock of their own, which counts hours worked from now and stops between shifts."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from .._jit import inner, kernel
from ._problem import Agent, Span

# A ticket is late, or spills into the next shift, only beyond this: rounding in a sum of efforts does neither.
TOLERANCE = 1e-9

SPAN = np.dtype(
    [
        ("start", "f8"),
        ("end", "f8"),
        ("worked", "f8"),  # the agent's clock at the start
        ("full", "f8"),  # and at the end, with the tolerance added
        ("missed", "f8"),  # what the breaks before it count as waiting; see `_prices`
    ]
)
AGENT = np.dtype(
    [
        ("busy", "f8"),
        ("hours", "f8"),  # the most that their clock can reach; negative if they never work
        ("places", "i8"),  # the most tickets in their queue
        ("first_span", "i8"),
        ("last_span", "i8"),
    ]
)


def number_agents(people: Sequence[Agent], most_places: int) -> tuple[np.ndarray, np.ndarray]:
    """The agents, and the spans of each in turn. One who never works has a single span that nothing fits into."""
    agents = []
    spans: list[tuple[float, ...]] = []
    for person in people:
        first, worked = len(spans), 0.0
        for start, end in _working_spans(person):
            spans.append((start, end, worked, worked + (end - start) + TOLERANCE, 0.0))
            worked += end - start
        if len(spans) == first:
            spans.append((0.0, 0.0, 0.0, -1.0, 0.0))
        places = most_places if person.max_queue is None else min(person.max_queue, most_places)
        agents.append((person.busy, spans[-1][3], places, first, len(spans) - 1))
    return np.array(agents, dtype=AGENT), np.array(spans, dtype=SPAN)


def previous_ends(agents: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """When the break before each span begins: at the end of the one before, or now."""
    ends = np.append(0.0, spans["end"][:-1])
    ends[agents["first_span"]] = 0.0
    return ends


def free_at(agents: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """When each agent has done the work in hand, or as much of it as their shifts allow."""
    work = np.minimum(agents["busy"], agents["hours"] - TOLERANCE)
    return np.where(work > 0, moments_at(spans, agents, work), 0.0)


def _working_spans(person: Agent) -> list[Span]:
    absences, spans = _merged(person.absences)[::-1], []
    for start, end in _merged([(0.0, math.inf)] if person.shifts is None else person.shifts):
        while absences and absences[-1][0] < end:
            leaves, returns = absences[-1]
            if leaves > start:
                spans.append((start, leaves))
            start = max(start, returns)
            if returns > end:
                break
            absences.pop()
        if start < end:
            spans.append((start, end))
    return spans


def _merged(spans: Iterable[Span]) -> list[Span]:
    """The same time from now on, as sorted spans that do not touch."""
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], end))
        elif end > max(start, 0.0):
            merged.append((max(start, 0.0), end))
    return merged


@inner
def clock_at(spans: np.ndarray, agent: np.void, moment: float) -> float:
    """The most work that the agent has finished by `moment`. Negative if that is before they start."""
    low, high = agent["first_span"], agent["last_span"]
    if moment < spans[low]["start"]:
        return min(moment, -TOLERANCE)
    while low < high:
        middle = (low + high + 1) // 2
        if spans[middle]["start"] <= moment:
            low = middle
        else:
            high = middle - 1
    return float(min(spans[low]["worked"] + (moment - spans[low]["start"]), spans[low]["full"]))


@inner
def span_at(spans: np.ndarray, agent: np.void, work: float) -> int:
    """The span in which the agent's clock reaches `work`, or their last."""
    low, high = agent["first_span"], agent["last_span"]
    while low < high:
        middle = (low + high) // 2
        if spans[middle]["full"] < work:
            low = middle + 1
        else:
            high = middle
    return int(low)


@inner
def moment_at(spans: np.ndarray, agent: np.void, work: float) -> float:
    """When the agent's clock reaches `work`."""
    span = spans[span_at(spans, agent, work)]
    return float(span["start"] + (work - span["worked"]))


@kernel
def clocks_at(spans: np.ndarray, agents: np.ndarray, moments: np.ndarray) -> np.ndarray:
    clocks = np.empty(len(agents))
    for row in range(len(agents)):
        clocks[row] = clock_at(spans, agents[row], moments[row])
    return clocks


@kernel
def moments_at(spans: np.ndarray, agents: np.ndarray, work: np.ndarray) -> np.ndarray:
    moments = np.empty(len(agents))
    for row in range(len(agents)):
        moments[row] = moment_at(spans, agents[row], work[row])
    return moments
