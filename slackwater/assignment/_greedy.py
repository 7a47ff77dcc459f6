"""Plans made in one pass: the baselines `gtmin` and `gemax`, and the first plan of the other methods."""

import math
from typing import NamedTuple

import numpy as np

from .._jit import inner, kernel
from .._kind import Budget, Outcome
from ._board import Board, new_board, read_queues
from ._desk import NONE, Desk
from ._example import example
from ._hours import moment_at
from ._plans import Plan, method

_SECONDS_PER_PAIR_IN_A_QUEUE = 1.5e-8


class _Pass(NamedTuple):
    skills: np.ndarray
    first_skill: np.ndarray
    agents: np.ndarray
    spans: np.ndarray
    load: np.ndarray  # each agent's clock at the end of their queue so far
    room: np.ndarray  # the hours and places that are neither taken nor reserved
    reserved: np.ndarray  # for each skill, the places held for tickets still to be appended
    finish: np.ndarray  # for each skill, when it would finish the ticket in hand


@method
def gtmin(desk: Desk, budget: Budget) -> Outcome:
    return Plan(desk, read_queues(by_due_time(desk, budget, leeway=1.0))).outcome()


@method
def gemax(desk: Desk, budget: Budget) -> Outcome:
    return Plan(desk, read_queues(by_due_time(desk, budget, leeway=math.inf))).outcome()


def compile_kernels() -> None:
    gtmin(example(), Budget(seed=0))


def by_due_time(desk: Desk, budget: Budget, leeway: float, prices: np.ndarray | None = None) -> Board:
    """Append each ticket, by due time, for the most expert agent who finishes within `leeway` × the earliest finish.

    If that leaves a ticket without room, start again with the places reserved that `admit` found for them all.
    """
    order = np.lexsort((desk.tickets["arrival"], desk.tickets["due"]))
    skills = _choose_agents(_new_pass(desk, np.zeros_like(desk.quota)), desk.tickets, order, leeway)
    if (skills == NONE).any():
        skills = _choose_agents(_new_pass(desk, desk.quota.copy()), desk.tickets, order, leeway)
    board = new_board(desk, skills, np.argsort(order).astype(float), prices)
    return new_board(desk, skills, desk.tickets["arrival"], prices) if is_rushed(board, budget) else board


def is_rushed(board: Board, budget: Budget) -> bool:
    """Whether the queues are so long that there is time only for the order of arrival, in which nobody can starve."""
    seconds = _SECONDS_PER_PAIR_IN_A_QUEUE * float((board.queues["length"] ** 2).sum())
    return seconds > max(budget.remaining(), 0.01)


def _new_pass(desk: Desk, reserved: np.ndarray) -> _Pass:
    kept = desk.tickets["kept"]
    room = desk.room_beside(np.append(kept[kept != NONE], np.repeat(np.arange(len(reserved)), reserved)))
    load, finish = desk.agents["busy"].copy(), np.empty(len(reserved))
    return _Pass(desk.skills, desk.first_skill, desk.agents, desk.spans, load, room, reserved, finish)


@kernel
def _choose_agents(state: _Pass, tickets: np.ndarray, order: np.ndarray, leeway: float) -> np.ndarray:
    """Each ticket's skill. It stops, leaving NONE, at a ticket for which nobody has room."""
    chosen = np.full(len(tickets), NONE)
    for number in order:
        best = tickets[number]["kept"]
        if best == NONE:
            best = _choose_skill(state, tickets[number]["category"], leeway)
            if best == NONE:
                break
            _take_place(state, best)
        chosen[number] = best
        state.load[state.skills[best]["agent"]] += state.skills[best]["effort"]
    return chosen


@inner
def _choose_skill(state: _Pass, category: int, leeway: float) -> int:
    skills, spans, earliest = state.skills, state.spans, math.inf
    for skill in range(state.first_skill[category], state.first_skill[category + 1]):
        agent, effort, finish = skills[skill]["agent"], skills[skill]["effort"], math.inf
        if state.reserved[skill] > 0 or (state.room[agent]["places"] > 0 and effort <= state.room[agent]["hours"]):
            finish = moment_at(spans, state.agents[agent], state.load[agent] + effort)
        state.finish[skill], earliest = finish, min(earliest, finish)
    latest = math.inf if leeway == math.inf else earliest * leeway
    best, best_level, best_finish = NONE, -1.0, math.inf
    for skill in range(state.first_skill[category], state.first_skill[category + 1]):
        level, finish = skills[skill]["level"], state.finish[skill]
        is_better = level > best_level or (level == best_level and finish < best_finish)
        if is_better and finish <= latest and finish < math.inf:
            best, best_level, best_finish = skill, level, finish
    return best


@inner
def _take_place(state: _Pass, skill: int) -> None:
    """Use one of the skill's reserved places. Or else use a free one, and release the category's last to finish."""
    skills, category = state.skills, state.skills[skill]["category"]
    if state.reserved[skill] > 0:
        state.reserved[skill] -= 1
        return
    state.room[skills[skill]["agent"]]["hours"] -= skills[skill]["effort"]
    state.room[skills[skill]["agent"]]["places"] -= 1
    released, last = NONE, -1.0
    for other in range(state.first_skill[category], state.first_skill[category + 1]):
        if state.reserved[other] > 0 and state.finish[other] + state.reserved[other] * skills[other]["effort"] > last:
            released, last = other, state.finish[other] + state.reserved[other] * skills[other]["effort"]
    if released != NONE:
        state.reserved[released] -= 1
        state.room[skills[released]["agent"]]["hours"] += skills[released]["effort"]
        state.room[skills[released]["agent"]]["places"] += 1
