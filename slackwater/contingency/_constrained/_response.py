"""The answer to a scenario, given the open sites and the normal ones: what to activate, and where each service goes."""

from typing import Any, NamedTuple

import numpy as np

from ... import _jit
from .._model import Bits, Ints, Lists
from ._board import (
    ACTIVATED,
    BARRED,
    CHOSEN,
    READY,
    SPARE,
    WAITING,
    WORK,
    Board,
    Market,
    fill,
    keep,
    lift,
    place_waiting,
    undo,
)
from ._terms import ALWAYS, Case, Terms

# How an answer is found: by the paper's two rules, or greedily and then without the sites that do not pay.
BY_LIST, GREEDILY, THRIFTILY = range(3)
DISPLACED, STRANDED, TROUBLED, _SHORT = range(4)
_ACTIVATED: Any = np.int64(ACTIVATED)
_ONE = np.uint64(1)


class Desk(NamedTuple):
    """Where scenarios are answered. It holds the latest answer."""

    board: Board
    manner: int
    hints: Lists  # by scenario: a site to activate from the start, or the complement of one to do without
    displaced: Ints
    marks: Bits
    counts: Ints  # of the displaced services, the stranded vital ones, and all that found no open site

    @classmethod
    def of(cls, case: Case) -> "Desk":
        terms = case.terms
        return cls(
            board=Board.empty(terms, case.reach, np.zeros(len(case.reach)), np.zeros(len(terms.capacity))),
            manner=THRIFTILY,
            hints=Lists(np.zeros(terms.down.size + 1, np.int64), np.zeros(0, np.int64)),
            displaced=np.zeros(len(terms.size), np.int64),
            marks=np.zeros(-(-len(terms.size) // 64), np.uint64),
            counts=np.zeros(4, np.int64),
        )


@_jit.entry
def respond_to_many(terms: Terms, homes: Board, desk: Desk, first: int, moves: Lists, targets: Ints) -> int:
    """Write the answers from scenario `first` on, for a moment's work. Returns the next scenario."""
    for scenario in range(first, len(terms.weight)):
        if desk.board.counts[WORK] > 2_000_000:
            return scenario
        respond(terms, homes, desk, scenario)
        for place in range(moves.start[scenario], moves.start[scenario + 1]):
            targets[place] = desk.board.at[moves.items[place]]
    return len(terms.weight)


@_jit.inner
def respond(terms: Terms, homes: Board, desk: Desk, scenario: int) -> float:
    """Answer a scenario and return its cost. If room is short, try the other order of services too."""
    cost, stranded = 0.0, 0
    for attempt in range(3):  # The third brings the first back.
        other = _respond_in_order(terms, homes, desk, scenario, attempt % 2)
        if attempt == 0 and (len(terms.orders) == 1 or not desk.counts[_SHORT]):
            break
        if attempt == 1 and (desk.counts[STRANDED] < stranded or (desk.counts[STRANDED] == stranded and other <= cost)):
            break
        cost, stranded = other, desk.counts[STRANDED]
    return other


@_jit.inlined
def _respond_in_order(terms: Terms, homes: Board, desk: Desk, scenario: int, order: int) -> float:
    board = desk.board
    _set_sites(terms, homes, desk, scenario)
    _displace(terms, homes, desk, scenario, order)
    fill(board, Market(terms.recourse, terms.loss, _ACTIVATED, desk.manner == BY_LIST, np.inf))
    for place in range(desk.hints.start[scenario], desk.hints.start[scenario + 1]):
        if desk.hints.items[place] >= 0:
            board.chosen[board.counts[CHOSEN]] = desk.hints.items[place]
            board.counts[CHOSEN] += 1
    desk.counts[_SHORT] = _is_short_of_room(board)
    if desk.counts[_SHORT]:
        _activate_all(desk)
    if desk.counts[_SHORT] or desk.manner == THRIFTILY:
        _drop_what_does_not_pay(terms, board)
    return _tally(terms, desk)


@_jit.inlined
def _set_sites(terms: Terms, homes: Board, desk: Desk, scenario: int) -> None:
    board = desk.board
    board.counts[WORK] += len(board.level) + 60
    for site in range(len(board.level)):
        board.level[site] = READY if homes.level[site] == READY else SPARE
    for site in range(len(board.level)):
        board.room[site] = homes.room[site]
    for site in range(len(board.level)):
        board.head[site] = -1
    for place in range(desk.hints.start[scenario], desk.hints.start[scenario + 1]):
        hint = desk.hints.items[place]
        board.level[max(hint, ~hint)] = ACTIVATED if hint >= 0 else BARRED
    for place in range(terms.down.start[scenario], terms.down.start[scenario + 1]):
        board.level[terms.down.items[place]] = BARRED


@_jit.inlined
def _displace(terms: Terms, homes: Board, desk: Desk, scenario: int, order: int) -> None:
    """Let the services of the lost sites wait, in that order."""
    board, count = desk.board, 0
    keep(board)
    for place in range(terms.down.start[scenario], terms.down.start[scenario + 1]):
        service = homes.head[terms.down.items[place]]
        while service >= 0:
            rank = terms.ranks[order, service]
            desk.marks[rank >> 6] |= _ONE << np.uint64(rank & 63)
            service = homes.links[service, 0]
    for word in range(len(desk.marks)):
        while desk.marks[word]:
            service = terms.orders[order, 64 * word + np.int64(_jit.trailing_zeros(desk.marks[word]))]
            desk.marks[word] &= desk.marks[word] - _ONE
            desk.displaced[count] = board.waiting[count] = service
            board.at[service] = -1
            count += 1
    desk.counts[DISPLACED] = board.counts[WAITING] = count
    board.counts[WORK] += 10 * count + len(desk.marks)


@_jit.inlined
def _is_short_of_room(board: Board) -> bool:
    """Whether a service still waits although one of its sites is running."""
    for position in range(board.counts[WAITING]):
        service = board.waiting[position]
        for entry in range(board.start[service], board.start[service + 1]):
            if board.grade[entry] >= board.level[board.sites[entry]]:
                return True
    return False


@_jit.inlined
def _activate_all(desk: Desk) -> None:
    """A site that no waiting service can use may still take one that is in its way."""
    board = desk.board
    for position in range(desk.counts[DISPLACED]):
        service = desk.displaced[position]
        for entry in range(board.start[service], board.start[service + 1]):
            site = board.sites[entry]
            if board.level[site] == SPARE and board.grade[entry] == ALWAYS:
                board.level[site], board.chosen[board.counts[CHOSEN]] = ACTIVATED, site
                board.counts[CHOSEN] += 1
    place_waiting(board)


@_jit.inlined
def _drop_what_does_not_pay(terms: Terms, board: Board) -> None:
    """Give up each activated site, the last first, whose services fit elsewhere or lose less than it costs."""
    for position in range(board.counts[CHOSEN]):
        if board.head[board.chosen[position]] < 0:
            board.level[board.chosen[position]] = SPARE
    for position in range(board.counts[CHOSEN] - 1, -1, -1):
        site = board.chosen[position]
        keep(board)
        board.level[site] = SPARE
        while board.head[site] >= 0:
            lift(board, board.head[site])
        place_waiting(board)
        lost = 0.0
        for place in range(board.counts[WAITING]):
            lost += terms.loss[board.waiting[place]]
        if board.counts[WAITING] and lost >= terms.recourse[site]:
            board.level[site] = ACTIVATED
            undo(board)


@_jit.inlined
def _tally(terms: Terms, desk: Desk) -> float:
    board, cost = desk.board, 0.0
    for position in range(board.counts[CHOSEN]):
        if board.head[board.chosen[position]] >= 0:
            cost += terms.recourse[board.chosen[position]]
    desk.counts[STRANDED] = desk.counts[TROUBLED] = 0
    for position in range(desk.counts[DISPLACED]):
        service = desk.displaced[position]
        site = board.at[service]
        desk.counts[TROUBLED] += site < 0 or board.level[site] != READY
        if site < 0 and terms.loss[service] < np.inf:
            cost += terms.loss[service]
        elif site < 0:
            desk.counts[STRANDED] += 1
    return cost
