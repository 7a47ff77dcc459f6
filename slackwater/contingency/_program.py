"""The whole problem as one covering program: a row for each service in each stage."""

from typing import NamedTuple

import numpy as np

from ._effort import Effort
from ._model import CLOSED, OPEN, Flags, Ints, Lists, Model, in_scenario

_MOST_ENTRIES = 6_000_000


class Program(NamedTuple):
    """Each row needs one of its sites to be open, or activated in the row's stage. Stage 0 is normal operation."""

    rows: Lists
    slow: Flags  # by entry: activating the site is of no use to this row
    stage_start: Ints  # where each stage's rows begin
    scenario: Ints  # by stage; -1 for normal operation
    complete: bool  # If not, scenarios were left out, and the program still gives a lower bound.


def program_of(model: Model, effort: Effort) -> Program:
    """The likeliest scenarios come first, for as long as the effort and the room last."""
    sites_of, services_at = model.graph
    normal = sites_of.keeping(model.rules != CLOSED)
    marked = sites_of._replace(
        items=sites_of.items + len(model.rules) * model.slow
    )  # A slow site gets a second number.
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
        asking = np.flatnonzero(hit & ~in_scenario(model.excused, scenario))
        rows = _unsettled(model, marked.select(asking).keeping(np.tile(~model.down[scenario], 2)))
        stages.append(rows)
        scenarios.append(int(scenario))
        entries += len(rows.items)
    items = np.concatenate([stage.items for stage in stages])
    slow = items >= len(model.rules)
    items[slow] -= len(model.rules)
    rows = Lists.of_lengths(np.concatenate([stage.lengths() for stage in stages]), items)
    return Program(rows, slow, np.cumsum([0, *(stage.size for stage in stages)]), np.array(scenarios), complete)


def _unsettled(model: Model, rows: Lists) -> Lists:
    return rows.select(np.flatnonzero(rows.keeping(np.tile(model.rules == OPEN, 2)).lengths() == 0))
