"""Which changes could get in each other's way, whatever their times."""

from collections.abc import Collection, Sequence
from functools import cached_property
from typing import Any

from changes.conflicts.redundancy import item_names, outages
from changes.kinship import parents_and_children
from changes.models import Change


class Rivals:
    def __init__(self, changes: Sequence[Change], estate: list[dict[str, Any]]) -> None:
        self._changes, self._estate = changes, estate
        self._items = {change: {item.pk for item in change.items.all()} for change in changes}
        self._firsts = {change: set(change.after.all()) for change in changes}
        self.kin = parents_and_children(set().union(*self._items.values()))

    def clash(self, one: Change, other: Change) -> bool:
        """Whether a rule might keep the two from overlapping. It errs towards yes."""
        return bool(
            self._items[one] & self._items[other]
            or (one.team_id and one.team_id == other.team_id)
            or (one.assignee_id and one.assignee_id == other.assignee_id)
            or one in self._firsts[other]
            or other in self._firsts[one]
            or any({(a, b), (b, a)} & self.kin for a in self._items[one] for b in self._items[other])
            or self._weakened[one] & self._weakened[other]
        )

    def cause_an_outage(self, changes: Collection[Change]) -> bool:
        """Whether together they take down something that none does alone."""
        alone = {item_names(change) for change in changes}
        together = frozenset[str]().union(*alone)
        down = {names: set(outage["down"]) for names, outage in outages(self._estate, {together, *alone}).items()}
        return bool(down[together].difference(*(down[names] for names in alone)))

    @cached_property
    def _weakened(self) -> dict[Change, set[str]]:
        found = outages(self._estate, set(map(item_names, self._changes)))
        return {change: set(found[item_names(change)]["weakened"]) for change in self._changes}
