from typing import Literal

from ..impact._problem import EstateProblem


class ChangesProblem(EstateProblem):
    """Give every change a start, at the least expected cost in all."""

    kind: Literal["changes"]
    """The kind of problem."""
