"""`heuristic`: the two phases of Gupta and Sengupta, a greedy plan and then shifts and swaps of penalised tickets."""

import math
from typing import NamedTuple

import numpy as np

from .._jit import entry
from .._kind import Budget, Outcome
from ._board import Board, breach_numbers, find_skill, place, price_queue, read_queues, settle, unmark
from ._desk import NONE, Desk
from ._example import example
from ._greedy import by_due_time, is_rushed
from ._plans import Plan, method

_LEEWAY = 1.2
_MOST_WORK = 2_000_000_000
_WORK_BETWEEN_CLOCK_CHECKS = 500_000
# Against the smallest penalty: what a breach costs that is within its allowance, so that ties go to fewer breaches.
_TIE_BREAK = 1e-6


class _Swap(NamedTuple):
    change: float
    partner: int
    key: float
    partner_key: float


@method
def heuristic(desk: Desk, budget: Budget) -> Outcome:
    return two_phases(desk, budget).outcome()


def compile_kernels() -> None:
    heuristic(example(), Budget(seed=0))


def two_phases(desk: Desk, budget: Budget) -> Plan:
    budget = desk.leaving_time_to_report(budget).share(0.9)
    slas, numbers = breach_numbers(desk)
    penalty, spare = np.array([sla.penalty for sla in desk.problem.slas]), np.array(desk.spare)
    unit = min(penalty[penalty > 0], default=1.0)
    in_units = np.minimum(penalty, unit * 1e15) / unit
    board = by_due_time(desk, budget, _LEEWAY, in_units[slas] * (numbers > spare[slas]) + _TIE_BREAK)
    if is_rushed(board, budget):
        return Plan(desk, read_queues(board))
    settle(board)

    sla_of = desk.tickets["sla"]
    # Unlike the second objective, this criticality also counts for an SLA that has no allowance left.
    to_serve = np.add(desk.waiting, [sla.expected for sla in desk.problem.slas])
    criticality = penalty * to_serve / (spare + 1)
    urgency = np.lexsort((desk.tickets["due"], -criticality[sla_of], -penalty[sla_of]))
    unpicked = penalty[sla_of] > 0
    while not _is_spent(board, budget):
        penalised = unpicked & (board.tickets["late"] > 0) & (board.accounts["breaches"] > spare)[sla_of]
        if not penalised.any():
            break
        ticket = int(urgency[penalised[urgency].argmax()])
        unpicked[ticket] = False
        board.tally["work"] += len(urgency)
        _improve(board, ticket, budget)
    return Plan(desk, read_queues(board))


def _is_spent(board: Board, budget: Budget) -> bool:
    return budget.expired() or bool(board.tally["work"][0] > _MOST_WORK)


def _improve(board: Board, ticket: int, budget: Budget) -> None:
    """Shift the ticket within its queue or swap it with another agent's, whichever saves more."""
    tickets = board.tickets
    skill, agents = int(tickets["skill"][ticket]), board.skills["agent"][tickets["skill"]]
    home = int(agents[ticket])
    _renumber(board, home)
    shift, key = _best_shift(board, ticket)

    best = _Swap(math.inf, NONE, 0.0, 0.0)
    partners = np.flatnonzero((tickets["kept"] == NONE) & (agents != home) & (tickets["kept"][ticket] == NONE))
    while len(partners) and not _is_spent(board, budget):
        found, tried = _best_swap(board, ticket, partners)
        best, partners = min(best, found), partners[tried:]

    if min(shift, best.change) > -_TIE_BREAK / 2:
        return
    if shift <= best.change:
        place(board, ticket, skill, key)
    else:
        away = int(agents[best.partner])
        place(board, ticket, find_skill(board, int(tickets["category"][ticket]), away), best.key)
        place(board, best.partner, find_skill(board, int(tickets["category"][best.partner]), home), best.partner_key)
        _renumber(board, away)
    _renumber(board, home)


def _renumber(board: Board, agent: int) -> None:
    """Accept a queue as it stands, with keys 0, 1, 2, ... in the order of service."""
    price_queue(board, agent)
    board.tally["flips"] = 0
    served = board.scratch["served"][: board.queues["length"][agent]]
    board.tickets["key"][served] = np.arange(len(served))
    board.tickets["next"][served] = np.append(served[1:], NONE)
    board.queues["head"][agent] = served[0]


@entry
def _best_shift(board: Board, ticket: int) -> tuple[float, float]:
    """The least change in cost over all places in the ticket's queue, and the nearest key that gives it."""
    skill, home_key = board.tickets[ticket]["skill"], board.tickets[ticket]["key"]
    agent = board.skills[skill]["agent"]
    best, best_key = math.inf, home_key
    key, behind = home_key, board.queues[agent]["head"]
    enough = board.tally[0]["work"] + 10 * _WORK_BETWEEN_CLOCK_CHECKS
    while board.tally[0]["work"] < enough:
        place(board, ticket, skill, key)
        change = price_queue(board, agent)[1]
        unmark(board)
        place(board, ticket, skill, home_key)
        if change < best or (change == best and abs(key - home_key) < abs(best_key - home_key)):
            best, best_key = change, key
        if behind == NONE:
            break
        # The next place is just beyond `behind`, seen from the ticket's own.
        key = board.tickets[behind]["key"] + (0.5 if board.tickets[behind]["key"] > home_key else -0.5)
        behind = board.tickets[behind]["next"]
    return best, best_key


@entry
def _best_swap(board: Board, ticket: int, partners: np.ndarray) -> tuple[_Swap, int]:
    """The best exchange of agents, each ticket then shifted, with the first partners; and how many were tried."""
    tickets, skills = board.tickets, board.skills
    skill, key = tickets[ticket]["skill"], tickets[ticket]["key"]
    best, tried = _Swap(math.inf, NONE, 0.0, 0.0), 0
    enough = board.tally[0]["work"] + _WORK_BETWEEN_CLOCK_CHECKS
    while tried < len(partners) and board.tally[0]["work"] < enough:
        partner = partners[tried]
        tried += 1
        board.tally[0]["work"] += 4
        partner_skill, partner_key = tickets[partner]["skill"], tickets[partner]["key"]
        home, away = skills[skill]["agent"], skills[partner_skill]["agent"]
        going = find_skill(board, tickets[ticket]["category"], away)
        coming = find_skill(board, tickets[partner]["category"], home)
        if going == NONE or coming == NONE:
            continue
        place(board, ticket, going, partner_key)
        place(board, partner, coming, key)
        going_key, coming_key = _best_shift(board, ticket)[1], _best_shift(board, partner)[1]
        place(board, ticket, going, going_key)
        place(board, partner, coming, coming_key)
        (home_cost, at_home), (away_cost, over_there) = price_queue(board, home), price_queue(board, away)
        change = at_home + over_there if home_cost + away_cost < math.inf else math.inf
        unmark(board)
        place(board, ticket, skill, key)
        place(board, partner, partner_skill, partner_key)
        if change < best.change:
            best = _Swap(change, partner, going_key, coming_key)
    return best, tried
