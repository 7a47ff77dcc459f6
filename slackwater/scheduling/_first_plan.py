"""The plan from which every method starts: of all changes, or with `leave_out` of as many as can stay."""

from contextlib import suppress
from typing import NamedTuple

from .._kind import Budget, Conflict
from ._clock import OutOfTimeError, in_time
from ._conflicts import crowded_out, explained, waiting_in_vain, without_any_start
from ._exits import what_stays
from ._feasibility import greedy_plan, plan_or_core
from ._model import Model, Plan
from ._narrowing import narrowed
from ._problem import ChangesProblem
from ._selection import Selection

_SELECTION_SHARE = 0.6  # of the time, at most; the rest is for the cost


class Start(NamedTuple):
    model: Model  # of the changes that stay
    plan: Plan
    left_out: dict[str, list[Conflict]]


def first_plan(problem: ChangesProblem, model: Model, budget: Budget, opening: Budget) -> Start | list[Conflict] | None:
    """Or why there is none; None if the effort settled nothing. Steps that have no alternative may use `opening`."""
    stuck = without_any_start(problem, model)
    if stuck and not problem.leave_out:
        return list({conflict["message"]: conflict for conflict in stuck.values()}.values())
    narrow = narrowed(model, opening)
    if (plan := greedy_plan(narrow, budget, opening)) is not None:
        return Start(narrow, plan, {})
    if problem.leave_out:
        return _partial_plan(problem, model, stuck, budget, opening)
    found = plan_or_core(model, narrow, budget)
    if isinstance(found, Model):
        return explained(problem, found)
    return None if found is None else Start(narrow, found, {})


def _partial_plan(
    problem: ChangesProblem, model: Model, stuck: dict[str, Conflict], budget: Budget, opening: Budget
) -> Start:
    selection = Selection(model, budget.seed)
    keep = dict.fromkeys(task for key in problem.keep for task in model.carries[model.option_at[key]])
    selection.choose(keep, budget.share(_SELECTION_SHARE), opening)
    out = {model.tasks[task]: task for task in selection.left_out.tolist()}

    def reasons(key: str) -> list[Conflict]:
        if key in stuck:
            return [stuck[key]]
        if waiting := waiting_in_vain(problem.changes[model.option_at[key]], out):
            return waiting
        core = selection.core(out[key])
        return explained(problem, core) if core else crowded_out(problem, model, key, selection.plan)

    left_out = {key: reasons(key) for key in in_time(model.ids, opening) if key in out}
    rest, plan = what_stays(model, selection.plan)
    if rest.tasks:
        with suppress(OutOfTimeError):
            rest = narrowed(rest, budget)
            if (greedy := greedy_plan(rest, budget, budget)) is not None:
                plan = min(greedy, plan, key=rest.price)
    return Start(rest, plan, left_out)
