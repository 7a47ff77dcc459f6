"""Services placed at sites of limited room: in normal operation, or the displaced ones of one scenario."""

from typing import Any, NamedTuple

import numpy as np

from ... import _jit
from .._model import Floats, Ints
from ._terms import Grades, Terms

# A site's level. A service may use it if the grade of their entry is at least that.
READY, ACTIVATED, SPARE, BARRED = 1, 2, 3, 4
WAITING, CHOSEN, WORK, _TOUCHED, _STAMP = range(5)
_NOWHERE: Any = np.int64(-1)
_UNTOUCHED = -2


class Board(NamedTuple):
    start: Ints  # by service: its first entry
    sites: Ints  # by entry
    grade: Grades  # by entry
    dislike: Floats  # by entry
    size: Ints
    roominess: Floats  # by site: how much a unit of its room attracts
    level: Grades
    room: Ints
    at: Ints  # by service
    head: Ints  # by site: its first service
    links: Ints  # by service: the next and the previous one at its site
    waiting: Ints  # the services to place, the most urgent first
    chosen: Ints  # the sites that were taken to place them
    origin: Ints  # by service: where it was at the last `keep`
    touched: Ints
    trail: Ints  # by site: when a search for room last saw it and which service would come; and that search's queue
    offers: Floats  # by site: the number, the size and the losses of the waiting services that it would take
    counts: Ints

    @classmethod
    def empty(cls, terms: Terms, grade: Grades, dislike: Floats, roominess: Floats) -> "Board":
        sites, services = len(terms.capacity), len(terms.size)
        return cls(
            start=terms.sites_of.start,
            sites=terms.sites_of.items,
            grade=grade,
            dislike=dislike,
            size=terms.size,
            roominess=roominess,
            level=np.full(sites, BARRED, np.int8),
            room=terms.capacity.copy(),
            at=np.full(services, -1),
            head=np.full(sites, -1),
            links=np.full((services, 2), -1),
            waiting=np.zeros(services, np.int64),
            chosen=np.zeros(sites, np.int64),
            origin=np.full(services, _UNTOUCHED),
            touched=np.zeros(services, np.int64),
            trail=np.zeros((sites, 3), np.int64),
            offers=np.zeros((sites, 3)),
            counts=np.zeros(5, np.int64),
        )

    def take_work(self) -> int:
        work, self.counts[WORK] = int(self.counts[WORK]), 0
        return work


class Market(NamedTuple):
    """How spare sites are taken."""

    cost: Floats  # by site
    loss: Floats  # by service: the most that is worth paying for it
    level: int  # that a site gets
    by_list: bool  # the first waiting service's first site, as a desk would; otherwise the least cost for each service
    most_work: float  # on the board's counter, past which no more sites are taken


@_jit.inner
def put(board: Board, service: int, site: int) -> None:
    left, links = board.at[service], board.links
    if board.origin[service] == _UNTOUCHED:
        board.origin[service], board.touched[board.counts[_TOUCHED]] = left, service
        board.counts[_TOUCHED] += 1
    if left >= 0:
        after, before = links[service, 0], links[service, 1]
        if after >= 0:
            links[after, 1] = before
        if before >= 0:
            links[before, 0] = after
        else:
            board.head[left] = after
        board.room[left] += board.size[service]
    if site >= 0:
        links[service, 0], links[service, 1] = board.head[site], -1
        if board.head[site] >= 0:
            links[board.head[site], 1] = service
        board.head[site] = service
        board.room[site] -= board.size[service]
    board.at[service] = site
    board.counts[WORK] += 8


@_jit.inner
def lift(board: Board, service: int) -> None:
    """Take a service off its site, and let it wait."""
    put(board, service, _NOWHERE)
    board.waiting[board.counts[WAITING]] = service
    board.counts[WAITING] += 1


@_jit.inner
def keep(board: Board) -> None:
    """Make the present places those that `undo` returns to."""
    for position in range(board.counts[_TOUCHED]):
        board.origin[board.touched[position]] = _UNTOUCHED
    board.counts[_TOUCHED] = board.counts[WAITING] = 0


@_jit.inner
def undo(board: Board) -> None:
    for position in range(board.counts[_TOUCHED]):
        put(board, board.touched[position], board.origin[board.touched[position]])
    keep(board)


@_jit.entry
def arrange(board: Board, sites: Ints) -> None:
    """Put each service at its site of these."""
    for service in range(len(sites)):
        put(board, service, sites[service])
    keep(board)


@_jit.inner
def place_waiting(board: Board) -> None:
    """Place each waiting service for which there is room, or room can be made. The others go on waiting."""
    left, jammed = 0, np.inf
    for position in range(board.counts[WAITING]):
        service, best, lowest, usable = board.waiting[position], _NOWHERE, np.inf, False
        board.counts[WORK] += 2 * (board.start[service + 1] - board.start[service])
        for entry in range(board.start[service], board.start[service + 1]):
            site = board.sites[entry]
            if board.grade[entry] >= board.level[site]:
                usable = True
                score = board.dislike[entry] + board.level[site] - board.roominess[site] * board.room[site]
                if board.room[site] >= board.size[service] and score < lowest:
                    best, lowest = site, score
        if best >= 0:
            put(board, service, best)
            continue
        if usable:
            # The sites where one search failed are not searched again, unless for a much smaller service.
            if board.size[service] < 0.8 * jammed:
                board.counts[_STAMP] += 1
            if _make_room(board, service):
                jammed = np.inf
                continue
            jammed = min(jammed, board.size[service])
        board.waiting[left] = service
        left += 1
    board.counts[WAITING] = left


@_jit.inner
def _make_room(board: Board, service: int) -> bool:
    """Search breadth first for a chain of services, each of which takes the place of the next."""
    trail, stamp = board.trail, board.counts[_STAMP]
    mover, done, queued = service, 0, 0
    while True:
        board.counts[WORK] += 2 * (board.start[mover + 1] - board.start[mover])
        for entry in range(board.start[mover], board.start[mover + 1]):
            site = board.sites[entry]
            if board.grade[entry] < board.level[site]:
                continue
            if board.room[site] >= board.size[mover] and _shift(board, mover, site):
                return True
            if trail[site, 0] != stamp:
                trail[site, 0], trail[site, 1], trail[queued, 2] = stamp, mover, site
                queued += 1
        while True:
            if mover == service or board.links[mover, 0] < 0:
                if done == queued:
                    return False
                mover = board.head[trail[done, 2]]
                done += 1
            else:
                mover = board.links[mover, 0]
            if mover < 0:
                mover = service
            elif board.size[mover] + board.room[board.at[mover]] >= board.size[trail[board.at[mover], 1]]:
                break


@_jit.inner
def _shift(board: Board, mover: int, site: int) -> bool:
    """Move the chain that ends with `mover` on to `site`, unless it counts on that site's room already."""
    on_the_way = board.at[mover]
    while on_the_way >= 0:
        if on_the_way == site:
            return False
        on_the_way = board.at[board.trail[on_the_way, 1]]
    while site >= 0:
        left = board.at[mover]
        put(board, mover, site)
        mover, site = board.trail[left, 1], left
    return True


@_jit.entry
def fill(board: Board, market: Market) -> None:
    """Place the waiting services, and take spare sites for as long as that helps."""
    board.counts[CHOSEN] = 0
    place_waiting(board)
    while board.counts[WAITING]:
        site = _best_offer(board, market)
        if site < 0:
            return
        board.level[site], board.chosen[board.counts[CHOSEN]] = market.level, site
        board.counts[CHOSEN] += 1
        place_waiting(board)
        if board.counts[WORK] > market.most_work:
            return


@_jit.inner
def _best_offer(board: Board, market: Market) -> int:
    offers, sites = board.offers, 0
    for position in range(board.counts[WAITING]):
        service = board.waiting[position]
        board.counts[WORK] += 3 * (board.start[service + 1] - board.start[service])
        for entry in range(board.start[service], board.start[service + 1]):
            site = board.sites[entry]
            if board.level[site] != SPARE or board.grade[entry] < market.level:
                continue
            if market.by_list:
                return int(site)
            if offers[site, 1] + board.size[service] <= board.room[site]:
                if offers[site, 0] == 0:
                    board.trail[sites, 2] = site
                    sites += 1
                offers[site, 0] += 1
                offers[site, 1] += board.size[service]
                offers[site, 2] += market.loss[service]
    best, lowest, most = -1, np.inf, 0.0
    for position in range(sites):
        site = board.trail[position, 2]
        number, price = offers[site, 0], market.cost[site] / offers[site, 0]
        if offers[site, 2] >= market.cost[site] and (price < lowest or (price == lowest and number > most)):
            best, lowest, most = site, price, number
        offers[site, 0] = offers[site, 1] = offers[site, 2] = 0
    return best
