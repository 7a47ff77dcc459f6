"""What `auto` pays for a breach, and for leaving the desk less able to serve the tickets still to come.

Money is counted in mean penalties and time in mean efforts, so the weights hold in any currency and for any pace of
work. They were chosen by replaying generated streams.
"""

from dataclasses import dataclass

import numpy as np

from ._board import Board, Rates, breach_numbers
from ._desk import Desk

# The tickets still to come are taken to breach at this fraction of the allowed rate, give or take this much of it.
_FUTURE_BREACH_RATE, _FUTURE_SPREAD = 0.5, 0.7
_ANY_BREACH = 0.3
_EFFORT = 0.2
_EXPERTISE = 0.1
_WAITING = 0.015
_TARDINESS = 0.005
# A ticket without slack is charged this part of a breach. Slack is ample at one effort plus the time to its finish.
_NO_SLACK = 0.08
# With no tickets to come the weights above only break ties: they shrink to this fraction of the smallest penalty.
_TIE_BREAK = 0.02


@dataclass(frozen=True)
class Prices:
    breaches: np.ndarray
    rates: Rates
    foresight: float  # from nearly 0 to 1: how much the tickets still to come count

    def stakes(self, board: Board) -> np.ndarray:
        """For each ticket, the cost of having no slack, by the price of its SLA's next breach on this board."""
        sla = board.tickets["sla"]
        next_breach = np.minimum(board.accounts["breaches"][sla], np.bincount(sla)[sla] - 1)
        stakes: np.ndarray = (
            _NO_SLACK * self.foresight * self.breaches[board.accounts["first_price"][sla] + next_breach]
        )
        return stakes


def set_prices(desk: Desk, mean_effort: float, look_ahead: bool) -> Prices:
    slas = desk.problem.slas
    expected = np.array([sla.expected if look_ahead else 0.0 for sla in slas])
    volume = expected + desk.waiting
    penalty = np.array([sla.penalty for sla in slas])
    penalty /= max(np.average(penalty, weights=volume), 1e-100)
    cheapest = penalty[penalty > 1e-9].min(initial=1.0)
    foresight = float(np.clip(2 * expected.sum() / volume.sum(), _TIE_BREAK * cheapest, 1.0))

    sla, number = breach_numbers(desk)
    future_breaches = _FUTURE_BREACH_RATE * expected * [terms.allowed_percent / 100 for terms in slas]
    chance = _chance_of_more_than(np.array(desk.spare)[sla] - number, future_breaches[sla])
    hour = max(mean_effort, 1e-9)
    rates = Rates(
        effort=foresight * _EFFORT / hour,
        expertise=foresight * _EXPERTISE,
        waiting=foresight * _WAITING / hour,
        tardiness=foresight * _TARDINESS / hour,
        margin=hour,
    )
    return Prices(penalty[sla] * chance + foresight * _ANY_BREACH, rates, foresight)


def _chance_of_more_than(room: np.ndarray, mean: np.ndarray) -> np.ndarray:
    """That the future breaches exceed `room`: a logistic curve with the spread of their count and of their rate."""
    spread = np.sqrt(mean + (_FUTURE_SPREAD * mean) ** 2) + 1e-9
    return np.where(room < 0, 1.0, 0.5 + 0.5 * np.tanh(0.85 * (mean - room - 0.5) / spread))
