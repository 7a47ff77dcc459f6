from typing import Literal

from .._validation import Flag, Id, require_all_known
from ..impact._problem import EstateProblem


class ChangesProblem(EstateProblem):
    """Give every change a start, at the least expected cost in all."""

    kind: Literal["changes"]
    """The kind of problem."""
    leave_out: Flag = False
    """If the changes cannot all be scheduled, plan as many as possible and say why each of the others is left out."""
    keep: list[Id] = []
    """With `leave_out`: changes, most important first, each left out only for the sake of one earlier in this list."""

    def check(self) -> None:
        super().check()
        require_all_known(self.keep, {change.id for change in self.changes}, "change", ("keep",), repeats=True)
