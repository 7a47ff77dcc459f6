"""Plans made in one pass: the baselines `gtmin` and `gemax`, and the first plan of the other methods."""

import math

import numpy as np

from .._jit import kernel
from .._kind import Budget, Outcome
from ._board import Board, new_board, read_queues
from ._desk import NONE, Desk
from ._example import example
from ._plans import Plan, method

_SECONDS_PER_PAIR_IN_A_QUEUE = 1.5e-8


@method
def gtmin(desk: Desk, budget: Budget) -> Outcome:
    return Plan(desk, read_queues(by_due_time(desk, budget, leeway=1.0))).outcome()


@method
def gemax(desk: Desk, budget: Budget) -> Outcome:
    return Plan(desk, read_queues(by_due_time(desk, budget, leeway=math.inf))).outcome()


def compile_kernels() -> None:
    gtmin(example(), Budget(seed=0))


def by_due_time(desk: Desk, budget: Budget, leeway: float, prices: np.ndarray | None = None) -> Board:
    """Append each ticket, by due time, for the most expert agent who finishes within `leeway` × the earliest finish."""
    order = np.lexsort((desk.tickets["arrival"], desk.tickets["due"]))
    skills = _choose_agents(desk.tickets, desk.skills, desk.first_skill, desk.busy.copy(), order, leeway)
    board = new_board(desk, skills, np.argsort(order).astype(float), prices)
    return new_board(desk, skills, desk.tickets["arrival"], prices) if is_rushed(board, budget) else board


def is_rushed(board: Board, budget: Budget) -> bool:
    """Whether the queues are so long that there is time only for the order of arrival, in which nobody can starve."""
    seconds = _SECONDS_PER_PAIR_IN_A_QUEUE * float((board.queues["length"] ** 2).sum())
    return seconds > max(budget.remaining(), 0.01)


@kernel
def _choose_agents(
    tickets: np.ndarray, skills: np.ndarray, first_skill: np.ndarray, load: np.ndarray, order: np.ndarray, leeway: float
) -> np.ndarray:
    chosen = np.empty(len(tickets), dtype=np.int64)
    for number in order:
        best, category = tickets[number]["kept"], tickets[number]["category"]
        if best == NONE:
            earliest = math.inf
            for skill in range(first_skill[category], first_skill[category + 1]):
                earliest = min(earliest, load[skills[skill]["agent"]] + skills[skill]["effort"])
            latest = math.inf if leeway == math.inf else earliest * leeway
            best_level, best_finish = -1.0, math.inf
            for skill in range(first_skill[category], first_skill[category + 1]):
                level, finish = skills[skill]["level"], load[skills[skill]["agent"]] + skills[skill]["effort"]
                if finish <= latest and (level > best_level or (level == best_level and finish < best_finish)):
                    best, best_level, best_finish = skill, level, finish
        chosen[number] = best
        load[skills[best]["agent"]] += skills[best]["effort"]
    return chosen
