"""One rule that a start would break."""

from dataclasses import dataclass
from datetime import timedelta

from changes.models import Change

RULES = (
    "past",
    "dates",
    "window",
    "freeze",
    "site",
    "item",
    "parent",
    "child",
    "team",
    "person",
    "redundancy",
    "order",
)
# A manager may know better than these. The others cannot be kept by anyone, or take something down.
_OVERRIDABLE = frozenset({"dates", "window", "freeze", "site", "parent", "child"})


@dataclass(frozen=True)
class Conflict:
    rule: str
    message: str
    changes: tuple[Change, ...] = ()
    overlap: timedelta | None = None

    @property
    def overridable(self) -> bool:
        return self.rule in _OVERRIDABLE

    @property
    def overlap_minutes(self) -> float | None:
        return None if self.overlap is None else self.overlap / timedelta(minutes=1)
