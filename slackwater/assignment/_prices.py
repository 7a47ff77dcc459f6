"""What `auto` pays for a breach, and for leaving the desk less able to serve the tickets still to come.

Money is counted in mean penalties and time in mean efforts, so the weights hold in any currency and for any pace of
work. They were chosen by replaying generated streams and the arrivals of a real incident log.
"""

from dataclasses import dataclass

import numpy as np

from ._board import Board, Rates, breach_numbers
from ._desk import Desk
from ._hours import previous_ends

# The tickets still to come are taken to breach at this fraction of the allowed rate, give or take this much of it.
_FUTURE_BREACH_RATE, _FUTURE_SPREAD = 0.5, 0.7
_ANY_BREACH = 0.3
_EFFORT = 0.2
_EXPERTISE = 0.1
# A queued ticket keeps its agent, so a long queue is a risk even while all of it is in time.
_WAITING = 0.04
_TARDINESS = 0.005
# A ticket without slack is charged this part of a breach. Slack is ample at one effort plus the time to its finish.
_NO_SLACK = 0.08
# With no tickets to come the weights above only break ties: they shrink to this fraction of the smallest penalty.
_TIE_BREAK = 0.02
# One break counts as waiting for at most this many efforts, so that it never outweighs a breach.
_LONGEST_BREAK = 4


@dataclass(frozen=True)
class Prices:
    breaches: np.ndarray
    rates: Rates
    spans: np.ndarray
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
    chance = _chance_of_more_than(np.array(desk.spare)[sla] - number, _future_breaches(desk)[sla] * look_ahead)
    hour = max(mean_effort, 1e-9)
    rates = Rates(
        effort=foresight * _EFFORT / hour,
        expertise=foresight * _EXPERTISE,
        waiting=foresight * _WAITING / hour,
        tardiness=foresight * _TARDINESS / hour,
        margin=hour,
    )
    spans = _with_missed_hours(desk, _LONGEST_BREAK * hour)
    return Prices(penalty[sla] * chance + foresight * _ANY_BREACH, rates, spans, foresight)


def breach_prices(desk: Desk, planned: np.ndarray) -> np.ndarray:
    """For each SLA, in money, the expected penalty of one more breach than those `planned`."""
    chance = _chance_of_more_than(np.array(desk.spare) - planned - 1, _future_breaches(desk))
    prices: np.ndarray = chance * [sla.penalty for sla in desk.problem.slas]
    return prices


def breach_weights(desk: Desk) -> np.ndarray:
    """For each SLA, the price of its next breach and a part of its penalty: an allowance is worth keeping too."""
    penalty = np.array([sla.penalty for sla in desk.problem.slas])
    weights: np.ndarray = breach_prices(desk, np.zeros(len(penalty))) + _ANY_BREACH * penalty + 1e-100
    return weights


def _future_breaches(desk: Desk) -> np.ndarray:
    return np.array([_FUTURE_BREACH_RATE * sla.expected * (sla.allowed_percent / 100) for sla in desk.problem.slas])


def _with_missed_hours(desk: Desk, longest: float) -> np.ndarray:
    """The spans, each with the hours that the desk has worked during its agent's breaks so far.

    An hour counts in full if the desk has its usual staff then, and not at all if it is closed. So a night costs
    nothing where everybody sleeps, and much where colleagues could have done the work.
    """
    spans, first = desk.spans.copy(), desk.agents["first_span"]
    ended = previous_ends(desk.agents, spans)
    if (spans["start"] == ended).all():
        return spans
    moments = np.unique(np.concatenate([spans["start"], ended]))
    started, stopped = (np.searchsorted(np.sort(spans[edge]), moments[:-1], side="right") for edge in ("start", "end"))
    staff, hours = started - stopped, np.diff(moments)
    usual = max(1.0, (staff**2 * hours).sum() / max((staff * hours).sum(), 1e-100))
    desk_clock = np.append(0.0, np.cumsum(np.minimum(staff / usual, 1.0) * hours))
    breaks = desk_clock[np.searchsorted(moments, spans["start"])] - desk_clock[np.searchsorted(moments, ended)]
    breaks = np.minimum(breaks, longest)
    so_far = np.cumsum(breaks)
    spans["missed"] = so_far - np.repeat((so_far - breaks)[first], desk.agents["last_span"] - first + 1)
    return spans


def _chance_of_more_than(room: np.ndarray, mean: np.ndarray) -> np.ndarray:
    """That the future breaches exceed `room`: a logistic curve with the spread of their count and of their rate."""
    spread = np.sqrt(mean + (_FUTURE_SPREAD * mean) ** 2) + 1e-9
    return np.where(room < 0, 1.0, 0.5 + 0.5 * np.tanh(0.85 * (mean - room - 0.5) / spread))
