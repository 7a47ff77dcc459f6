"""A smaller model with the same cheapest cost."""

import numpy as np

from ._effort import Effort
from ._model import OPEN, UNDECIDED, Model, packed, stranded_in

_MOST_BITS = 400_000_000


def reduced(model: Model, effort: Effort) -> Model:
    """Open the sites that are free of charge, and drop each service that is served whenever another one is."""
    rules = model.rules.copy()
    rules[(rules == UNDECIDED) & (model.setup == 0)] = OPEN
    model = model._replace(rules=rules)

    sites_of = model.graph.sites_of
    sites, start = sites_of.items.tolist(), sites_of.start.tolist()
    distinct = {frozenset(sites[start[service] : start[service + 1]]): service for service in range(sites_of.size)}
    model = model.with_services(np.fromiter(distinct.values(), np.int64))
    if len(distinct) * len(rules) > _MOST_BITS:
        return model

    offers = np.zeros((len(rules), len(distinct)), np.bool_)
    offers[model.graph.sites_of.items, model.graph.sites_of.owners()] = True
    offered = [int.from_bytes(row.tobytes(), "little") for row in packed(offers)]
    # A stranded service asks for nothing, so it cannot stand in for one that has more sites.
    ever_stranded = np.bitwise_or.reduce(stranded_in(model), axis=1).tolist()
    implied = 0
    for service, options in enumerate(distinct):
        if effort.spent():
            break
        if not ever_stranded[service]:
            wider = -1
            for site in options:
                wider &= offered[site]
            implied |= wider ^ (1 << service)
    dropped = np.unpackbits(np.frombuffer(implied.to_bytes(len(distinct), "little"), np.uint8), bitorder="little")
    return model.with_services(np.flatnonzero(dropped[: len(distinct)] == 0))
