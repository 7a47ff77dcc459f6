"""Says in a manager's words why there is no plan."""

from collections.abc import Collection, Iterable, Iterator, Sequence

from .._kind import Conflict
from ..impact._curves import allowed_starts, spans
from ..impact._problem import Change
from ._model import Model, Order, Plan, Pool, Rule, inverted
from ._obstacles import blocked_starts
from ._problem import ChangesProblem

_MOST_LISTED = 8
_MOST_OBSTACLES = 2


def without_any_start(problem: ChangesProblem, model: Model) -> dict[str, Conflict]:
    """The changes that cannot be carried out even if nothing else is."""
    offered = inverted(model.carries, len(model.tasks))
    pins = [[option for option in options if problem.changes[option].pinned is not None] for options in offered]
    conflicts: dict[str, Conflict] = {}
    for task, key in enumerate(model.tasks):
        if model.carriers[task]:
            continue
        # Its pinned bundle may clash with another pin over a different one of its changes.
        related = [task, *(other for option in pins[task] for other in model.carries[option])]
        if (contested := next((other for other in related if len(pins[other]) > 1), None)) is not None:
            ids = [model.ids[option] for option in pins[contested]]
            message = f"{_listed(ids)} are pinned, but only one of them can carry out {model.tasks[contested]}."
            conflicts[key] = Conflict(rule="bundle", ids=ids, message=message)
        else:
            option = pins[task][0] if pins[task] else model.option_at[key]
            conflicts[key] = _no_start(problem.changes[option], problem.horizon)
    return conflicts


def waiting_in_vain(change: Change, left_out: Collection[str]) -> list[Conflict]:
    """That `change` waits for changes that are left out, if it does."""
    missing = list(dict.fromkeys(rule.change for rule in change.after if rule.change in left_out))
    message = f"{change.id} must wait for {_listed(missing)}, which {'are' if missing[1:] else 'is'} left out."
    return [Conflict(rule="after", ids=[*missing, change.id], message=message)] if missing else []


def crowded_out(problem: ChangesProblem, model: Model, key: str, plan: Plan) -> list[Conflict]:
    """For want of a core: the rules that take most of a change's starts in `plan`, each with its nearest rivals."""
    own = model.option_at[key]
    option = own if len(model.starts[own]) else model.carriers[model.task_at[key]][0]
    rules = [model.rules[rule] for rule in model.rules_by_option[option]]
    blocks = sorted(((*blocked_starts(model, rule, option, plan), rule) for rule in rules), key=lambda own: -own[0])
    conflicts = []
    for count, rivals, rule in blocks[:_MOST_OBSTACLES]:
        if count:
            ids = [model.ids[user] for user in [option, *rivals]][:_MOST_LISTED]
            others = max(0, 1 + len(rivals) - len(ids))
            conflicts.append(_broken(rule, ids, model, others))
    if not len(model.starts[own]):
        conflicts.append(_carried_once(key, _usable(model.carriers[model.task_at[key]], model)))
    return [*conflicts, *_times([problem.changes[option]], problem.horizon)]


def explained(problem: ChangesProblem, core: Model) -> list[Conflict]:
    by_id = {change.id: change for change in problem.changes}
    changes = [by_id[key] for key in core.ids]
    return [
        *(_broken(rule, _usable(rule.users, core), core) for rule in core.rules),
        *_bundles(core, changes, problem.horizon),
        *_times([change for change, starts in zip(changes, core.starts, strict=True) if len(starts)], problem.horizon),
    ]


def _no_start(change: Change, horizon: int) -> Conflict:
    last = horizon - 1 if change.deadline is None else min(change.deadline, horizon - 1)
    if change.pinned is not None:
        rule, reason = "pinned", f"is pinned to slot {change.pinned}, after the plan's last slot, {horizon - 1}"
    elif change.earliest > last:
        rule, reason = "dates", f"may not start before slot {change.earliest}, but must start by slot {last}"
    else:
        rule, reason = "windows", f"has no window open in {_slots([[change.earliest, last + 1]])}, when it may start"
    return Conflict(rule=rule, ids=[change.id], message=f"{change.id} {reason}.")


def _broken(rule: Rule, ids: list[str], core: Model, others: int = 0) -> Conflict:
    """`ids` are the changes that the rule binds, and there may be `others`."""
    if isinstance(rule, Order):
        named = [key for key in (rule.first_id, rule.then_id) if key in core.ids]
        message = f"{rule.then_id} must wait for the {rule.wait_for} of {rule.first_id}."
        return Conflict(rule="after", ids=list(dict.fromkeys([*named, *ids])), message=message)
    users = _listed([*ids, *[""] * others])
    if isinstance(rule, Pool):
        message = f"Running together, {users} would take down {rule.owner}, which none of them does alone."
        return Conflict(rule="pool", ids=ids, message=message, resource=rule.owner)
    if rule.rule in ("item", "held"):
        message = f"{rule.id} can be held by one change at a time, and is needed by {users}."
    else:
        capacity = {0: "no changes", 1: "one change at a time"}.get(rule.capacity, f"{rule.capacity} changes at a time")
        message = f"The team {rule.id} can run {capacity}, and is needed by {users}."
    return Conflict(rule=rule.rule, ids=ids, message=message, resource=rule.id)


def _bundles(core: Model, changes: Sequence[Change], horizon: int) -> Iterator[Conflict]:
    for task, options in enumerate(inverted(core.carries, len(core.tasks))):
        key, usable = core.tasks[task], _usable(options, core)
        if key in usable:
            continue
        yield _carried_once(key, usable)
        single = next(changes[option] for option in options if core.ids[option] == key)
        if not allowed_starts(single, horizon).any():
            yield _no_start(single, horizon)


def _carried_once(key: str, carriers: list[str]) -> Conflict:
    message = f"{key} must be carried out exactly once, by {_listed(carriers, 'or')}."
    return Conflict(rule="bundle", ids=list(dict.fromkeys([key, *carriers])), message=message)


def _times(changes: Sequence[Change], horizon: int) -> Iterator[Conflict]:
    if pinned := [change for change in changes if change.pinned is not None]:
        facts = [f"{change.id} is pinned to slot {change.pinned}" for change in pinned]
        yield Conflict(rule="pinned", ids=[change.id for change in pinned], message=f"{_listed(facts)}.")
    movable: dict[tuple[str, str], list[str]] = {}
    for change in changes:
        if change.pinned is None:
            rule = "dates" if change.windows is None else "windows"
            movable.setdefault((rule, _slots(spans(allowed_starts(change, horizon)))), []).append(change.id)
    for rule in "dates", "windows":
        groups = {slots: ids for (own_rule, slots), ids in movable.items() if own_rule == rule}
        facts = [f"{_listed(ids)} may start only in {slots}" for slots, ids in groups.items()]
        if facts:
            more = "; and so on" if len(facts) > _MOST_LISTED else ""
            ids = [key for own in groups.values() for key in own]
            yield Conflict(rule=rule, ids=ids, message=f"{'; '.join(facts[:_MOST_LISTED])}{more}.")


def _usable(options: Iterable[int], core: Model) -> list[str]:
    return [core.ids[option] for option in dict.fromkeys(options) if len(core.starts[option])]


def _slots(runs: list[list[int]]) -> str:
    parts = [str(first) if end == first + 1 else f"{first}–{end - 1}" for first, end in runs]
    return f"{'slot' if len(parts) == 1 and parts[0].isdecimal() else 'slots'} {_listed(parts)}"


def _listed(words: Sequence[str], joint: str = "and") -> str:
    if len(words) > _MOST_LISTED:
        words = [*words[: _MOST_LISTED - 1], f"{len(words) - _MOST_LISTED + 1} more"]
    return f"{', '.join(words[:-1])} {joint} {words[-1]}" if len(words) > 1 else "".join(words)
