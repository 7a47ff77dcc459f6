"""Among equally cheap plans, prefer one with fewer expected moves, and then one that leaves more services in place."""

from collections.abc import Iterator

import numpy as np

from ._effort import Effort
from ._model import OPEN, UNDECIDED, Estate, Flags, Floats, Model
from ._plans import Plan, Standing
from ._tree import complete_plan
from ._writing import normal_sites, risk_of

_WORK = 1e8
_SAME = 1 + 1e-13


def break_ties(estate: Estate, model: Model, standing: Standing, effort: Effort) -> None:
    """Open one more site, or swap one, while that is calmer at the same cost. `model` is the reduced one."""
    effort, risk = effort.part(_WORK), risk_of(estate)
    # This also opens the free sites, and finds cheap answers to the scenarios of probability 0.
    _adopt(standing, complete_plan(model, standing.plan.opened | (model.rules == OPEN), effort.part(share=0.5))[0])
    while not effort.spent() and _take_a_step(estate, model, standing, risk, effort):
        pass


def _take_a_step(estate: Estate, model: Model, standing: Standing, risk: Floats, effort: Effort) -> bool:
    upheaval = _upheaval(estate, standing.plan.opened, risk)
    for opened in _neighbours(estate, model, standing.plan, risk):
        if effort.spent():
            return False
        effort.spend(2 * len(estate.model.graph.sites_of.items) + 10_000)
        calmer = _upheaval(estate, opened, risk) < upheaval
        if calmer and _adopt(standing, complete_plan(model, opened, effort)[0]):
            return True
    return False


def _adopt(standing: Standing, plan: Plan | None) -> bool:
    if plan is None or plan.cost > standing.plan.cost * _SAME:
        return False
    standing.plan = plan
    return True


def _upheaval(estate: Estate, opened: Flags, risk: Floats) -> tuple[float, int]:
    """The expected number of services that lose their site, and the number that leave today's."""
    homes = normal_sites(estate, opened, risk)
    if (homes < 0).any():
        return np.inf, 0
    return round(float(risk[homes].sum()), 10), int(np.count_nonzero(homes != estate.current))


def _neighbours(estate: Estate, model: Model, plan: Plan, risk: Floats) -> Iterator[Flags]:
    sites, services = estate.model.graph.sites_of.items, estate.model.graph.sites_of.owners()
    homes = normal_sites(estate, plan.opened, risk)
    wanted = np.zeros(len(risk), np.bool_)
    wanted[sites[(risk[sites] < risk[homes[services]]) | (sites == estate.current[services])]] = True
    free = model.rules == UNDECIDED
    recourse = plan.cost * _SAME - model.setup[plan.opened].sum()
    for site in np.flatnonzero(wanted & free & ~plan.opened):
        wider = plan.opened.copy()
        wider[site] = True
        if model.setup[site] <= recourse:
            yield wider
        for other in np.flatnonzero(plan.opened & free & (model.setup == model.setup[site])):
            swapped = wider.copy()
            swapped[other] = False
            yield swapped
