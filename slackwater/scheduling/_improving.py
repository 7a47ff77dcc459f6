"""From a valid plan to the best one that the budget allows, and a bound that says how good that is."""

import math
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from itertools import count

from .._kind import Budget
from ._board import Rules, rules_of
from ._clock import OutOfTimeError, in_time
from ._model import Model, Plan
from ._relaxation import Relaxation
from ._search import Search, cheapest_first, ranked
from ._timetable import entries, solve_timetable

_TOLERANCE = 1e-10  # of the cost: what rounding can hide
_THREADS = 2
_QUICK_WORK = 200_000  # for each task
_UNTIMED_ROUNDS = 2
_MOST_UNTIMED_WORK = 3e9  # in one step
_ASCENT_STEPS = 1000
_SMALL_TIMETABLE = 150_000  # entries
_MOST_ENTRIES = 8_000_000
_HEATS = (1.5, 0.5, 5.0)  # by round: the first temperature, in gaps for each task
_COOLING = 100


class Improver:
    """Holds the best `plan` and `bound` so far, so that it can be stopped at any step."""

    def __init__(self, model: Model, plan: Plan) -> None:
        self._model, self.plan = model, plan
        self._cost, self.bound = model.price(plan), math.fsum(model.floors)
        self._seeds = count()
        self._setting_up = 0.0  # seconds that no clock interrupts, as last measured

    @property
    def proven(self) -> bool:
        return self._cost - self.bound <= _TOLERANCE * self._cost

    def search(self, budget: Budget) -> None:
        """Anneal in ever longer rounds, and try for a proof whenever the bound leaves few enough starts."""
        with suppress(OutOfTimeError):
            self._prepare(budget)
            for attempt in in_time(count() if budget.timed else range(_UNTIMED_ROUNDS), budget):
                if self.proven:
                    return
                work = _QUICK_WORK * len(self._model.tasks) * 4 ** min(attempt + 1, 20)
                self._anneal(_HEATS[attempt % len(_HEATS)] * self._gap_per_task, work, budget)
                self._discard_dear_starts(budget)
                if not self.proven and entries(self._model) <= _SMALL_TIMETABLE * (attempt + 1):
                    self._solve_exactly(0.5 * 3 ** min(attempt, 20), budget.share(0.5))

    def prove(self, budget: Budget) -> None:
        """Anneal once, for a plan that rules most starts out, and give the rest of the effort to the exact model."""
        with suppress(OutOfTimeError):
            self._prepare(budget.share(0.5))
        with suppress(OutOfTimeError):
            if self.proven:
                return
            self._anneal(_HEATS[0] * self._gap_per_task, 8 * _QUICK_WORK * len(self._model.tasks), budget.share(0.3))
            self._discard_dear_starts(budget)
            if not self.proven and entries(self._model) <= _MOST_ENTRIES:
                self._solve_exactly(math.inf if budget.timed else 20.0, budget)

    @property
    def _gap_per_task(self) -> float:
        return (self._cost - self.bound) / len(self._model.tasks)

    def _prepare(self, budget: Budget) -> None:
        model = self._model
        if self.proven:
            return
        cheapest = cheapest_first(model, budget)
        self._rules: Rules = rules_of(model, cheapest, cheapest)
        self._anneal(self._gap_per_task / 10, _QUICK_WORK * len(model.tasks), budget.share(0.25))
        if self.proven:
            return
        relaxation = Relaxation(model)
        steps = int(min(_ASCENT_STEPS, 2 * _MOST_UNTIMED_WORK / relaxation.step_work))
        relaxation.ascend(self._cost, _ASCENT_STEPS if budget.timed else steps, budget.share(0.25))
        self._relaxed = relaxation.bound()
        self.bound = max(self.bound, self._relaxed.value)
        self._discard_dear_starts(budget)

    def _discard_dear_starts(self, budget: Budget) -> None:
        """Keep only the starts that a plan as cheap as the best can use."""
        room = self._cost * (1 + _TOLERANCE) - self._relaxed.value
        kept = [regrets <= room for regrets in in_time(self._relaxed.regrets, budget)]
        regrets = [own[keep] for own, keep in zip(self._relaxed.regrets, kept, strict=True)]
        model = replace(self._model, starts=[own[keep] for own, keep in zip(self._model.starts, kept, strict=True)])
        self._rules = rules_of(model, cheapest_first(model, budget), ranked(model, regrets, budget))
        self._model, self._relaxed = model, replace(self._relaxed, regrets=regrets)

    def _anneal(self, hot: float, work: float, budget: Budget) -> None:
        searches = [Search(self._model, self._rules, [budget.seed, next(self._seeds)]) for _ in range(_THREADS)]
        work = work if budget.timed else min(work, _MOST_UNTIMED_WORK)
        with ThreadPoolExecutor(_THREADS) as threads:
            plans = list(threads.map(lambda s: s.anneal(self.plan, hot, hot / _COOLING, work, budget), searches))
        for plan in plans:
            self._offer(plan)

    def _solve_exactly(self, effort: float, budget: Budget) -> None:
        answer = solve_timetable(self._model, self.plan, effort, budget)
        if answer.plan is not None:
            self._offer(answer.plan)
            self.bound = self._cost if answer.proven else max(self.bound, min(answer.bound, self._cost))

    def _offer(self, plan: Plan) -> None:
        if (cost := self._model.price(plan)) < self._cost:
            self.plan, self._cost = plan, cost
