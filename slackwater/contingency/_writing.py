"""From a plan in numbers to the result: normal sites, moves and stranded services."""

import math
from typing import Any, NamedTuple

import numpy as np

from .. import _jit
from .._kind import Conflict, Outcome, Status
from ._model import OPEN, Estate, Flags, Floats, Ints, Lists
from ._plans import TOLERANCE, Plan, Standing
from ._problem import ContingencyProblem

MOST_CONFLICTS = 10


class Response(NamedTuple):
    """What happens in one scenario."""

    displaced: Ints
    targets: Ints  # by displaced service; -1 if it is stranded
    cost: float


def without_plan(status: Status, conflicts: list[Conflict] | None = None) -> Outcome:
    fields: dict[str, Any] = {"open": [], "assignment": {}, "scenarios": {}, "setup_cost": None, "worst_cost": None}
    return Outcome(status, plan=fields, conflicts=conflicts or [])


def conflicts_of(problem: ContingencyProblem) -> list[Conflict]:
    """The first few services that can have no normal site. Nothing else makes a plain problem infeasible."""
    barred = {site.id for site in problem.sites if site.in_advance is False}
    homeless = [service for service in problem.services if barred.issuperset(service.sites)]
    return [
        Conflict(
            rule="in_advance",
            ids=[service.id, *service.sites],
            message=f"No site that can deliver the service {service.id!r} may be opened in advance.",
        )
        if service.sites
        else Conflict(rule="sites", ids=[service.id], message=f"No site can deliver the service {service.id!r}.")
        for service in homeless[:MOST_CONFLICTS]
    ]


def risk_of(estate: Estate) -> Floats:
    """The chance that each site is down."""
    scenarios, sites = np.nonzero(estate.model.down)
    return np.bincount(sites, estate.model.probability[scenarios], len(estate.model.setup)).astype(np.float64)


def normal_sites(estate: Estate, opened: Flags, risk: Floats) -> Ints:
    """Each service stays where it is if it can, and otherwise goes to its open site that is least often down."""
    homes = _first_ranked(estate.model.graph.sites_of, np.arange(len(estate.current)), np.where(opened, risk, np.inf))
    return np.where((estate.current >= 0) & opened[estate.current], estate.current, homes)


def outcome_of(estate: Estate, standing: Standing) -> Outcome:
    model, plan = estate.model, standing.plan
    homes = normal_sites(estate, plan.opened, risk_of(estate))
    in_use = (model.setup > 0) | (model.rules == OPEN)  # A free site is listed only if some service comes to it.
    in_use[homes] = True

    responses = []
    for scenario in range(len(model.down)):
        displaced = np.flatnonzero(model.down[scenario][homes])
        targets = _first_ranked(model.graph.sites_of, displaced, _ranks(plan, scenario, model.down[scenario]))
        reached = np.unique(targets[targets >= 0])
        in_use[reached] = True
        responses.append(Response(displaced, targets, float(model.recourse[reached[~plan.opened[reached]]].sum())))
    return written(estate, plan.opened & in_use, homes, responses, standing.bound)


def written(estate: Estate, opened: Flags, homes: Ints, responses: list[Response], bound: float) -> Outcome:
    problem, model = estate.problem, estate.model
    site_ids = np.array([site.id for site in problem.sites], object)
    service_ids = np.array([service.id for service in problem.services], object)

    def entry(displaced: Ints, targets: Ints, cost: float) -> dict[str, Any]:
        moved = targets >= 0
        reached = np.zeros_like(opened)
        reached[targets[moved]] = True
        return {
            "activate": site_ids[reached & ~opened].tolist(),
            "moves": dict(zip(service_ids[displaced[moved]], site_ids[targets[moved]], strict=True)),
            "stranded": service_ids[displaced[~moved]].tolist(),
            "cost": cost,
        }

    costs = [response.cost for response in responses]
    objective = math.fsum([*model.setup[opened], *(model.probability * costs)])
    fields = {
        "open": site_ids[opened].tolist(),
        "assignment": dict(zip(service_ids, site_ids[homes], strict=True)),
        "scenarios": {s.id: entry(*responses[n]) for s, n in zip(problem.scenarios, estate.merged, strict=True)},
        "setup_cost": math.fsum(model.setup[opened]),
        "worst_cost": max(costs, default=0.0),
    }
    proved = bound >= objective * (1 - TOLERANCE)
    return Outcome("optimal" if proved else "feasible", objective, objective if proved else float(bound), fields)


def _ranks(plan: Plan, scenario: int, down: Flags) -> Floats:
    """Open sites come first, then the activated ones in their order."""
    ranks = np.where(plan.opened & ~down, -1.0, np.inf)
    ranks[plan.activated[scenario]] = np.arange(len(plan.activated[scenario]))
    return ranks


def _first_ranked(sites_of: Lists, services: Ints, ranks: Floats) -> Ints:
    """Each service's site of the lowest finite rank, the first listed among equals; -1 where there is none."""
    best = np.full(len(services), -1)
    _find_first_ranked(sites_of, services, ranks, best)
    return best


@_jit.entry
def _find_first_ranked(sites_of: Lists, services: Ints, ranks: Floats, best: Ints) -> None:
    for position in range(len(services)):
        lowest = np.inf
        for entry in range(sites_of.start[services[position]], sites_of.start[services[position] + 1]):
            if ranks[sites_of.items[entry]] < lowest:
                lowest, best[position] = ranks[sites_of.items[entry]], sites_of.items[entry]
