"""No new ticket waits for an agent who is off for days, if another can do it before then at no cost in breaches.

A ticket keeps its agent, so this is a rule and not a price that enough expertise could outweigh.
"""

import math

import numpy as np

from .._jit import entry, inner
from ._board import Board, place, price_queue, unmark
from ._hours import moment_at, previous_ends, span_at

# In real hours: a break longer than any night, and how much sooner than its end the other agent must be done.
_LONG_BREAK, _SOONER = 36.0, 24.0


def has_long_breaks(board: Board) -> bool:
    return bool((board.spans["start"] - previous_ends(board.queues, board.spans) >= _LONG_BREAK).any())


@entry
def unpark(board: Board, tickets: np.ndarray, work: int) -> int:
    """Move those of `tickets` that are parked. Return how many were tried before the tally reached `work`."""
    for tried, ticket in enumerate(tickets):
        if board.tally[0]["work"] >= work:
            return tried
        board.tally[0]["work"] += 10
        back = _back_from_break(board, ticket)
        if back > 0:
            _hand_over(board, ticket, back - _SOONER)
    return len(tickets)


@inner
def _back_from_break(board: Board, ticket: int) -> float:
    """When the last long break before the ticket's finish ends, or 0 if there is none."""
    queue, spans = board.queues[board.skills[board.tickets[ticket]["skill"]]["agent"]], board.spans
    # Moves that were taken back have left their own finish on the tickets.
    price_queue(board, board.skills[board.tickets[ticket]["skill"]]["agent"])
    for span in range(span_at(spans, queue, board.tickets[ticket]["finish"]), queue["first_span"] - 1, -1):
        if spans[span]["start"] - (spans[span - 1]["end"] if span > queue["first_span"] else 0.0) >= _LONG_BREAK:
            return float(spans[span]["start"])
    return 0.0


@inner
def _hand_over(board: Board, ticket: int, by: float) -> None:
    """Give the ticket to the cheapest agent who has then done all their work `by` that moment, with no new breach."""
    moved, skills, spans = board.tickets[ticket], board.skills, board.spans
    home_skill, home_key, category = moved["skill"], moved["key"], moved["category"]
    home, best, best_key, least = skills[home_skill]["agent"], home_skill, home_key, math.inf
    for skill in range(board.first_skill[category], board.first_skill[category + 1]):
        agent = skills[skill]["agent"]
        queue = board.queues[agent]
        board.tally[0]["work"] += 2
        if agent == home or moment_at(spans, queue, queue["load"] + skills[skill]["effort"]) > by:
            continue
        for key in (moved["due"], math.inf):
            place(board, ticket, skill, key)
            cost, breaches = price_queue(board, agent)
            breaches += price_queue(board, home)[1]
            unmark(board)
            if breaches <= 1e-12 and cost - queue["cost"] + breaches < least:
                best, best_key, least = skill, key, cost - queue["cost"] + breaches
        place(board, ticket, home_skill, home_key)
    place(board, ticket, best, best_key)
    for agent in (home, skills[best]["agent"]):
        board.queues[agent]["cost"] = price_queue(board, agent)[0]
    board.tally[0]["flips"] = 0
