"""Says in a manager's words why there is no plan."""

from collections.abc import Iterable, Iterator, Sequence

from .._kind import Conflict
from ..impact._curves import allowed_starts, spans
from ..impact._problem import Change
from ._model import Model, Order, Pool, Rule, inverted
from ._problem import ChangesProblem

_MOST_LISTED = 8


def without_any_start(problem: ChangesProblem, model: Model) -> list[Conflict]:
    """The changes that cannot be carried out even if nothing else is."""
    conflicts: list[Conflict] = []
    for task, options in enumerate(inverted(model.carries, len(model.tasks))):
        if model.carriers[task]:
            continue
        carriers = [problem.changes[option] for option in options]
        pinned = [change for change in carriers if change.pinned is not None]
        if len(pinned) > 1:
            ids = [change.id for change in pinned]
            message = f"{_listed(ids)} are pinned, but only one of them can carry out {model.tasks[task]}."
            conflict = Conflict(rule="bundle", ids=ids, message=message)
        elif pinned and allowed_starts(pinned[0], problem.horizon).any():
            continue  # It clashes with another pinned carrier, which is reported for the task that they share.
        else:
            change = pinned[0] if pinned else next(change for change in carriers if not change.replaces)
            conflict = _no_start(change, problem.horizon)
        if len(carriers) == 1 or conflict not in conflicts:
            conflicts.append(conflict)
    return conflicts


def explained(problem: ChangesProblem, core: Model) -> list[Conflict]:
    by_id = {change.id: change for change in problem.changes}
    changes = [by_id[key] for key in core.ids]
    return [
        *(_broken(rule, core) for rule in core.rules),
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


def _broken(rule: Rule, core: Model) -> Conflict:
    if isinstance(rule, Order):
        linked = _usable((option for link in rule.links for option in (link.first, link.then)), core)
        named = [key for key in (rule.first_id, rule.then_id) if key in core.ids]
        message = f"{rule.then_id} must wait for the {rule.wait_for} of {rule.first_id}."
        return Conflict(rule="after", ids=list(dict.fromkeys([*named, *linked])), message=message)
    ids = _usable(rule.users, core)
    if isinstance(rule, Pool):
        message = f"Running together, {_listed(ids)} would take down {rule.owner}, which none of them does alone."
        return Conflict(rule="pool", ids=ids, message=message, resource=rule.owner)
    if rule.rule == "item":
        message = f"{rule.id} can be held by one change at a time, and is needed by {_listed(ids)}."
    else:
        capacity = {0: "no changes", 1: "one change at a time"}.get(rule.capacity, f"{rule.capacity} changes at a time")
        message = f"The team {rule.id} can run {capacity}, and is needed by {_listed(ids)}."
    return Conflict(rule=rule.rule, ids=ids, message=message, resource=rule.id)


def _bundles(core: Model, changes: Sequence[Change], horizon: int) -> Iterator[Conflict]:
    for task, options in enumerate(inverted(core.carries, len(core.tasks))):
        key, usable = core.tasks[task], _usable(options, core)
        if key in usable:
            continue
        message = f"{key} must be carried out exactly once, by {_listed(usable, 'or')}."
        yield Conflict(rule="bundle", ids=list(dict.fromkeys([key, *usable])), message=message)
        single = next(changes[option] for option in options if core.ids[option] == key)
        if not allowed_starts(single, horizon).any():
            yield _no_start(single, horizon)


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
