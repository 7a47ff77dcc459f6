"""From a valid plan to the best one that the budget allows, and a bound that says how good that is."""

import math
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from itertools import count
from threading import Event

from .._kind import Budget
from ._board import Rules, rules_of
from ._clock import OutOfTimeError, check_time, in_time
from ._merging import merged
from ._model import Model, Plan
from ._relaxation import Bound, Relaxation
from ._search import Search, cheapest_first, ranked
from ._timetable import entries, solve_timetable

_TOLERANCE = 1e-10  # of the cost: what rounding can hide
_THREADS = 2
_QUICK_WORK = 200_000  # for each task
_FULL_SIZE = 160  # tasks; fewer are easier each, and begin with less work
_COOLING_SHARE = 0.97  # of a round's time; the rest is for merging its plans
_GROWTH = 4  # of the work, from round to round
_UNTIMED_WORK = 16 * _QUICK_WORK  # for each task, in the last round
_MOST_UNTIMED_WORK = 3e9  # in one step
_ASCENT_STEPS = 1000
_SECONDS_PER_START = 2e-6  # with less time than this, the bound would be weak, and cost the plan too much
# First temperatures, in gaps for each task. Costs span orders of magnitude, and the dearest changes must move too.
_QUICK_HEAT = 1.0
_HEATS = (20.0, 10.0, 40.0)  # by round
# Sizes of the exact model, in entries:
_TINY_TIMETABLE = 40_000
_SMALL_TIMETABLE = 150_000
_LARGEST_UNTIMED_TIMETABLE = 1_500_000
_LARGEST_TIMETABLE = 8_000_000


class Improver:
    """Holds the best `plan` and `bound` so far, so that it can be stopped at any step."""

    _rules: Rules
    _relaxed: Bound

    def __init__(self, model: Model, plan: Plan) -> None:
        self._model, self.plan = model, plan
        self._cost, self.bound = model.price(plan), math.fsum(model.floors)
        self._seeds = count()
        self._first_gap = self._cost - self.bound
        self._quick_work = _QUICK_WORK * len(model.tasks) * min(1.0, max(0.1, len(model.tasks) / _FULL_SIZE))
        self._last_round = 0.0  # in seconds

    @property
    def proven(self) -> bool:
        return self._cost - self.bound <= _TOLERANCE * self._cost

    def search(self, budget: Budget) -> None:
        with suppress(OutOfTimeError):
            self._prepare(budget)
            self._alternate(budget)

    def prove(self, budget: Budget) -> None:
        """Anneal once, for a plan that rules most starts out, and give the rest of the effort to the exact model."""
        with suppress(OutOfTimeError):
            self._prepare(budget)
            if self.proven:
                return
            self._anneal(_HEATS[0], 2 * _GROWTH * self._quick_work, budget.share(0.3))
            self._discard_dear_starts(budget)
            if budget.timed:
                self._solve_exactly(_LARGEST_TIMETABLE, math.inf, budget)
                # There is time left only if the exact model was too large for it.
                self._alternate(budget)
            else:
                self._solve_exactly(_LARGEST_UNTIMED_TIMETABLE, 15.0, budget)

    def _prepare(self, budget: Budget) -> None:
        """Anneal briefly, to give the ascent of the bound a cost to aim at."""
        model = self._model
        if self.proven:
            return
        cheapest = cheapest_first(model, budget)
        self._rules = rules_of(model, cheapest, cheapest)
        if budget.remaining() < _SECONDS_PER_START * model.size:
            self._anneal(_QUICK_HEAT, math.inf, budget)
            raise OutOfTimeError
        self._anneal(_QUICK_HEAT, self._quick_work, budget.share(0.25))
        if self.proven:
            return
        check_time(budget)
        relaxation = Relaxation(model)
        affordable = _ASCENT_STEPS if budget.timed else int(_MOST_UNTIMED_WORK / relaxation.step_work)
        relaxation.ascend(self._cost, min(_ASCENT_STEPS, affordable), budget.share(0.3))
        self.bound = max(self.bound, relaxation.value)
        self._first_gap = self._cost - self.bound
        check_time(budget)
        self._relaxed = relaxation.bound()
        self._discard_dear_starts(budget)

    def _alternate(self, budget: Budget) -> None:
        """Anneal in ever longer rounds, and try for a proof whenever the bound leaves few enough starts."""
        work, effort = self._quick_work, 0.125
        for attempt in in_time(count(), budget):
            if self.proven or (not budget.timed and work >= _UNTIMED_WORK * len(self._model.tasks)):
                return
            small = _SMALL_TIMETABLE * attempt or _TINY_TIMETABLE
            if entries(self._model) > small and budget.remaining() < _GROWTH * (1 + _GROWTH / 2) * self._last_round:
                # One long last round does more than two, of which the second would be cut short.
                self._anneal(_HEATS[0], math.inf, budget)
                return
            work *= _GROWTH
            self._anneal(_HEATS[attempt % len(_HEATS)], work, budget.share(0.8))
            self._discard_dear_starts(budget)
            self._solve_exactly(small, effort, budget.share(0.7))
            effort *= _GROWTH

    def _discard_dear_starts(self, budget: Budget) -> None:
        """Keep only the starts that a plan as cheap as the best can use."""
        room = self._cost * (1 + _TOLERANCE) - self._relaxed.value
        starts, regrets = [], []
        for own, regret, chosen in in_time(
            zip(self._model.starts, self._relaxed.regrets, self.plan, strict=True), budget
        ):
            kept = (regret <= room) | (own == chosen)
            starts.append(own[kept])
            regrets.append(regret[kept])
        model = replace(self._model, starts=starts)
        self._rules = rules_of(model, cheapest_first(model, budget), ranked(model, regrets, budget))
        self._model, self._relaxed = model, replace(self._relaxed, regrets=regrets)

    def _anneal(self, heat: float, work: float, budget: Budget) -> None:
        if budget.expired():
            return
        began, hot = time.monotonic(), heat * self._first_gap / len(self._model.tasks)
        work = work if budget.timed else min(work, _MOST_UNTIMED_WORK)
        searches = [Search(self._model, self._rules, [budget.seed, next(self._seeds)]) for _ in range(_THREADS)]
        cancelled, cooling = Event(), budget.share(_COOLING_SHARE)
        with ThreadPoolExecutor(_THREADS) as threads:
            try:
                runs = [threads.submit(search.anneal, self.plan, hot, work, cooling, cancelled) for search in searches]
                plans = [run.result() for run in runs]
            finally:
                cancelled.set()  # or Ctrl-C would wait for the round to end
        self._last_round = time.monotonic() - began
        # A search that ended worse on the whole has still done better somewhere.
        with suppress(OutOfTimeError):
            self._offer(min(plans, key=self._model.price))
            for plan in in_time([*plans, *(search.plan for search in searches)], budget):
                self._offer(merged(self._model, self.plan, plan))

    def _solve_exactly(self, most_entries: int, effort: float, budget: Budget) -> None:
        if self.proven or entries(self._model) > most_entries:
            return
        answer = solve_timetable(self._model, self.plan, effort, budget)
        if answer.plan is not None:
            self._offer(answer.plan)
            self.bound = self._cost if answer.proven else max(self.bound, min(answer.bound, self._cost))

    def _offer(self, plan: Plan) -> None:
        if (cost := self._model.price(plan)) < self._cost:
            self.plan, self._cost = plan, cost
