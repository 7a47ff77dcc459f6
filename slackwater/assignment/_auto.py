"""`auto`: the queues with the least expected penalty over the whole period."""

import time
from collections.abc import Callable

import numpy as np

from .._kind import Budget, Outcome
from ._anneal import GIVEN_UP, Choice, anneal, restore_due_order
from ._board import Board, new_board, read_queues, settle
from ._desk import NONE, Desk
from ._example import example
from ._greedy import by_due_time, is_rushed
from ._parking import has_long_breaks, unpark
from ._plans import Plan, method
from ._prices import Prices, set_prices

# Work is counted in looks at a ticket. More than this barely lowers the penalty of a replayed period.
_WORK_PER_FREE_TICKET, _WORK_PER_KEPT_TICKET = 60_000, 2_000
_MOST_WORK_PER_TICKET = 14_000
_LEAST_WORK, _SMALL_DESK_WORK, _MOST_WORK = 200_000, 16_000_000, 1_000_000_000
_UNPARKING_WORK_PER_TICKET = 4_000
_STEPS, _MOST_WORK_PER_STEP = 30, 500_000
# In mean penalties.
_HOT, _COLD = 0.06, 0.002


@method
def auto(desk: Desk, budget: Budget) -> Outcome:
    return Plan(desk, read_queues(search(desk, budget, look_ahead=True))).outcome()


def compile_kernels() -> None:
    auto(example(), Budget(seed=0))


def search(desk: Desk, budget: Budget, *, look_ahead: bool) -> Board:
    """Anneal a greedy plan. Without `look_ahead`, only the penalty of the waiting tickets counts."""
    budget = desk.leaving_time_to_report(budget)
    greedy = by_due_time(desk, budget, leeway=1.1)
    if budget.expired() or is_rushed(greedy, budget):
        return greedy
    prices = set_prices(desk, float(greedy.tickets["effort"].mean()), look_ahead)
    start = min(_starts(desk, greedy, prices), key=settle)
    start.tickets["stake"] = prices.stakes(start)
    start_cost = settle(start)

    board = start._replace(tickets=start.tickets.copy(), queues=start.queues.copy())
    _cool(board, budget, _COLD * prices.foresight)
    if settle(board) > start_cost:
        board = start
        settle(board)
    if look_ahead and has_long_breaks(board):
        by_due = np.argsort(board.tickets["due"], kind="stable")
        free = by_due[board.tickets["kept"][by_due] == NONE]
        _sweep(unpark, board, free, _done(board) + _SMALL_DESK_WORK + _UNPARKING_WORK_PER_TICKET * len(free), budget)
    return board


def _starts(desk: Desk, greedy: Board, prices: Prices) -> list[Board]:
    """The greedy agents, giving up what would be late by due time, or in the order listed: often the last plan's."""
    skills, tickets = greedy.tickets["skill"], desk.tickets
    agents, efforts = desk.skills["agent"][skills].tolist(), greedy.tickets["effort"].tolist()
    boards = []
    for precedence in (np.where(tickets["kept"] == NONE, tickets["due"], -np.inf), tickets["due"]):
        clocks, finish = desk.agents["busy"].tolist(), np.empty(len(tickets))
        for ticket in np.argsort(precedence, kind="stable").tolist():
            clocks[agents[ticket]] += efforts[ticket]
            finish[ticket] = clocks[agents[ticket]]
        keys = np.where(finish > greedy.tickets["limit"], GIVEN_UP + tickets["arrival"], tickets["due"])
        boards.append(new_board(desk, skills, keys, prices.breaches)._replace(rates=prices.rates, spans=prices.spans))
    return boards


def _cool(board: Board, budget: Budget, cold: float) -> None:
    free = np.flatnonzero(board.tickets["kept"] == NONE)
    free_work, kept_work = _WORK_PER_FREE_TICKET * len(free), _WORK_PER_KEPT_TICKET * (len(board.tickets) - len(free))
    ceiling = min(_MOST_WORK, max(_SMALL_DESK_WORK, _MOST_WORK_PER_TICKET * len(board.tickets)))
    work = min(ceiling, _LEAST_WORK + free_work + kept_work)
    step = min(work // _STEPS, _MOST_WORK_PER_STEP)
    # Where an agent is chosen for good, that deserves more moves than an order that the next call can still change.
    choice = Choice(free, free_share=0.85 * 10 * len(free) / (9 * len(free) + len(board.tickets)))

    board.tally["random"], board.tally["work"] = budget.seed, 0
    began, seconds = time.monotonic(), 0.9 * budget.remaining() + 1e-9
    while (progress := max(_done(board) / work, (time.monotonic() - began) / seconds)) < 1:
        anneal(board, choice, _HOT * (cold / _HOT) ** progress if progress < 0.95 else 0.0, _done(board) + step)

    _sweep(restore_due_order, board, np.argsort(board.tickets["due"], kind="stable"), int(1.2 * work), budget)


def _sweep(
    visit: Callable[[Board, np.ndarray, int], int], board: Board, tickets: np.ndarray, work: int, budget: Budget
) -> None:
    """Visit the tickets in turn, until the tally reaches `work` or the time is up."""
    while len(tickets) and _done(board) < work and not budget.expired():
        tickets = tickets[visit(board, tickets, min(work, _done(board) + _MOST_WORK_PER_STEP)) :]


def _done(board: Board) -> int:
    return int(board.tally["work"][0])
