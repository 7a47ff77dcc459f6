"""Which kernels a problem with optional fields needs, and how each set of them is compiled."""

from collections import Counter

import numpy as np

from ..._compiling import Compiler
from .._effort import Effort
from .._frame import quick_bound, sample
from .._model import estate_of
from .._problem import ContingencyProblem
from .._turns import compile_turns
from ._building import Builder
from ._layouts import Layout
from ._terms import Case, case_of
from ._walk import anneal

_MOST_INTERPRETED = 20_000  # entries


def is_small(problem: ContingencyProblem) -> bool:
    """Whether uncompiled kernels make a layout in moments, and CP-SAT alone has a fair chance."""
    entries = len(problem.scenarios) * len(problem.sites) + len(problem.services)
    if entries > _MOST_INTERPRETED:
        return False
    hits = Counter(site for scenario in problem.scenarios for site in scenario.down)
    for service in problem.services:
        entries += len(service.sites) * (1 + max((hits[site] for site in service.sites), default=0))
        if entries > _MOST_INTERPRETED:
            return False
    return True


def compilers_of_search(case: Case) -> list[Compiler]:
    return [compile_board, compile_turns, *([] if case.first_stage_given else [compile_walk])]


def compile_board() -> None:
    builder, layout = _sample_layout()
    builder.board(layout.opened, layout.homes)
    quick_bound(builder.case.estate.model)


def compile_walk() -> None:
    anneal(*_sample_layout(), Effort(0), np.random.default_rng(0))


def _sample_layout() -> tuple[Builder, Layout]:
    builder = Builder(case_of(estate_of(sample(capacity=2))))
    layout = builder.answer(builder.house(np.ones(3, np.bool_), Effort()), Effort())
    assert layout is not None
    return builder, layout
