"""The problem with room for all and no cap, which the search over sites solves well. That gives a bound and a start.

A loss becomes a site of the service's own, which can only be activated.
"""

import numpy as np

from .._effort import Effort
from .._model import CLOSED, OPEN, Floats, Lists, Model
from .._plans import Standing
from .._reduction import reduced
from .._tree import complete_plan
from .._turns import Turns
from ._building import Builder
from ._layouts import Layout, Record
from ._response import THRIFTILY
from ._terms import ALWAYS, IF_OPEN, WEIGHT_OF_CERTAINTY, Case

_MOST_REDUCED = 2000  # sites, with those that stand for a loss
_NEAR = 1.03


class Guide:
    def __init__(self, builder: Builder, record: Record, seed: int) -> None:
        self._builder, self._record, self._seed = builder, record, seed
        self._model = _guide_of(builder.case, record.layout)
        self._standing: Standing | None = None
        self._turns: Turns | None = None

    @property
    def promising(self) -> bool:
        """It is unfinished, and so near the real problem that finishing it would tell much about that."""
        standing = self._standing
        return standing is not None and not standing.proved and self._record.layout.cost <= _NEAR * standing.plan.cost

    def follow(self, effort: Effort) -> Layout | None:
        """Search on, raise the bound, and return the guide's best plan as a layout."""
        standing = self._standing = self._standing or self._start(effort)
        if standing is None:
            return None
        search = effort.part(share=0.9)
        if not standing.proved and not search.spent():
            self._turns = self._turns or Turns(self._model, standing, search, self._seed)
            self._turns.search(search)
        # The guide saves every vital service that can be saved alone. A plan that strands one is spared a rescue, in
        # a scenario whose probability may be half as large again as its rounded weight.
        self._record.raise_bound(standing.bound, 1.5 * float(self._model.recourse.max(initial=0)) / WEIGHT_OF_CERTAINTY)

        plan, sites = standing.plan, len(self._builder.case.rules)
        hints = Lists.of_lengths([*map(len, plan.activated)], np.concatenate([np.zeros(0, np.int64), *plan.activated]))
        homes = self._builder.house(plan.opened[:sites], effort)
        self._builder.secured(homes, effort, THRIFTILY)
        return self._builder.answer_well(homes, effort, hints.where(hints.items < sites))

    def _start(self, effort: Effort) -> Standing | None:
        if len(self._model.rules) <= _MOST_REDUCED:
            self._model = reduced(self._model, effort.part(share=0.2))
        opened = self._model.rules == OPEN
        opened[np.flatnonzero(self._record.layout.opened)] = True
        plan, _ = complete_plan(self._model, opened, effort.part(1e8, 0.5))
        return None if plan is None else Standing(plan)


def _guide_of(case: Case, known: Layout) -> Model:
    terms, model = case.terms, case.estate.model
    sites, services = terms.sites_of.items, terms.sites_of.owners()
    slow = (case.reach != ALWAYS) | (terms.recourse[sites] > terms.cap)
    may_lack = np.bincount(services, slow & (case.reach >= IF_OPEN), len(terms.size)) > 0
    losers = np.flatnonzero(~case.vital | may_lack)
    count = len(losers)

    order = np.argsort(np.concatenate((services, losers)), kind="stable")
    lengths = terms.sites_of.lengths()
    lengths[losers] += 1
    sites_of = Lists.of_lengths(lengths, np.concatenate((sites, len(case.rules) + np.arange(count)))[order])
    wider = model._replace(
        setup=np.concatenate((terms.setup, np.zeros(count))),
        recourse=np.concatenate((terms.recourse, _prices(case, known, terms.loss[losers]))),
        rules=np.concatenate((case.rules, np.full(count, CLOSED, np.int8))),
        down=np.pad(model.down, ((0, 0), (0, count))),
    )
    slow = np.concatenate((slow, np.zeros(count, np.bool_)))[order]
    return wider.with_lists(sites_of, slow, case.cut_off * case.vital[:, None])


def _prices(case: Case, known: Layout, losses: Floats) -> Floats:
    """A loss that no plan may take can have any price. One that outweighs a site keeps the guide from taking it."""
    terms = case.terms
    rarest = terms.probability[terms.probability > 0].min(initial=1)
    deterrent = max(2 * min(terms.setup.max(initial=0), known.cost) / max(rarest, 1e-9), terms.recourse.max(initial=0))
    return np.where((losses <= terms.cap) & (losses < np.inf), losses, deterrent)
