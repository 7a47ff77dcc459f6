"""Queues under search, and what they cost.

Each ticket has a skill, which names its agent, and a key. A queue runs in the order of its keys as far as the
starvation rule permits, so every state of the board is a valid plan, unless a queue is more than its agent has room
for: then it costs infinitely much. Within a queue, time is counted on the agent's own clock.
"""

import math
from typing import NamedTuple

import numpy as np

from .._jit import entry
from ._desk import NONE, TICKET, Desk, Queues
from ._hours import AGENT, clock_at, clocks_at

_PLACED_TICKET = np.dtype(
    [
        *((name, TICKET[name]) for name in TICKET.names or ()),
        ("skill", "i8"),
        ("next", "i8"),  # the ticket with the next key in its queue
        ("late", "i8"),
        ("key", "f8"),
        ("effort", "f8"),
        ("limit", "f8"),  # its agent's clock at its due time
        ("finish", "f8"),  # and at its finish, when its queue was last priced
        ("stake", "f8"),  # the cost of having no slack at all
    ]
)
_QUEUE = np.dtype(
    [
        ("load", "f8"),  # the agent's clock at the end of the queue
        ("cost", "f8"),
        ("head", "i8"),
        ("length", "i8"),
        # Last, or numba takes this for a subtype of AGENT, and warns.
        *((name, AGENT[name]) for name in AGENT.names or ()),
    ]
)
_ACCOUNT = np.dtype([("first_price", "i8"), ("breaches", "i8")])
_SCRATCH = np.dtype(
    [
        ("by_key", "i8"),  # the queue in the order of its keys
        ("latest", "i8"),  # the latest arrival up to here in that order
        ("held", "i8"),  # tickets that would starve if they went this far back
        ("excess", "i8"),  # by how many later arrivals
        ("served", "i8"),  # the queue in the order of service
        ("flipped", "i8"),  # tickets that became late or on time since the last commit
    ]
)
_TALLY = np.dtype([("work", "i8"), ("flips", "i8"), ("random", "u8")])


class Rates(NamedTuple):
    """What a queue costs besides its breaches. Times are in hours."""

    effort: float = 0.0  # for each hour of work
    expertise: float = 0.0  # a reward for each unit
    waiting: float = 0.0  # for each hour until a ticket is finished
    tardiness: float = 0.0  # for each hour from now on that a ticket is late
    margin: float = 1.0  # a ticket is safe with this much slack, plus the time until it is finished


class Board(NamedTuple):
    tickets: np.ndarray
    queues: np.ndarray
    skills: np.ndarray
    first_skill: np.ndarray
    spans: np.ndarray
    accounts: np.ndarray  # one for each SLA
    prices: np.ndarray  # for each SLA in turn, the price of its first, second, ... breach
    scratch: np.ndarray
    tally: np.ndarray  # one record
    rates: Rates


def new_board(desk: Desk, skills: np.ndarray, keys: np.ndarray, prices: np.ndarray | None = None) -> Board:
    """A board with these skills and keys. `prices` has one entry for each ticket, grouped by SLA."""
    tickets = np.zeros(len(desk.tickets), dtype=_PLACED_TICKET)
    for name in TICKET.names or ():
        tickets[name] = desk.tickets[name]
    tickets["skill"], tickets["key"], tickets["effort"] = skills, keys, desk.skills["effort"][skills]

    agents = desk.skills["agent"][skills]
    tickets["limit"] = clocks_at(desk.spans, desk.agents[agents], tickets["due"].copy())

    queues = np.zeros(len(desk.agents), dtype=_QUEUE)
    for name in AGENT.names or ():
        queues[name] = desk.agents[name]
    queues["load"] = queues["busy"] + np.bincount(agents, weights=tickets["effort"], minlength=len(queues))
    order = np.lexsort((keys, agents))
    follows = agents[order[1:]] == agents[order[:-1]]
    tickets["next"][order] = np.append(np.where(follows, order[1:], NONE), NONE)
    heads = order[np.append(True, ~follows)]
    queues["head"], queues["length"] = NONE, np.bincount(agents, minlength=len(queues))
    queues["head"][agents[heads]] = heads

    accounts = np.zeros(len(desk.spare), dtype=_ACCOUNT)
    accounts["first_price"] = np.searchsorted(np.sort(tickets["sla"]), np.arange(len(accounts)))
    prices = np.zeros(len(tickets)) if prices is None else prices
    scratch, tally = np.zeros(len(tickets), dtype=_SCRATCH), np.zeros(1, dtype=_TALLY)
    return Board(tickets, queues, desk.skills, desk.first_skill, desk.spans, accounts, prices, scratch, tally, Rates())


def breach_numbers(desk: Desk) -> tuple[np.ndarray, np.ndarray]:
    """For each entry of a board's prices: its SLA, and which of that SLA's breaches it prices, from 1."""
    slas = np.sort(desk.tickets["sla"])
    return slas, np.arange(len(slas)) - np.searchsorted(slas, slas) + 1


def read_queues(board: Board) -> Queues:
    queues = []
    for agent, length in enumerate(board.queues["length"].tolist()):
        sequence(board, agent)
        queues.append(board.scratch["served"][:length].tolist())
    return queues


def settle(board: Board) -> float:
    """Price every queue afresh, and return the cost of the whole board."""
    board.tickets["late"], board.accounts["breaches"], board.tally["flips"] = 0, 0, 0
    return _price_all(board)


@entry
def _price_all(board: Board) -> float:
    total = 0.0
    for agent in range(len(board.queues)):
        board.queues[agent]["cost"], breaches = price_queue(board, agent)
        total += board.queues[agent]["cost"] + breaches
    board.tally[0]["flips"] = 0
    return total


@entry
def place(board: Board, ticket: int, skill: int, key: float) -> None:
    """Take a ticket out of its queue, and put it into that of `skill` at `key`."""
    tickets = board.tickets
    moved = tickets[ticket]
    queue = board.queues[board.skills[moved["skill"]]["agent"]]
    queue["length"] -= 1
    queue["load"] -= moved["effort"]
    if queue["head"] == ticket:
        queue["head"] = moved["next"]
    else:
        before = queue["head"]
        while tickets[before]["next"] != ticket:
            before = tickets[before]["next"]
        tickets[before]["next"] = moved["next"]

    queue = board.queues[board.skills[skill]["agent"]]
    if skill != moved["skill"]:
        moved["limit"] = clock_at(board.spans, queue, moved["due"])
    moved["skill"], moved["key"], moved["effort"] = skill, key, board.skills[skill]["effort"]
    queue["length"] += 1
    queue["load"] += moved["effort"]
    before, after = NONE, queue["head"]
    # Equal keys go by ticket number, so that putting a ticket back restores the order exactly.
    while after != NONE and (tickets[after]["key"] < key or (tickets[after]["key"] == key and after < ticket)):
        before, after = after, tickets[after]["next"]
    moved["next"] = after
    if before == NONE:
        queue["head"] = ticket
    else:
        tickets[before]["next"] = ticket


@entry
def sequence(board: Board, agent: int) -> None:
    """Write a queue's order of service to the scratch column `served`.

    It is filled from the back, each time with the highest key that may go there: a ticket that is on time there, or
    has few enough later arrivals among the rest. One always may, the latest arrival.
    """
    tickets, scratch = board.tickets, board.scratch
    length, clock, latest, ticket = 0, board.queues[agent]["busy"], 0, board.queues[agent]["head"]
    while ticket != NONE:
        latest = max(latest, tickets[ticket]["arrival"])
        scratch[length]["by_key"], scratch[length]["latest"] = ticket, latest
        length, clock, ticket = length + 1, clock + tickets[ticket]["effort"], tickets[ticket]["next"]

    unseen, held, released, work = length, 0, NONE, 4 * length
    while unseen + held:
        if released != NONE:
            ticket = scratch[released]["held"]
        else:
            unseen -= 1
            ticket = scratch[unseen]["by_key"]
            if clock > tickets[ticket]["limit"]:
                arrival, excess, other = tickets[ticket]["arrival"], -tickets[ticket]["overtakes"], unseen - 1
                while other >= 0 and scratch[other]["latest"] > arrival:
                    excess += tickets[scratch[other]["by_key"]]["arrival"] > arrival
                    other -= 1
                work += unseen - other + held
                for other in range(held):
                    excess += tickets[scratch[other]["held"]]["arrival"] > arrival
                if excess > 0:
                    scratch[held]["held"], scratch[held]["excess"] = ticket, excess
                    held += 1
                    continue
        clock -= tickets[ticket]["effort"]
        work += held
        still_held, released = 0, NONE
        for other in range(held):
            waiting = scratch[other]["held"]
            if waiting != ticket:
                excess = scratch[other]["excess"] - (tickets[waiting]["arrival"] < tickets[ticket]["arrival"])
                scratch[still_held]["held"], scratch[still_held]["excess"] = waiting, excess
                if released == NONE and (excess <= 0 or clock <= tickets[waiting]["limit"]):
                    released = still_held
                still_held += 1
        held = still_held
        scratch[unseen + held]["served"] = ticket
    board.tally[0]["work"] += work


@entry
def price_queue(board: Board, agent: int) -> tuple[float, float]:
    """Mark which of a queue's tickets are late now. Return the queue's own cost, and the change in that of breaches."""
    sequence(board, agent)
    rates, tally, queue = board.rates, board.tally[0], board.queues[agent]
    clock, span, cost, breaches = queue["busy"], queue["first_span"], 0.0, 0.0
    for position in range(queue["length"]):
        number = board.scratch[position]["served"]
        ticket = board.tickets[number]
        clock += ticket["effort"]
        ticket["finish"] = clock
        while span < queue["last_span"] and clock > board.spans[span]["full"]:
            span += 1
        cost += rates.effort * ticket["effort"] + rates.waiting * (clock + board.spans[span]["missed"])
        cost -= rates.expertise * board.skills[ticket["skill"]]["level"]
        slack, margin = ticket["limit"] - clock, rates.margin + clock
        if slack < 0:
            cost += rates.tardiness * min(-slack, clock)
        elif slack < margin:
            cost += ticket["stake"] * (1 - slack / margin) ** 2
        if (slack < 0) != ticket["late"]:
            account = board.accounts[ticket["sla"]]
            step = 1 - 2 * ticket["late"]
            breaches += step * board.prices[account["first_price"] + account["breaches"] - ticket["late"]]
            account["breaches"] += step
            ticket["late"] += step
            board.scratch[tally["flips"]]["flipped"] = number
            tally["flips"] += 1
    fits = queue["length"] == 0 or (queue["length"] <= queue["places"] and clock <= queue["hours"])
    return cost if fits else math.inf, breaches


@entry
def unmark(board: Board) -> None:
    """Take back the marks that `price_queue` has changed since `flips` was last zero."""
    for position in range(board.tally[0]["flips"]):
        ticket = board.tickets[board.scratch[position]["flipped"]]
        step = 1 - 2 * ticket["late"]
        board.accounts[ticket["sla"]]["breaches"] += step
        ticket["late"] += step
    board.tally[0]["flips"] = 0


@entry
def find_skill(board: Board, category: int, agent: int) -> int:
    """The agent's skill in a category, or NONE."""
    low, high = board.first_skill[category], board.first_skill[category + 1] - 1
    while low < high:
        middle = (low + high) // 2
        if board.skills[middle]["agent"] < agent:
            low = middle + 1
        else:
            high = middle
    return low if board.skills[low]["agent"] == agent else NONE
