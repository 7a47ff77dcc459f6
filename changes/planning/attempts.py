"""Solving for a schedule, and again with more room while changes are left out."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .problem import OpenChanges, Rank

Json = dict[str, Any]

_MOST_RETRIES = 3


@dataclass(frozen=True)
class Attempt:
    changes: OpenChanges
    problem: Json
    result: Json

    @property
    def involved(self) -> set[str]:
        """What was left out, and what was in its way."""
        return {key for conflicts in self.result["left_out"].values() for one in conflicts for key in one["ids"]}

    @property
    def loss(self) -> list[Rank]:
        """Less is better: the ranks of the changes without a start, highest first."""
        placed = {change for key in self.result["starts"] for change in self.changes.carried_by(key)[1]}
        return sorted(map(self.changes.rank, set(self.changes.rows.values()) - placed), reverse=True)


def attempts(changes: OpenChanges, solve: Callable[[Json], Json]) -> list[Attempt]:
    """The last is the schedule. One before it tells why any pinned change that the last leaves aside did not fit."""

    def attempt(changes: OpenChanges) -> Attempt:
        problem = changes.problem()
        return Attempt(changes, problem, solve(problem))

    best = latest = attempt(changes)
    for _retry in range(_MOST_RETRIES):
        if not (latest.involved and (roomier := latest.changes.without_notice(latest.involved))):
            break
        latest = attempt(roomier)
        # Nobody loses their notice for nothing.
        best = latest if latest.loss < best.loss else best
    around_pins = best.changes.around_pins(best.result["left_out"])
    return [best, attempt(around_pins)] if around_pins else [best]
