"""The problem with room for all and no cap, which the search over sites solves well. That gives a bound and a start.

A loss becomes a site of the service's own, which can only be activated.
"""

import numpy as np

from .._effort import Effort
from .._model import CLOSED, OPEN, Floats, Lists, Model
from .._plans import Standing
from .._reduction import reduced
from .._tree import complete_plan
from .._turns import take_turns
from ._building import Builder
from ._layouts import Layout, Record
from ._terms import ALWAYS, IF_OPEN, WEIGHT_OF_CERTAINTY, Case

_MOST_REDUCED = 2000  # sites, with those that stand for a loss


def follow_guide(builder: Builder, record: Record, effort: Effort, seed: int) -> Layout | None:
    """Raise the bound, and return the guide's best plan as a layout."""
    case, sites = builder.case, len(builder.case.rules)
    model = _guide_of(case, record.layout)
    if len(model.rules) <= _MOST_REDUCED:
        model = reduced(model, effort.part(share=0.2))
    opened = model.rules == OPEN
    opened[:sites] |= record.layout.opened
    plan, _ = complete_plan(model, opened, effort.part(1e8, 0.2))
    if plan is None:
        return None
    standing = Standing(plan)
    if not standing.proved and not effort.spent():
        take_turns(model, standing, effort.part(share=0.9), seed)
    # The guide saves every vital service that can be saved alone. A plan may be spared that many of its rescues.
    spared = (record.layout.stranding - case.unavoidable()) / WEIGHT_OF_CERTAINTY
    # Its weight is a rounded probability, which may be half as large again.
    record.raise_bound(standing.bound - 1.5 * spared * float(model.recourse.max(initial=0)))

    lengths = [len(activated) for activated in standing.plan.activated]
    hints = Lists.of_lengths(lengths, np.concatenate([np.zeros(0, np.int64), *standing.plan.activated]))
    homes = builder.house(standing.plan.opened[:sites], effort)
    return builder.answer_well(homes, effort, hints.where(hints.items < sites))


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
