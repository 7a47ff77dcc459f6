"""A smaller model with the same cheapest cost."""

import numpy as np

from ._effort import Effort
from ._model import OPEN, UNDECIDED, Lists, Model, packed

_MOST_BITS = 400_000_000


def reduced(model: Model, effort: Effort) -> Model:
    """Open the sites that are free of charge, and drop each service that is served whenever another one is."""
    rules = model.rules.copy()
    rules[(rules == UNDECIDED) & (model.setup == 0)] = OPEN
    model = model._replace(rules=rules)

    ways, width = _ways(model)
    items, start = ways.items.tolist(), ways.start.tolist()
    distinct = {
        (frozenset(items[start[service] : start[service + 1]]), excused.tobytes()): service
        for service, excused in enumerate(model.excused)
    }
    model = model.with_services(np.fromiter(distinct.values(), np.int64))
    if len(distinct) * width > _MOST_BITS:
        return model

    ways, _ = _ways(model)
    offers = np.zeros((width, len(distinct)), np.bool_)
    offers[ways.items, ways.owners()] = True
    offered = [int.from_bytes(row.tobytes(), "little") for row in packed(offers)]
    # A stranded service asks for nothing, so it cannot stand in for one that has more sites.
    ever_stranded = np.bitwise_or.reduce(model.excused, axis=1).tolist()
    implied = 0
    for service, (options, _) in enumerate(distinct):
        if effort.spent():
            break
        if not ever_stranded[service]:
            wider = -1
            for way in options:
                wider &= offered[way]
            implied |= wider ^ (1 << service)
    dropped = np.unpackbits(np.frombuffer(implied.to_bytes(len(distinct), "little"), np.uint8), bitorder="little")
    return model.with_services(np.flatnonzero(dropped[: len(distinct)] == 0))


def _ways(model: Model) -> tuple[Lists, int]:
    """What serves each service, and how many such things there are. Where it matters, an activation is one more."""
    sites, sites_of, rescues = len(model.rules), model.graph.sites_of, model.rescue.sites_of
    if not model.slow.any():
        return sites_of, sites
    order = np.argsort(np.concatenate((sites_of.owners(), rescues.owners())), kind="stable")
    return Lists(
        sites_of.start + rescues.start, np.concatenate((sites_of.items, rescues.items + sites))[order]
    ), 2 * sites
