"""The simple methods: each stage by the greedy set cover or by a desk's procedure, and never a thought ahead."""

from collections.abc import Callable

import numpy as np

from .. import _jit
from .._compiling import compiled
from .._kind import Budget, Outcome
from ._constrained._methods import follow_paper
from ._covers import Cover, Workspace, cover_greedily
from ._effort import Effort
from ._frame import Start, sample, solve_from
from ._guarantee import Stages
from ._model import CLOSED, OPEN, Estate, Exposure, Graph
from ._plans import Plan, first_stage, second_stage
from ._problem import ContingencyProblem

Rule = Callable[[Graph, Cover, Workspace], int]


def greedy(problem: ContingencyProblem, budget: Budget) -> Outcome:
    return _follow("A+A", greedy_plan, problem, budget)


def procedure(problem: ContingencyProblem, budget: Budget) -> Outcome:
    return _follow("P+P", procedure_plan, problem, budget)


def procedure_greedy(problem: ContingencyProblem, budget: Budget) -> Outcome:
    return _follow("P+A", procedure_greedy_plan, problem, budget)


def _follow(stages: Stages, start: Start, problem: ContingencyProblem, budget: Budget) -> Outcome:
    if not problem.plain:
        return follow_paper(stages, problem, budget)
    return solve_from(start, problem, compiled(budget, compile_baselines), stages=stages)


def compile_baselines() -> None:
    solve_from(procedure_greedy_plan, sample(), Budget(seed=0))


def greedy_plan(estate: Estate, effort: Effort) -> Plan | None:
    return _two_stages(estate, cover_greedily, cover_greedily, effort)


def procedure_plan(estate: Estate, effort: Effort) -> Plan | None:
    return _two_stages(estate, _cover_by_procedure, _cover_by_procedure, effort)


def procedure_greedy_plan(estate: Estate, effort: Effort) -> Plan | None:
    return _two_stages(estate, _cover_by_procedure, cover_greedily, effort)


PROCEDURES: tuple[Start, ...] = (procedure_greedy_plan, procedure_plan)


def _two_stages(estate: Estate, first: Rule, second: Rule, effort: Effort) -> Plan | None:
    model, space = estate.model, Workspace.of(estate.model.graph)
    opened = model.rules == OPEN
    if first is _cover_by_procedure:
        opened[estate.current[estate.current >= 0]] = True
        opened &= model.rules != CLOSED
    opened[space.chosen[: first(model.graph, first_stage(model, opened), space)]] = True

    exposure, activated = Exposure(model, opened), []
    for scenario in range(len(model.down)):
        if effort.spent():
            return None
        size = second(model.graph, second_stage(model, scenario, exposure.services(scenario)), space)
        activated.append(np.array(space.chosen[:size]))
    return Plan.priced(model, opened, activated)


@_jit.entry
def _cover_by_procedure(graph: Graph, cover: Cover, space: Workspace) -> int:
    """Each service in turn joins a site that is already chosen, or else takes the first usable one on its list."""
    sites_of, size = graph.sites_of, 0
    for service in cover.services:
        preferred, delivered = -1, False
        for entry in range(sites_of.start[service], sites_of.start[service + 1]):
            site = sites_of.items[entry]
            delivered |= space.taken[site]
            if preferred < 0 and not cover.unusable[site]:
                preferred = site
        if not delivered:
            space.chosen[size], space.taken[preferred] = preferred, True
            size += 1
    for position in range(size):
        space.taken[space.chosen[position]] = False
    return size
