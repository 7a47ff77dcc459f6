"""Simulated annealing over the tickets' agents and keys."""

import math
from typing import NamedTuple

import numpy as np

from .._jit import entry, inner
from ._board import Board, find_skill, place, price_queue, unmark
from ._desk import NONE

# Keys from here on, in order of arrival, mark tickets that are given up: they go as far back as starvation permits.
GIVEN_UP = 2e15
# The work of a move besides the queues that it prices, in the same unit: about one look at one ticket.
_MOVE_WORK = 60


class Choice(NamedTuple):
    """The tickets from which moves are drawn."""

    free: np.ndarray  # those that may change agent
    free_share: float  # the share of moves that give one of them to another agent


class _Place(NamedTuple):
    ticket: int
    skill: int
    key: float


@entry
def anneal(board: Board, choice: Choice, temperature: float, work: int) -> None:
    """Move one or two tickets at a time, at one temperature, until the board's tally of work reaches `work`."""
    while board.tally[0]["work"] < work:
        first, second = _propose(board, choice)
        _try_move(board, first, second, -temperature * math.log(1 - _random(board.tally)))


@entry
def restore_due_order(board: Board, tickets: np.ndarray, work: int) -> int:
    """Put tickets back at their due times where that costs nothing, so that no order is left to chance.

    Return how many were tried before the tally reached `work`.
    """
    for tried, ticket in enumerate(tickets):
        if board.tally[0]["work"] >= work:
            return tried
        home = _Place(ticket, board.tickets[ticket]["skill"], board.tickets[ticket]["due"])
        _try_move(board, home, home, 1e-12)
    return len(tickets)


@inner
def _try_move(board: Board, first: _Place, second: _Place, tolerated: float) -> None:
    """Make a move, and take it back if it raises the cost by more than `tolerated`."""
    tickets, queues = board.tickets, board.queues
    board.tally[0]["work"] += _MOVE_WORK
    first_was = _Place(first.ticket, tickets[first.ticket]["skill"], tickets[first.ticket]["key"])
    second_was = _Place(second.ticket, tickets[second.ticket]["skill"], tickets[second.ticket]["key"])
    source, target = board.skills[first_was.skill]["agent"], board.skills[first.skill]["agent"]
    is_exchange = second.ticket != first.ticket and second.skill != second_was.skill
    if source != target and not is_exchange and queues[target]["length"] >= queues[target]["places"]:
        return
    place(board, first.ticket, first.skill, first.key)
    if second.ticket != first.ticket:
        place(board, second.ticket, second.skill, second.key)

    target_cost, change = price_queue(board, target)
    change += target_cost - queues[target]["cost"]
    source_cost = target_cost
    if source != target:
        source_cost, breaches = price_queue(board, source)
        change += breaches + source_cost - queues[source]["cost"]

    if change <= tolerated:
        queues[source]["cost"], queues[target]["cost"] = source_cost, target_cost
        board.tally[0]["flips"] = 0
    else:
        unmark(board)
        place(board, first_was.ticket, first_was.skill, first_was.key)
        if second.ticket != first.ticket:
            place(board, second_was.ticket, second_was.skill, second_was.key)


@inner
def _propose(board: Board, choice: Choice) -> tuple[_Place, _Place]:
    """A new place for a ticket; and one for another from the queue that it joins, or the first again for none."""
    tickets, skills, tally = board.tickets, board.skills, board.tally
    if _random(tally) < choice.free_share:
        first = choice.free[int(_random(tally) * len(choice.free))]
        low, high = board.first_skill[tickets[first]["category"]], board.first_skill[tickets[first]["category"] + 1]
        skill, rival = low + int(_random(tally) * (high - low)), low + int(_random(tally) * (high - low))
        if skills[rival]["level"] > skills[skill]["level"] and _random(tally) < 0.7:
            skill = rival
    else:
        first = int(_random(tally) * len(tickets))
        skill = tickets[first]["skill"]
    queue, stays = board.queues[skills[skill]["agent"]], skill == tickets[first]["skill"]

    second = queue["head"]
    for _ in range(int(_random(tally) * queue["length"])):
        second = tickets[second]["next"]
    if second == NONE:
        second = first

    # The new key is beside another ticket, or else the due time or given up.
    draw, key, given_up = _random(tally), tickets[first]["due"], GIVEN_UP + tickets[first]["arrival"]
    if draw < 0.15:
        key = tickets[second]["key"] + (0.25 if draw < 0.05 else -0.25) * tickets[second]["effort"]
    elif (key == tickets[first]["key"]) if stays else draw < (0.6 if tickets[first]["late"] else 0.3):
        key = given_up

    # The other ticket stays as it is, goes to the first one's agent in exchange, or is given up or taken up again.
    draw, moved = _random(tally), _Place(first, skill, key)
    if draw < 0.45:
        return moved, moved
    second_skill, second_key = tickets[second]["skill"], tickets[second]["key"]
    if draw < 0.85 and not stays and tickets[second]["kept"] == NONE:
        exchanged = find_skill(board, tickets[second]["category"], skills[tickets[first]["skill"]]["agent"])
        if exchanged != NONE:
            return moved, _Place(second, exchanged, second_key)
    second_key = GIVEN_UP + tickets[second]["arrival"] if second_key < GIVEN_UP else tickets[second]["due"]
    return moved, _Place(second, second_skill, second_key)


@inner
def _random(tally: np.ndarray) -> float:
    """Uniform in [0, 1), from the top bits of a linear congruential generator with Knuth's constants."""
    tally[0]["random"] = tally[0]["random"] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(tally[0]["random"] >> np.uint64(11))) * 2.0**-53
