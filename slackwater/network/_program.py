"""The integer program, whose rows are found as they are needed.

Its columns are, in this order: each link is opened; each arc is in the normal tree, which points away from the first
required site; each link is activated, scenario by scenario. The normal tree enters every set of sites that has a
required site but not the first. In a scenario, open and activated links that are up cross every cut and partition.
"""

from typing import NamedTuple

import numpy as np

from ._cuts import cut_buffer, find_cuts, find_partition, read_cuts, room_for
from ._model import Floats, Ints
from ._plans import Search

_VIOLATION = 1e-6
_CREEP = 0.01
_ROWS_A_SITE = 3  # in one round


class Row(NamedTuple):
    """The sum of these columns is at least `least`."""

    columns: Ints
    least: int


class Program:
    def __init__(self, search: Search) -> None:
        self._search, self._model = search, search.model
        model = search.model
        activating = np.outer(model.probability[1:], model.recourse)
        # A link that may be opened for no more is never worth activating.
        activating[activating >= model.opening] = np.inf
        self.costs: Floats = np.concatenate([model.opening, np.zeros(2 * model.links), activating.ravel()])
        self._by_cost = np.argsort(model.recourse, kind="stable")
        self._buffer, self._room = cut_buffer(model), room_for(model)

    def activations(self, stage: int | Ints, links: Ints) -> Ints:
        """The columns for activating these links."""
        return (2 + stage) * self._model.links + links

    def tree_row(self, arcs: Ints) -> Row:
        return Row(self._model.links + arcs, 1)

    def violated(self, values: Floats) -> list[Row]:
        """Rows that `values` break. If there is none, and the meter has not run out, whole values are a plan."""
        # With a little more on every link, the cuts that show are those with few links, which are the stronger.
        crept = values.copy()
        crept[: 3 * self._model.links] += _CREEP
        return self._violated(values, crept) or self._violated(values, values)

    def _violated(self, values: Floats, capacities: Floats) -> list[Row]:
        model, meter = self._model, self._search.meter
        opened, tree = values[: model.links], capacities[model.links : 3 * model.links]
        rows = [self.tree_row(arcs) for arcs in self._cuts(0, np.where(np.repeat(model.opening, 2) < np.inf, tree, -1))]
        lost = np.concatenate([[0], np.cumsum(opened[model.stages.down] > 0)])
        for stage in np.flatnonzero((np.diff(lost[model.stages.start]) > 0) & (model.probability > 0)).tolist():
            if meter.spent():
                break
            rows += self._scenario_rows(stage, opened, capacities)
        shortfall = np.array([row.least - values[row.columns].sum() for row in rows])
        depth = shortfall / np.sqrt([max(1, len(row.columns)) for row in rows])
        deepest = np.argsort(-depth, kind="stable")[: 50 + _ROWS_A_SITE * model.sites]
        return [rows[number] for number in deepest.tolist() if shortfall[number] > _VIOLATION]

    def _scenario_rows(self, stage: int, opened: Floats, capacities: Floats) -> list[Row]:
        model, first = self._model, (2 + stage) * self._model.links
        capacity = capacities[: model.links] + capacities[first : first + model.links]
        up = np.ones(model.links, bool)
        up[model.down_in(stage)] = False
        capacity *= up
        self._search.meter.used += 8_000 + 20 * model.links
        found = [(arcs >> 1, 1) for arcs in self._cuts(stage, np.repeat(capacity, 2))]
        part = np.empty(model.sites, np.int64)
        find_partition(model.graph, np.where(up, capacity, -1), self._by_cost, self._room, part)
        required = model.graph.required
        staffed = np.zeros(model.sites, bool)
        staffed[part[required]] = True
        least = int(staffed.sum() - (model.stages.root[stage, required] == required).sum())
        if least > 1:
            ends = part[model.graph.tail]
            found.append((np.flatnonzero(ends[::2] != ends[1::2]), least))
        # Where the scenario takes nothing away, the normal tree's rows will do for all scenarios at once.
        found = [(links[up[links]], least) for links, least in found if opened[links[~up[links]]].any()]
        return [Row(np.concatenate([links, first + links]), least) for links, least in found]

    def _cuts(self, stage: int, capacity: Floats) -> list[Ints]:
        model, meter = self._model, self._search.meter
        count, work = find_cuts(
            model.graph, model.stages.root[stage], capacity, meter.affordable(), self._room, self._buffer
        )
        meter.used += work + 2_000 * count
        return read_cuts(self._buffer, count)
