"""The whole problem as one covering program: a row for each service in each stage."""

from typing import NamedTuple

import numpy as np

from ._effort import Effort
from ._model import CLOSED, OPEN, Ints, Lists, Model

_MOST_ENTRIES = 6_000_000


class Program(NamedTuple):
    """Each row needs one of its sites to be open, or activated in the row's stage. Stage 0 is normal operation."""

    rows: Lists
    stage_start: Ints  # where each stage's rows begin
    scenario: Ints  # by stage; -1 for normal operation
    complete: bool  # If not, scenarios were left out, and the program still gives a lower bound.


def program_of(model: Model, effort: Effort) -> Program:
    """The likeliest scenarios come first, for as long as the effort and the room last."""
    sites_of, services_at = model.graph
    normal = sites_of.keeping(model.rules != CLOSED)
    stages = [_unsettled(model, normal)]
    scenarios, entries, complete = [-1], len(normal.items), True
    for scenario in np.argsort(-model.probability, kind="stable"):
        if model.probability[scenario] == 0:
            break
        if entries > _MOST_ENTRIES or effort.spent():
            complete = False
            break
        # A service that loses no site runs on at its normal one, and a stranded one asks for nothing.
        hit = np.zeros(sites_of.size, np.bool_)
        hit[services_at.select(np.flatnonzero(model.down[scenario])).items] = True
        rows = _unsettled(model, sites_of.select(np.flatnonzero(hit)).keeping(~model.down[scenario]))
        stages.append(rows)
        scenarios.append(int(scenario))
        entries += len(rows.items)
    rows = Lists.of_lengths(np.concatenate([s.lengths() for s in stages]), np.concatenate([s.items for s in stages]))
    return Program(rows, np.cumsum([0, *(stage.size for stage in stages)]), np.array(scenarios), complete)


def _unsettled(model: Model, rows: Lists) -> Lists:
    return rows.select(np.flatnonzero((rows.lengths() > 0) & (rows.keeping(model.rules == OPEN).lengths() == 0)))
