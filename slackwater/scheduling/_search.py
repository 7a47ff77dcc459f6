"""Drives the moves: builds a first plan, repairs it, and anneals it, in short bursts between looks at the clock."""

import time
from collections.abc import Sequence
from threading import Event

import numpy as np

from .._kind import Budget
from . import _moves
from ._board import CHEAPEST_STARTS, MISSING, WORK, Rules, empty_board, rules_of
from ._clock import in_time
from ._model import UNUSED, Floats, Ints, Longs, Model, Plan

REPAIR_WORK = 20_000  # for each task, in a short repair
_BURST = 1_000_000  # steps of work: a few milliseconds
_TASKS_IN_A_BURST = 64
_LEAST_STAGES = 50
_COOLING = 1000.0  # the first temperature over the last


def ranked(model: Model, scores: Sequence[Floats], budget: Budget) -> list[Ints]:
    """Each option's starts, lowest score first."""
    rows = in_time(zip(model.starts, scores, strict=True), budget)
    return [starts[score.argsort(kind="stable")] for starts, score in rows]


def cheapest_first(model: Model, budget: Budget) -> list[Ints]:
    return ranked(model, [cost[starts] for cost, starts in zip(model.cost, model.starts, strict=True)], budget)


class Search:
    """One board and one stream of random numbers. Searches may share their rules, also across threads."""

    def __init__(self, model: Model, rules: Rules, seed: Sequence[int]) -> None:
        self._model, self._rules, self._board = model, rules, empty_board(model)
        tasks = len(model.tasks)
        # Long changes are the harder to place, so a repair prefers to leave short ones out.
        self._head_start = np.array([20.0 * model.duration[options[0]] for options in model.carriers])
        self._first_trouble = 1 + self._head_start
        self._walk = _moves.Walk(
            random=np.random.SeedSequence(seed).generate_state(1, np.uint64).astype(np.uint64),
            tally=np.zeros(2, np.int64),
            log=np.zeros((2 * tasks + 2, 2), np.int64),
            loose=np.zeros(tasks + 1, np.int64),
            key=np.zeros(tasks),
            trouble=self._first_trouble.copy(),
        )

    @property
    def trouble(self) -> Floats:
        """By task, how often a repair found it without a place."""
        growth: Floats = self._walk.trouble - self._first_trouble
        return growth

    @property
    def plan(self) -> Plan:
        """What the board shows."""
        return self._board.start.copy()

    def forget_trouble(self, *, favour_long: bool) -> None:
        self._first_trouble = 1 + favour_long * self._head_start
        self._walk.trouble[:] = self._first_trouble

    def switch_to(self, plan: Plan) -> None:
        """Make the board show `plan`, which may be incomplete."""
        differing = self._board.start != plan
        for toggled in self._board.start, plan:
            _moves.load(self._rules, self._board, np.where(differing, toggled, UNUSED))

    def construct(self, order: Longs, budget: Budget) -> None:
        for first in in_time(range(0, len(order), _TASKS_IN_A_BURST), budget):
            _moves.construct(
                self._rules, self._board, self._walk, order[first : first + _TASKS_IN_A_BURST], CHEAPEST_STARTS
            )

    def repair(self, work: float, budget: Budget) -> Plan | None:
        until = self._work + int(work)
        while self._board.tally[MISSING]:
            if self._work >= until or budget.expired():
                return None
            burst_end = min(until, self._work + _BURST)
            _moves.move(self._rules, self._board, self._walk, self._board.start, 0.0, 0.0, burst_end)
        return self.plan

    def anneal(self, plan: Plan, hot: float, work: float, budget: Budget, cancelled: Event) -> Plan:
        """Cool from `hot` in that much work, or faster if time is short. The search must be new."""
        self.switch_to(plan)
        best, excess, progress = plan.copy(), 0.0, 0.0
        burst = int(min(_BURST, work / _LEAST_STAGES)) + 1
        began, seconds = time.monotonic(), budget.remaining()
        while progress < 1 and not budget.expired() and not cancelled.is_set():
            temperature = hot / _COOLING**progress
            excess = _moves.move(self._rules, self._board, self._walk, best, excess, temperature, self._work + burst)
            progress = max(self._work / work, (time.monotonic() - began) / seconds)
        return best

    @property
    def _work(self) -> int:
        return int(self._board.tally[WORK])


def urgent_first(model: Model) -> Longs:
    """The tasks by their last possible start, which in a narrowed model also puts predecessors first."""
    last = [max(model.starts[option][-1] for option in options) for options in model.carriers]
    choice = [sum(len(model.starts[option]) for option in options) for options in model.carriers]
    return np.lexsort((last, np.greater(choice, 1)))


def packing_search(model: Model, seed: Sequence[int], budget: Budget) -> Search:
    """A search that ignores costs and starts everything as early as it can, which wastes the least room."""
    search = Search(model, rules_of(model, model.starts, model.starts), seed)
    search.construct(urgent_first(model), budget)
    return search
