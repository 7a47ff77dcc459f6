"""How many instances of a process one start harms, for each downtime."""

import math
from typing import NamedTuple

import numpy as np

from ._calls import Hit, RoutedHit
from ._curves import earlier_demand, harmed_spans
from ._routes import Floats


class Harm(NamedTuple):
    """The instances of one process that are harmed. `arrivals` and `risks` have a row for each downtime."""

    penalty: float
    spread: float
    arrivals: Floats  # expected
    counts: Floats  # of running instances, in groups
    risks: Floats  # the chance of harm to each instance of a group

    @property
    def expected(self) -> Floats:
        return self.arrivals + self.risks @ self.counts if len(self.counts) else self.arrivals


def harm_at(hit: Hit, downtimes: Floats, start: int) -> Harm:
    """`downtimes` are ascending."""
    first = int(downtimes.searchsorted(0, side="right"))
    outages, arrivals = downtimes[first:], np.zeros(len(downtimes))
    for rows, (low, high, share) in harmed_spans(hit, outages):
        arrivals[first:][rows] += (share * _arrivals_between(hit, start + low, start + np.maximum(low, high))).sum(1)
    counts, risks = np.zeros(0), np.zeros((len(downtimes), 0))
    if isinstance(hit, RoutedHit) and len(outages) and start <= hit.routes.reach:
        counts, risks = hit.routes.counts, np.zeros((len(downtimes), len(hit.routes.counts)))
        for risk in hit.risks(outages, range(start, start + 1)):
            risks[first:][risk.downtimes, risk.rows] += risk.chance
    return Harm(hit.process.penalty, hit.process.demand_spread, arrivals, counts, risks.clip(max=1.0))


def _arrivals_between(hit: Hit, low: Floats, high: Floats) -> Floats:
    # Summed from the first slot in reach, so that a huge demand elsewhere costs no precision.
    slots, earliest, latest = len(hit.demand), low.min(), high.max()
    first = min(max(0, math.floor(earliest)), slots)
    last = min(max(first, math.ceil(latest)), slots)
    knots, totals = np.arange(first, last + 1), np.concatenate([[0.0], hit.demand[first:last].cumsum()])
    arrivals: Floats = np.interp(high, knots, totals) - np.interp(low, knots, totals)
    if earliest < 0:
        arrivals += earlier_demand(hit) * (np.minimum(high, 0) - np.minimum(low, 0))
    if latest > slots:
        arrivals += hit.demand[-1] * (np.maximum(high, slots) - np.maximum(low, slots))
    return np.maximum(0.0, arrivals)
