"""The ways through a process: from its flat list of steps to choices between branches, and their rules."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import groupby
from typing import TYPE_CHECKING

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from core import wording

if TYPE_CHECKING:
    from cmdb.models import ProcessStep

ALL = Decimal(100)


@dataclass
class Branch:
    name: str
    steps: list["ProcessStep"] = field(default_factory=list)

    @property
    def shares(self) -> list[Decimal]:
        return sorted({Decimal(step.share_percent) for step in self.steps if step.share_percent is not None})

    @property
    def percent(self) -> Decimal:
        return max(self.shares, default=Decimal(0))


@dataclass
class Choice:
    name: str
    branches: list[Branch]

    @property
    def skipping_percent(self) -> Decimal:
        return ALL - sum(branch.percent for branch in self.branches)


def route_of(steps: Iterable["ProcessStep"]) -> list["ProcessStep | Choice"]:
    """The steps that all instances take, and the choices between them. `steps` are in order."""
    route: list[ProcessStep | Choice] = []
    for choice, run in groupby(steps, lambda step: step.choice if step.branch else None):
        if choice is None:
            route += run
            continue
        branches: dict[str, Branch] = {}
        for step in run:
            branches.setdefault(step.branch, Branch(step.branch)).steps.append(step)
        route.append(Choice(choice, list(branches.values())))
    return route


def check_route(steps: Iterable["ProcessStep"]) -> None:
    """`steps` are all those of one process, stored or about to be."""
    in_order = sorted(steps, key=lambda step: (step.position, step.pk is None, step.pk or 0))
    seen: dict[str, Choice] = {}
    for choice in (part for part in route_of(in_order) if isinstance(part, Choice)):
        if (earlier := seen.setdefault(choice.name, choice)) is not choice:
            message = _(
                "Other steps stand between the branches “%(first)s” and “%(second)s”. Put the steps of one choice "
                "next to each other, or give the later ones a choice of their own."
            )
            words = {"first": earlier.branches[-1].name, "second": choice.branches[0].name}
            raise ValidationError({"choice": message % words})
    for choice in seen.values():
        if fault := _fault_of_shares(choice):
            raise ValidationError({"share_percent": fault})


def _fault_of_shares(choice: Choice) -> str | None:
    for branch in choice.branches:
        if not branch.shares:
            return _("The branch “%s” needs its share of the instances, on one of its steps.") % branch.name
        if len(branch.shares) > 1:
            message = _("The branch “%(branch)s” has different shares: %(shares)s. Give it on one of its steps only.")
            return message % {"branch": branch.name, "shares": ", ".join(map(_percent, branch.shares))}
    if choice.skipping_percent < 0:
        message = _(
            "The shares of %(branches)s add up to %(total)s, but an instance takes only one branch of a choice. "
            "Lower them, or put branches that do not exclude each other in different choices."
        )
        names = wording.listing(f"“{branch.name}”" for branch in choice.branches)
        return message % {"branches": names, "total": _percent(ALL - choice.skipping_percent)}
    return None


def _percent(share: Decimal) -> str:
    return f"{wording.number(share)}%"
