"""The entries of `steps`: calls of items, and blocks of branches."""

import math
from collections.abc import Collection, Iterator, Sequence
from typing import Annotated, Any

from pydantic import BeforeValidator

from .._errors import Path, ProblemError
from .._limits import NESTING
from .._validation import Id, Record, Share, require_known

CHANCE_TOLERANCE = 1e-6
_ROUNDING = 1e-12


def _step(value: Any) -> Any:
    # Left to the union, a fault would be reported once for each of its members, with their names in the path.
    if isinstance(value, dict):
        _check_depth(value)
        return Block.model_validate(value)
    if not (isinstance(value, str) and value):
        raise ValueError("should be the id of an item, or an object with branches")
    return value


def _check_depth(block: dict[str, Any]) -> None:
    blocks, depth = [block], 0
    while blocks:
        depth += 1
        NESTING.check(depth)
        blocks = _objects_in(_objects_in(blocks, "branches"), "steps")


def _objects_in(parents: list[dict[str, Any]], field: str) -> list[dict[str, Any]]:
    lists = (parent[field] for parent in parents if isinstance(parent.get(field), list | tuple))
    return list({id(entry): entry for entries in lists for entry in entries if isinstance(entry, dict)}.values())


class Branch(Record):
    """One way through a block."""

    chance: Share
    """The share of the instances reaching the block that go this way."""
    steps: list["Step"]
    """The items that they call, in order, and further blocks."""


class Block(Record):
    """A choice. Each instance takes at most one branch, whatever it took elsewhere."""

    branches: list[Branch]
    """The chances add up to at most 1. The other instances skip the block."""

    def ways(self) -> list[tuple[float, list["Step"]]]:
        """The chance and the steps of each way that can be taken, skipping included."""
        ways = [(branch.chance, branch.steps) for branch in self.branches if branch.chance]
        total = math.fsum(chance for chance, _ in ways)
        if total < 1 - _ROUNDING:
            return [*ways, (1 - total, [])]
        return [(chance / total, steps) for chance, steps in ways]


Step = Annotated[Id | Block, BeforeValidator(_step)]
Branch.model_rebuild()
Block.model_rebuild()


def called(steps: Sequence[Step]) -> list[str]:
    """The items that the steps name, in every branch, as they are written."""
    keys = []
    for step in steps:
        if isinstance(step, str):
            keys.append(step)
        else:
            keys += [key for branch in step.branches for key in called(branch.steps)]
    return keys


def sequel(steps: Sequence[Step], key: str, occurrence: int) -> list[Step]:
    """The steps that follow a call of `key`. Its occurrences are counted from 1, as they are written."""
    places = list(_places(steps, key, []))
    return [step for siblings, position in places[occurrence - 1] for step in siblings[position + 1 :]]


_Place = list[tuple[Sequence[Step], int]]  # a position in a list of steps, then those of the blocks around it


def _places(steps: Sequence[Step], key: str, around: _Place) -> Iterator[_Place]:
    for position, step in enumerate(steps):
        if isinstance(step, Block):
            for branch in step.branches:
                yield from _places(branch.steps, key, [(steps, position), *around])
        elif step == key:
            yield [(steps, position), *around]


def check_steps(steps: Sequence[Step], items: Collection[str], path: Path) -> None:
    for position, step in enumerate(steps):
        if isinstance(step, str):
            require_known(step, items, "item", (*path, position))
            continue
        total = math.fsum(branch.chance for branch in step.branches)
        if total > 1 + CHANCE_TOLERANCE:
            raise ProblemError(f"the chances add up to {total:.9g}, more than 1", (*path, position, "branches"))
        for number, branch in enumerate(step.branches):
            check_steps(branch.steps, items, (*path, position, "branches", number, "steps"))


def size(steps: Sequence[Step], sizes: dict[str, int]) -> int:
    """The calls and branches in the steps, given those in each item that has steps."""
    return sum(
        sizes.get(step, 1) if isinstance(step, str) else 1 + sum(1 + size(way.steps, sizes) for way in step.branches)
        for step in steps
    )
