"""Simulated annealing over the tickets' agents and keys."""

import math
from typing import NamedTuple

import numpy as np

from .._jit import kernel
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


@kernel
def anneal(board: Board, choice: Choice, temperature: float, work: int) -> None:
    """Move one or two tickets at a time, at one temperature, until the board's tally of work reaches `work`."""
    tickets, skills, queues, tally = board.tickets, board.skills, board.queues, board.tally
    while tally[0]["work"] < work:
        tally[0]["work"] += _MOVE_WORK
        first, first_skill, first_key, second, second_skill, second_key = _propose(board, choice)
        first_was, second_was = tickets[first]["skill"], tickets[second]["skill"]
        first_key_was, second_key_was = tickets[first]["key"], tickets[second]["key"]
        if second == first and first_skill == first_was and first_key == first_key_was:
            continue
        source, target = np.int64(skills[first_was]["agent"]), np.int64(skills[first_skill]["agent"])
        place(board, first, first_skill, first_key)
        if second != first:
            place(board, second, second_skill, second_key)

        target_cost, change = price_queue(board, target)
        change += target_cost - queues[target]["cost"]
        source_cost = target_cost
        if source != target:
            source_cost, breaches = price_queue(board, source)
            change += breaches + source_cost - queues[source]["cost"]

        if change <= 0 or (change < 12 * temperature and _random(tally) < math.exp(-change / temperature)):
            queues[source]["cost"], queues[target]["cost"] = source_cost, target_cost
            tally[0]["flips"] = 0
        else:
            unmark(board)
            place(board, first, np.int64(first_was), first_key_was)
            if second != first:
                place(board, second, np.int64(second_was), second_key_was)


@kernel
def _propose(board: Board, choice: Choice) -> tuple[int, int, float, int, int, float]:
    """A ticket with a new skill and key; then another from the queue that it joins, or the same for none."""
    tickets, skills, tally = board.tickets, board.skills, board.tally
    if _random(tally) < choice.free_share:
        first = choice.free[int(_random(tally) * len(choice.free))]
        low, high = board.first_skill[tickets[first]["category"]], board.first_skill[tickets[first]["category"] + 1]
        skill, rival = low + int(_random(tally) * (high - low)), low + int(_random(tally) * (high - low))
        if skills[rival]["level"] > skills[skill]["level"] and _random(tally) < 0.7:
            skill = rival
    else:
        first = int(_random(tally) * len(tickets))
        skill = np.int64(tickets[first]["skill"])
    queue, stays = board.queues[skills[skill]["agent"]], skill == tickets[first]["skill"]

    second = np.int64(queue["head"])
    for _ in range(int(_random(tally) * queue["length"])):
        second = tickets[second]["next"]
    if second == NONE:
        second = first

    draw, key, given_up = _random(tally), tickets[first]["due"], GIVEN_UP + tickets[first]["arrival"]
    if draw < 0.15:
        key = tickets[second]["key"] + (0.25 if draw < 0.05 else -0.25) * tickets[second]["effort"]
    elif (key == tickets[first]["key"]) if stays else draw < (0.6 if tickets[first]["late"] else 0.3):
        key = given_up

    draw = _random(tally)
    if draw < 0.45:
        return first, skill, key, first, skill, key
    second_skill, second_key = np.int64(tickets[second]["skill"]), tickets[second]["key"]
    if draw < 0.85 and not stays and tickets[second]["kept"] == NONE:
        exchanged = find_skill(board, np.int64(tickets[second]["category"]), skills[tickets[first]["skill"]]["agent"])
        if exchanged != NONE:
            return first, skill, key, second, exchanged, second_key
    second_key = GIVEN_UP + tickets[second]["arrival"] if second_key < GIVEN_UP else tickets[second]["due"]
    return first, skill, key, second, second_skill, second_key


@kernel
def _random(tally: np.ndarray) -> float:
    """Uniform in [0, 1), from the top bits of a linear congruential generator with Knuth's constants."""
    tally[0]["random"] = tally[0]["random"] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(tally[0]["random"] >> np.uint64(11))) * 2.0**-53
