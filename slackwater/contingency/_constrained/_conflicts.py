"""Why a problem has no plan."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ..._kind import Conflict
from .._model import Flags, Ints, all_down, in_scenario
from .._problem import ContingencyProblem, Service, Site
from .._writing import MOST_CONFLICTS
from ._terms import Case


def homeless(problem: ContingencyProblem) -> list[Conflict]:
    """The first few services that can have no normal site, even alone."""
    sites = {site.id: site for site in problem.sites}

    def conflicts() -> Iterator[Conflict]:
        for service in problem.services:
            if problem.keep_current and service.current is not None:
                if fault := _fault(service, sites[service.current]):
                    message = f"The service {service.id!r} must stay at {service.current!r}, which {fault[1]}."
                    yield Conflict(rule="keep_current", ids=[service.id, service.current], message=message)
            elif all(_fault(service, sites[key]) for key in service.sites):
                faults = {key: fault for key in service.sites if (fault := _fault(service, sites[key]))}
                reasons = "; ".join(f"{key!r} {reason}" for key, (_, reason) in islice(faults.items(), MOST_CONFLICTS))
                yield Conflict(
                    rule=next((rule for rule, _ in faults.values()), "sites"),
                    ids=[service.id, *service.sites],
                    message=f"The service {service.id!r} has no normal site: {reasons or 'none can deliver it'}.",
                )

    return list(islice(conflicts(), MOST_CONFLICTS))


def _fault(service: Service, site: Site) -> tuple[str, str] | None:
    if site.closed:
        return "closed", "is closed"
    if site.in_advance is False:
        return "in_advance", "may not be opened in advance"
    if site.capacity is not None and service.size > site.capacity:
        return "capacity", "is too small"
    return None


def crowd_of(case: Case, homes: Ints) -> tuple[Flags, Flags]:
    """The services without a site and all that are in their way, and the only sites that those can have."""
    choices, services = case.terms.sites_of.where(case.homely), homes < 0
    sites = np.zeros(len(case.rules), np.bool_)
    fresh = np.flatnonzero(services)
    while len(fresh):
        sites[choices.select(fresh).items] = True
        fresh = np.flatnonzero(sites[homes] & ~services)
        services[fresh] = True
    return services, sites


def overcrowded(case: Case, services: Flags, sites: Flags) -> Conflict:
    problem = case.estate.problem
    crowd = [problem.services[number] for number in np.flatnonzero(services)]
    places = [problem.sites[number] for number in np.flatnonzero(sites)]
    size, room = math.fsum(service.size for service in crowd), math.fsum(site.capacity or 0 for site in places)
    return Conflict(
        rule="capacity",
        ids=[*(site.id for site in places), *(service.id for service in crowd)],
        message=f"{len(crowd)} services of size {size:g} in all can normally run only at "
        f"{_named([site.id for site in places])}, and do not fit into a capacity of {room:g}.",
    )


def doomed_to_pass_cap(case: Case) -> list[list[int]]:
    """The first few scenarios whose certain losses alone pass the cap."""
    terms, down = case.terms, case.estate.model.down
    if terms.cap == math.inf:
        return []
    choices, losses = terms.sites_of.where(case.homely), np.where(case.vital, 0, terms.loss)
    certain = case.cut_off & all_down(choices, down)
    passing = (n for n in range(len(down)) if losses[in_scenario(certain, n)].sum() > terms.cap)
    return [[scenario] for scenario in islice(passing, MOST_CONFLICTS)]


def over_cap(case: Case, groups: list[list[int]]) -> list[Conflict]:
    """Each group holds the scenarios that no plan keeps within the cap together."""
    problem, conflicts = case.estate.problem, []
    for group in groups:
        ids = [s.id for s, number in zip(problem.scenarios, case.estate.merged, strict=True) if number in set(group)]
        what = f"the scenario {_named(ids)}" if len(ids) == 1 else f"each of the scenarios {_named(ids)}"
        message = f"No plan keeps the cost of {what} within {problem.max_scenario_cost:,.12g}."
        conflicts.append(Conflict(rule="max_scenario_cost", ids=ids, message=message))
    return conflicts


def _named(ids: list[str]) -> str:
    more = len(ids) - MOST_CONFLICTS
    return ", ".join(map(repr, ids[:MOST_CONFLICTS])) + (f" and {more} more" if more > 0 else "")
