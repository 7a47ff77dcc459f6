"""From a plan in numbers to the result: standbys, activations and the sites that are cut off."""

import math
from typing import Any

import numpy as np

from .._kind import Budget, Conflict, Outcome, Status
from ._meter import Meter
from ._model import Flags, Ints, Model, parts_of
from ._plans import Search
from ._problem import NetworkProblem

_MOST_CONFLICTS = 10


def without_plan(status: Status, conflicts: list[Conflict] | None = None) -> Outcome:
    return Outcome(status, plan={"open": [], "standby": [], "scenarios": {}}, conflicts=conflicts or [])


def conflicts_of(problem: NetworkProblem, model: Model) -> list[Conflict]:
    """The first few parts that normal operation cannot connect to the main one. Nothing else is infeasible."""
    required, ends = model.graph.required, model.ends
    part = parts_of(ends[model.opening < np.inf], model.sites)
    _, firsts, sizes = np.unique(part[required], return_index=True, return_counts=True)
    roots = required[firsts[np.lexsort((firsts, -sizes))]].tolist()
    conflicts = []
    for root in roots[1 : 1 + _MOST_CONFLICTS]:
        site, main = problem.sites[root].id, problem.sites[roots[0]].id
        if model.stages.root[0, root] == model.stages.root[0, roots[0]]:
            leaving = np.flatnonzero((part[ends] == part[root]).sum(axis=1) == 1).tolist()
            ids = [site, main, *(problem.links[link].id for link in leaving)]
            message = f"Every path from the site {site!r} to {main!r} has a link that may not be opened in advance."
            conflicts.append(Conflict(rule="in_advance", ids=ids, message=message))
        else:
            message = f"No path of links leads from the site {site!r} to {main!r}."
            conflicts.append(Conflict(rule="links", ids=[site, main], message=message))
    return conflicts


def _main_root(roots: Ints) -> int:
    """The root that most sites share, the first among equals."""
    return int(np.bincount(roots).argmax())


def outcome_of(problem: NetworkProblem, search: Search, cut_off: list[list[str]], budget: Budget) -> Outcome:
    model, plan = search.model, search.plan
    normal = np.zeros(model.links, bool)
    normal[search.joiner.stage(0, normal, np.where(plan.opened, model.setup, np.inf))] = True
    stages, links = plan.activated
    order = np.lexsort((links, stages))
    answers = np.split(links[order], np.searchsorted(stages[order], np.arange(1, len(model.probability))))
    opened = plan.opened & ~_idle_free_links(search, normal, answers, budget)

    link_ids = np.array([link.id for link in problem.links], object)
    costs = [math.fsum(model.recourse[answer].tolist()) for answer in answers]
    scenarios: dict[str, dict[str, Any]] = {
        scenario.id: {"activate": link_ids[answers[stage]].tolist(), "cut_off": sites, "cost": costs[stage]}
        for scenario, stage, sites in zip(problem.scenarios, model.stage_of, cut_off, strict=True)
    }
    objective = math.fsum([*model.setup[opened].tolist(), *(model.probability * costs).tolist()])
    bound = objective if search.proved else min(objective, search.bound + math.fsum(model.setup[model.forced]))
    fields = {"open": link_ids[opened].tolist(), "standby": link_ids[opened & ~normal].tolist(), "scenarios": scenarios}
    return Outcome("optimal" if search.proved else "feasible", objective, bound, fields)


def _idle_free_links(search: Search, normal: Flags, answers: list[Ints], budget: Budget) -> Flags:
    """The standbys that cost nothing and that no scenario needs."""
    model = search.model
    idle: Flags = search.plan.opened & ~normal & ~model.forced & (model.setup == 0)
    for stage, answer in enumerate(answers):
        if not idle.any() or budget.expired():
            return np.zeros_like(idle)
        running = search.plan.opened & ~idle
        running[answer] = True
        idle[search.joiner.stage(stage, running, np.where(idle, 1.0, np.inf))] = False
    return idle


def cut_off_sites(problem: NetworkProblem, model: Model, meter: Meter) -> list[list[str]] | None:
    """For each scenario, the required sites that are down or outside the main part. None if time runs out."""
    required = model.graph.required
    ids = np.array([problem.sites[site].id for site in required.tolist()], object)
    places = {site: place for place, site in enumerate(ids)}
    lists = []
    for scenario, stage in zip(problem.scenarios, model.stage_of, strict=True):
        if meter.spent():
            return None
        roots, up = model.stages.root[stage, required].astype(np.int64), np.ones(len(required), bool)
        up[[places[site] for site in scenario.sites_down if site in places]] = False
        lists.append(ids[roots != (_main_root(roots[up]) if up.any() else -1)].tolist())
    return lists
