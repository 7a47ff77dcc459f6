"""Chooses the changes that stay when not all can: first those to be kept, in their order, then as many as possible."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import count
from threading import Event
from typing import NamedTuple

import numpy as np

from .._kind import Budget
from ._board import rules_of, set_last_carrier
from ._clock import OutOfTimeError, in_time
from ._cores import core_around, decide_exactly
from ._exits import closing, with_exits
from ._model import UNUSED, Longs, Model, Plan
from ._narrowing import narrowed
from ._search import Search
from ._timetable import entries, solve_timetable

_EFFORTS = (1, 6, 36)
_ADMISSION_WORK = 400_000  # at effort 1
_FILLING_WORK = 10_000_000
_CROWDING_WORK = 100_000  # for each task, at effort 1
_MOST_UNTIMED_WORK = 1e9
_HEAT = 0.3  # in changes left out
_SMALL_TIMETABLE = 20_000  # entries
_MOST_UNDECIDED = 2  # in a row; after that, only the proofs that come quickly are tried


class Refusal(NamedTuple):
    """Proof that a task has no place while all its `rivals` stay. The `core` shows it, if a small one was found."""

    rivals: Longs
    core: Model | None = None


class Selection:
    """Holds a valid `plan`, with exits, at every step. A *required* task may no longer take its exit."""

    def __init__(self, model: Model, seed: int) -> None:
        self._whole, self._model = model, with_exits(model)
        # Starting everything as early as it can wastes the least room.
        self._rules = rules_of(self._model, self._model.starts, self._model.starts)
        self._search = Search(self._model, self._rules, [seed])
        self._seeds = count()
        self._first_exit = len(model.ids)
        self._required = np.zeros(len(model.tasks), bool)
        self._refusals: dict[int, Refusal] = {}
        self._undecided = 0
        self.plan: Plan = np.repeat([UNUSED, 0], [len(model.ids), len(model.tasks)])

    @property
    def left_out(self) -> Longs:
        return np.flatnonzero(self.plan[self._first_exit :] != UNUSED)

    def core(self, task: int) -> Model | None:
        """Changes and rules that leave no place for a task that is left out."""
        return self._refusals[task].core if self._is_refused(task) else None

    def choose(self, keep: Iterable[int], budget: Budget, opening: Budget) -> None:
        """The steps up to a first plan may use `opening`, and raise if that runs out; the rest stops with `budget`."""
        proving = budget.share(0.6)
        for task in in_time(keep, opening):
            for effort in _EFFORTS:
                if self._admit(task, effort, proving.share(0.3), opening) is not None or self._in_a_hurry:
                    break
        protected = self._required.copy()
        self._fill(opening)
        with suppress(OutOfTimeError):
            for effort in in_time(_EFFORTS if budget.timed else _EFFORTS[:-1], budget):
                self._require(np.flatnonzero(self._required & ~protected), required=False)
                self._crowd(effort, budget.share(0.4))
                if self._admit_the_rest(effort, budget):
                    return

    @property
    def _in_a_hurry(self) -> bool:
        return self._undecided >= _MOST_UNDECIDED

    def _fill(self, budget: Budget) -> None:
        """Give every task that is still out the first free start, the most urgent first."""
        model = self._whole
        last = [max((model.starts[own][-1] for own in options), default=0) for options in model.carriers]
        for task in reversed(range(len(last))):
            for earlier in model.predecessors[task]:
                last[earlier] = min(last[earlier], last[task] - 1)
        out = self.left_out
        self._insert(out[np.argsort(np.take(last, out))], budget)
        if (plan := self._search.repair(_FILLING_WORK, budget)) is not None:
            self.plan = plan

    def _insert(self, tasks: Longs, budget: Budget) -> None:
        """Show the plan on the board, with each of `tasks` at its first free start instead of its exit."""
        opened = self.plan.copy()
        opened[self._first_exit + tasks] = UNUSED
        self._search.switch_to(opened)
        self._search.construct(tasks, budget)

    def _crowd(self, effort: int, budget: Budget) -> None:
        """Trade tasks that stay for tasks that are out, for as long as that lets more stay."""
        work = float(effort * _CROWDING_WORK * len(self._required))
        while len(self.left_out) and not budget.expired():
            search = Search(self._model, self._rules, [budget.seed, next(self._seeds)])
            work = work if budget.timed else min(work, _MOST_UNTIMED_WORK)
            if not self._offer(search.anneal(self.plan, _HEAT, work, budget, Event())):
                break
            work *= 2
        if len(self.left_out) > 1 and entries(self._model) <= _SMALL_TIMETABLE:
            model = closing(self._model, np.flatnonzero(self._required))
            answer = solve_timetable(replace(model, cost=model.cost.round()), self.plan, 0.2, budget)
            if answer.plan is not None:
                self._offer(answer.plan)

    def _offer(self, plan: Plan) -> bool:
        """Take the plan if it is better, and return whether it leaves fewer out."""
        before, after = (
            (int((own[self._first_exit :] != UNUSED).sum()), self._model.price(own)) for own in (self.plan, plan)
        )
        if after < before:
            self.plan = plan
        return after[0] < before[0]

    def _admit_the_rest(self, effort: int, budget: Budget) -> bool:
        """Add whatever fits beside all that stay, and return whether it is proven that nothing else does."""
        settled, self._undecided = True, 0
        out = self.left_out.tolist()
        for position, task in in_time(enumerate(out), budget):
            stays = self.plan[self._first_exit :] == UNUSED
            if stays[task] or not stays[self._whole.predecessors[task]].all() or self._is_refused(task):
                continue
            self._require(np.flatnonzero(stays & ~self._required), required=True)
            fair_share = budget.share(min(0.5, 4 / (len(out) - position)) if len(out) > 1 else 0.8)
            settled &= self._admit(task, effort, fair_share, budget) is not None
        return settled

    def _is_refused(self, task: int) -> bool:
        if task not in self._refusals:
            return False
        return bool((self.plan[self._first_exit + self._refusals[task].rivals] == UNUSED).all())

    def _admit(self, task: int, effort: int, proving: Budget, searching: Budget) -> bool | None:
        """Require `task` too, if a plan allows it. None if the effort found neither such a plan nor a proof."""
        wanted = self._with_its_predecessors(task)
        if not all(self._whole.carriers[own] for own in wanted):
            return False
        self._require(wanted, required=True)
        self._search.forget_trouble(favour_long=effort > 1)
        work = _ADMISSION_WORK * (effort if self._in_a_hurry else effort**2)
        self._insert(wanted, searching)
        plan = self._search.repair(work, searching if effort == 1 else proving)
        answer = self._prove(task, effort, proving) if plan is None else plan
        self._undecided = self._undecided + 1 if answer is None else 0
        if isinstance(answer, np.ndarray):
            self.plan = answer
            return True
        self._require(wanted, required=False)
        if answer is None:
            return None
        self._refusals[task] = answer._replace(rivals=answer.rivals[answer.rivals != task])
        return False

    def _prove(self, task: int, effort: int, budget: Budget) -> Plan | Refusal | None:
        """After a search that failed: why the required tasks have no plan, or a plan after all."""
        required, whole = np.flatnonzero(self._required), self._whole
        with suppress(OutOfTimeError):
            trouble = self._search.trouble
            core = core_around(whole, task, required, trouble, effort, budget.share(0.7), quickly=self._in_a_hurry)
            if core is not None:
                return Refusal(np.array([whole.task_at[key] for key in core.tasks], np.int64), core)
            if not self._in_a_hurry:
                model = narrowed(closing(self._model, required), budget)
                if not all(model.carriers):
                    return Refusal(required)
                answer = decide_exactly(model, effort, budget)
                return Refusal(required) if answer.plan is None and answer.proven else answer.plan
        return None

    def _with_its_predecessors(self, task: int) -> Longs:
        """The task and all that it waits for, predecessors first, but for those that are required already."""
        found, pending = set(), [task]
        while pending:
            if (own := pending.pop()) not in found and not self._required[own]:
                found.add(own)
                pending += self._whole.predecessors[own]
        return np.array(sorted(found), np.int64)

    def _require(self, tasks: Longs, *, required: bool) -> None:
        self._required[tasks] = required
        for task in tasks:
            set_last_carrier(self._rules, task, self._model.carriers[task][0 if required else -1])
