"""Simulated annealing over the open sites and the normal ones, each scenario answered greedily.

The cap may be passed for a while, at a penalty that grows until it is kept. A strict walk never strands more vital
services. A lenient one treats them like the cap, which lets it close a site and repair the damage step by step.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._jit import entry, inlined, inner
from .._effort import Effort
from .._model import Floats, Ints
from ._board import READY, WORK, Board, keep, undo
from ._building import Builder
from ._layouts import Layout
from ._moves import Mover, change_sites, draw, relieve
from ._response import STRANDED, TROUBLED, Desk, respond
from ._terms import WEIGHT_OF_CERTAINTY, Grades, Terms

_HOT, _COLD = 0.15, 0.005  # temperatures, as shares of what a plan costs for each open site
_FINE_RATE = 1.003
_STEP = 2_000_000  # work between two looks at the clock
_COST, _STRANDED, _TROUBLED = range(3)
_TEMPERATURE, _PENALTY, _NUDGE, _UNAVOIDABLE, _FINE, _FINE_UNIT = range(6)


class Walk(NamedTuple):
    scores: Floats  # by scenario: its cost, its stranded vital services, and those that found no open site
    trial: Floats  # the same after the move
    level: Grades  # by site, before the move
    dials: Floats
    rank: Floats  # the stranding, excess and cost of the present plan, and in a second row of the best
    best_level: Grades
    best_homes: Ints


def anneal(
    builder: Builder, start: Layout, effort: Effort, random: np.random.Generator, heat: float = 1, lenient: bool = False
) -> Layout | None:
    """Heat the layout and let it cool over the effort given. Returns the best one seen."""
    case, terms = builder.case, builder.case.terms
    homes, mover = builder.board(start.opened, start.homes), Mover.of(builder, random)
    if not (mover.rehomes or len(mover.free)):
        return builder.answer_well(homes, Effort())
    # Each service that finds no open site costs a little, or the steps towards saving an activation would be blind.
    nudge = 0.1 * terms.recourse.sum() / max(len(terms.size), len(terms.recourse), 1)
    walk = Walk(
        scores=np.zeros((len(terms.weight), 3)),
        trial=np.zeros((len(terms.weight), 3)),
        level=homes.level.copy(),
        dials=np.array([0, 0.3, nudge, case.unavoidable(), lenient, 0], np.float64),
        rank=np.full((2, 3), math.inf),
        best_level=homes.level.copy(),
        best_homes=homes.at.copy(),
    )
    scale = heat * start.cost / max(1, int(start.opened.sum()))
    walk.dials[_FINE_UNIT] = start.cost / max(1, int(start.opened.sum())) / WEIGHT_OF_CERTAINTY
    while True:
        walk.dials[_TEMPERATURE] = scale * _HOT * (_COLD / _HOT) ** effort.progress()
        _wander(terms, homes, builder.desk, mover, walk, int(min(_STEP, effort.work_left() / 10)))
        effort.spend(builder.desk.board.take_work() + homes.take_work() + 50_000)
        if effort.spent():
            return builder.answer_well(builder.board(walk.best_level == READY, walk.best_homes), Effort())


@entry
def _wander(terms: Terms, homes: Board, desk: Desk, mover: Mover, walk: Walk, work: int) -> None:
    if walk.rank[0, 0] == np.inf:
        for scenario in range(len(terms.weight)):
            _score(terms, homes, desk, walk, scenario)
        _accept(terms, homes, walk)
    while homes.counts[WORK] + desk.board.counts[WORK] < work:
        homes.counts[WORK] += 4 * len(homes.level) + 6 * len(terms.weight) + 100
        focus = _troubled_scenario(terms, mover, walk)
        if focus >= 0:
            respond(terms, homes, desk, focus)
            moved = relieve(terms, homes, desk, mover)
        else:
            moved = change_sites(terms, homes, mover)
        heat = -walk.dials[_TEMPERATURE] * math.log(1 - draw(mover))
        if moved and _is_acceptable(terms, homes, desk, walk, focus, heat):
            _accept(terms, homes, walk)
        else:
            undo(homes)
            for site in range(len(homes.level)):
                homes.level[site] = walk.level[site]
        penalty = walk.dials[_PENALTY] * (1.01 if walk.rank[0, 1] else 0.99)
        walk.dials[_PENALTY] = min(max(penalty, 0.01), 1e6)
        if walk.dials[_FINE]:
            fine = walk.dials[_FINE] * (_FINE_RATE if walk.rank[0, 0] > walk.rank[1, 0] else 1 / _FINE_RATE)
            walk.dials[_FINE] = min(max(fine, 0.01), 1e6)


@inlined
def _troubled_scenario(terms: Terms, mover: Mover, walk: Walk) -> int:
    """The scenario that the next move shall relieve, or -1 if it shall change sites."""
    scenarios = len(walk.scores)
    if draw(mover) < (0.7 if mover.rehomes else 0.2):
        first, urgent = int(draw(mover) * scenarios), draw(mover) < 0.5
        strands, exceeds = urgent and walk.rank[0, 0] > walk.dials[_UNAVOIDABLE], urgent and walk.rank[0, 1] > 0
        column, limit = (_STRANDED, 0.0) if strands else (_COST, terms.cap) if exceeds else (_TROUBLED, 0.0)
        for step in range(scenarios):
            if walk.scores[(first + step) % scenarios, column] > limit:
                return (first + step) % scenarios
    return -1


@inlined
def _score(terms: Terms, homes: Board, desk: Desk, walk: Walk, scenario: int) -> None:
    walk.trial[scenario, _COST] = respond(terms, homes, desk, scenario)
    walk.trial[scenario, _STRANDED], walk.trial[scenario, _TROUBLED] = desk.counts[STRANDED], desk.counts[TROUBLED]


@inner
def _energy(terms: Terms, dials: Floats, scores: Floats, scenario: int) -> float:
    cost = scores[scenario, _COST]
    nudged = cost + dials[_NUDGE] * scores[scenario, _TROUBLED]
    penalty = dials[_PENALTY] * (nudged - terms.cap if cost > terms.cap else 0)
    fine = dials[_FINE] * dials[_FINE_UNIT] * terms.weight[scenario] * scores[scenario, _STRANDED]
    return float(terms.probability[scenario] * nudged + penalty + fine)


@inlined
def _is_acceptable(terms: Terms, homes: Board, desk: Desk, walk: Walk, focus: int, heat: float) -> bool:
    """Price the move, first in the scenarios that it may help, and stop once it looks hopeless."""
    rise, opens = 0.0, False
    for site in range(len(homes.level)):
        change = int(homes.level[site] == READY) - int(walk.level[site] == READY)
        rise += change * terms.setup[site]
        opens |= change > 0
    stranding = hope = stranding_hope = 0.0
    strict = walk.dials[_FINE] == 0
    for scenario in range(len(terms.weight)):
        if opens or scenario == focus:
            hope += _energy(terms, walk.dials, walk.scores, scenario)
            stranding_hope += strict * terms.weight[scenario] * walk.scores[scenario, _STRANDED]
    avoidable = walk.rank[0, 0] - walk.dials[_UNAVOIDABLE]
    for turn in range(2 * len(terms.weight)):
        scenario = turn % len(terms.weight)
        hopeful = scenario == focus or (opens and walk.scores[scenario, _TROUBLED] > 0)
        if hopeful != (turn == scenario):
            continue
        least = stranding - min(stranding_hope, avoidable + max(stranding, 0))
        if least > 0 or (least == 0 and rise - max(hope, 0) > heat):
            return False
        _score(terms, homes, desk, walk, scenario)
        before = _energy(terms, walk.dials, walk.scores, scenario)
        rise += _energy(terms, walk.dials, walk.trial, scenario) - before
        weight = strict * terms.weight[scenario]
        stranding += weight * (walk.trial[scenario, _STRANDED] - walk.scores[scenario, _STRANDED])
        hope -= hopeful * before
        stranding_hope -= hopeful * weight * walk.scores[scenario, _STRANDED]
        if scenario == focus and stranding >= 0 and rise >= 0 and heat < 2 * walk.dials[_TEMPERATURE]:
            return False  # Most moves that do nothing for their own scenario are not worth pricing in the others.
    return stranding < 0 or (stranding == 0 and rise <= heat)


@inner
def _accept(terms: Terms, homes: Board, walk: Walk) -> None:
    keep(homes)
    stranding = excess = cost = 0.0
    for site in range(len(homes.level)):
        walk.level[site] = homes.level[site]
        cost += terms.setup[site] * (homes.level[site] == READY)
    for scenario in range(len(terms.weight)):
        for column in range(3):
            walk.scores[scenario, column] = walk.trial[scenario, column]
        stranding += terms.weight[scenario] * walk.scores[scenario, _STRANDED]
        excess += max(walk.scores[scenario, _COST] - terms.cap, 0)
        cost += terms.probability[scenario] * walk.scores[scenario, _COST]
    rank = walk.rank
    rank[0, 0], rank[0, 1], rank[0, 2] = stranding, excess, cost
    if (stranding, excess, cost) < (rank[1, 0], rank[1, 1], rank[1, 2]):
        rank[1, 0], rank[1, 1], rank[1, 2] = stranding, excess, cost
        for site in range(len(homes.level)):
            walk.best_level[site] = homes.level[site]
        for service in range(len(homes.at)):
            walk.best_homes[service] = homes.at[service]
