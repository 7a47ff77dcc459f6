"""The optional fields of a problem as arrays, and what follows from them before any search."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._model import CLOSED, OPEN, UNDECIDED, Bits, Estate, Flags, Floats, Ints, Lists, Rules, all_down, packed
from .._plans import TOLERANCE
from .._writing import risk_of

Grades = NDArray[np.int8]

# When a displaced service can move to a site in time.
NEVER, IF_OPEN, ALWAYS = 0, 1, 2
_DIGITS = 12
WEIGHT_OF_CERTAINTY = 1_000_000


class Terms(NamedTuple):
    """What the kernels need. An entry is a place in `sites_of.items`: a service and a site that is of use to it."""

    sites_of: Lists
    services_at: Lists
    down: Lists  # by scenario
    size: Ints
    capacity: Ints
    loss: Floats  # infinite for a vital service, one without a loss
    setup: Floats
    recourse: Floats
    probability: Floats
    weight: Ints  # by scenario: what it counts to strand a vital service in it
    cap: float
    orders: Ints  # one or two rows: the services in the order in which they get room
    ranks: Ints  # the inverse of each


class Case(NamedTuple):
    estate: Estate
    terms: Terms
    rules: Rules  # with those that follow from `keep_current` and `standbys`
    limited: Flags  # by site: its capacity can run out
    reach: Grades  # by entry
    homely: Flags  # by entry: it may be the normal site
    doom: Ints  # by entry: the weight of the scenarios that nothing can save the service from, with this normal site
    dislike: Floats  # by entry: as a normal site
    cut_off: Bits  # by service: the scenarios in which every site that it could move to is down

    @property
    def vital(self) -> Flags:
        return np.asarray(self.terms.loss == math.inf)

    @property
    def standbys(self) -> bool:
        return self.estate.problem.standbys

    @property
    def first_stage_given(self) -> bool:
        """Only the scenarios are left to decide."""
        return not ((self.home_choices() > 1).any() or (self.rules == UNDECIDED).any())

    def home_choices(self) -> Ints:
        return self.terms.sites_of.where(self.homely).lengths()

    def least_doom(self) -> Ints:
        """By service, at its safest normal site."""
        doom = np.where(self.homely, self.doom, np.iinfo(np.int64).max)
        return np.minimum.reduceat(doom, self.terms.sites_of.start[:-1])

    def unavoidable(self) -> int:
        """A stranding that no plan gets below."""
        return int(self.least_doom()[self.vital].sum())


def case_of(estate: Estate) -> Case:
    """Every service must have a possible normal site."""
    problem, model = estate.problem, estate.model
    sites, services = model.graph.sites_of.items, model.graph.sites_of.owners()
    size = np.array([service.size for service in problem.services], np.float64)
    capacity = _or_infinity([site.capacity for site in problem.sites])
    usable = ~np.array([site.closed for site in problem.sites], np.bool_)[sites] & (size[services] <= capacity[sites])

    pinned = (estate.current >= 0) & problem.keep_current
    homely = usable & (model.rules[sites] != CLOSED) & (~pinned[services] | (sites == estate.current[services]))
    rules = _rules(estate, sites[usable], sites[homely], estate.current[pinned])
    reach = _reach(estate, usable)
    reach[((reach == IF_OPEN) & (rules[sites] == CLOSED)) | (homely & pinned[services])] = NEVER
    kept = homely | (reach > NEVER)
    sites_of, reach, homely = model.graph.sites_of.where(kept), reach[kept], homely[kept]

    terms, limited = _terms(estate, sites_of, size, capacity)
    cut_off = all_down(sites_of.where(reach > NEVER), model.down)
    doom = _doom(terms, cut_off, packed(model.down.T))
    away = sites_of.items != estate.current[sites_of.owners()]
    dislike = 16.0 * doom + 4 * away + risk_of(estate)[sites_of.items]
    return Case(estate, terms, rules, limited, reach, homely, doom, dislike, cut_off)


def whole_units(amounts: Floats, largest: float) -> Ints:
    """Amounts rounded down to 12 digits of `largest`, so that decimal fractions add up exactly."""
    exponent = max(math.floor(math.log10(largest)) + 1 - _DIGITS, -300) if largest else 0
    return np.floor(np.minimum(amounts, 10.0 ** (exponent + 18)) / 10.0**exponent + 1e-3).astype(np.int64)


def _or_infinity(amounts: list[float | None]) -> Floats:
    return np.array([math.inf if amount is None else amount for amount in amounts], np.float64)


def _rules(estate: Estate, usable: Ints, possible_homes: Ints, homes: Ints) -> Rules:
    rules = estate.model.rules.copy()
    useful = np.bincount(usable if estate.problem.standbys else possible_homes, minlength=len(rules)) > 0
    rules[~useful & (rules != OPEN)] = CLOSED
    rules[homes] = OPEN
    return rules


def _reach(estate: Estate, usable: Flags) -> Grades:
    problem, sites_of = estate.problem, estate.model.graph.sites_of
    # 0.1 and 0.2 must not take longer than 0.3.
    allowed = _or_infinity([service.recovery_time for service in problem.services])[sites_of.owners()] * (1 + 1e-14)
    switch = np.array([site.switch_time for site in problem.sites], np.float64)[sites_of.items]
    activation = np.array([site.activation_time for site in problem.sites], np.float64)[sites_of.items]
    return (usable * ((switch <= allowed).astype(np.int8) + (switch + activation <= allowed))).astype(np.int8)


def _terms(estate: Estate, sites_of: Lists, size: Floats, capacity: Floats) -> tuple[Terms, Flags]:
    problem, model = estate.problem, estate.model
    units, room, limited = _sizes(sites_of, size, capacity)
    loss = _or_infinity([service.loss for service in problem.services])
    weight = np.zeros(len(model.down), np.int64)
    weights = [max(1, round(scenario.probability * WEIGHT_OF_CERTAINTY)) for scenario in problem.scenarios]
    np.add.at(weight, estate.merged, weights)
    # Large services are the hardest to fit. Where not all fit, small ones first saves more, and large losses first.
    orders = [np.lexsort((-units, -loss / np.maximum(units, 0.5)))]
    if limited.any() and units.min() < units.max():
        orders.append(np.lexsort((units, -loss)))
    terms = Terms(
        sites_of=sites_of,
        services_at=sites_of.inverted(len(capacity)),
        down=Lists.of_lengths(model.down.sum(axis=1), np.ascontiguousarray(np.nonzero(model.down)[1])),
        size=units,
        capacity=room,
        loss=loss,
        setup=model.setup,
        recourse=model.recourse,
        probability=model.probability,
        weight=weight,
        cap=math.inf if problem.max_scenario_cost is None else problem.max_scenario_cost * (1 + TOLERANCE),
        orders=np.array(orders),
        ranks=np.argsort(orders, axis=1),
    )
    return terms, limited


def _sizes(sites_of: Lists, size: Floats, capacity: Floats) -> tuple[Ints, Ints, Flags]:
    """Sizes and capacities as small whole numbers, and the sites whose capacity can run out."""
    sites, services = sites_of.items, sites_of.owners()
    limited = np.bincount(sites, size[services], len(capacity)) > capacity
    size = np.where(sites_of.keeping(limited).lengths() > 0, size, 0)
    units = whole_units(size, size.max(initial=0))
    step = max(1, int(np.gcd.reduce(units)))
    units //= step
    room = np.minimum(whole_units(capacity, size.max(initial=0)) // step, units.sum())
    return units, np.where(limited, room, units.sum()), limited


def _doom(terms: Terms, cut_off: Bits, down_in: Bits) -> Ints:
    sites, services = terms.sites_of.items, terms.sites_of.owners()
    doom = np.zeros(len(sites), np.int64)
    for word in range(cut_off.shape[1]):
        scenarios = cut_off[services, word] & down_in[sites, word]
        entries, weight = np.flatnonzero(scenarios), terms.weight[64 * word : 64 * word + 64]
        distinct, which = np.unique(scenarios[entries], return_inverse=True)
        bits = np.unpackbits(distinct.view(np.uint8).reshape(-1, 8), axis=1, count=len(weight), bitorder="little")
        doom[entries] += (bits @ weight)[which]
    return doom
