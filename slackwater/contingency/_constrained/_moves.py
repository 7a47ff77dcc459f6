"""The annealer's moves. Each changes the board of normal operation, and says whether every service still has a site."""

from typing import NamedTuple

import numpy as np

from ..._jit import inlined, inner
from .._model import UNDECIDED, Bits, Flags, Ints
from ._board import BARRED, READY, SPARE, WAITING, Board, Market, fill, lift, place_waiting, put
from ._building import Builder
from ._response import DISPLACED, STRANDED, Desk
from ._terms import NEVER, Terms

_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)


class Mover(NamedTuple):
    free: Ints  # the sites that the plan decides on
    is_free: Flags
    market: Market
    standbys: bool
    rehomes: bool  # Moving a service between open sites can change the cost.
    state: Bits

    @classmethod
    def of(cls, builder: Builder, random: np.random.Generator) -> "Mover":
        case = builder.case
        matters = case.limited.any() or (case.reach == NEVER).any() or not case.standbys
        return cls(
            free=np.flatnonzero(case.rules == UNDECIDED),
            is_free=case.rules == UNDECIDED,
            market=Market(case.terms.setup, builder.priceless, READY, False, np.inf),
            standbys=case.standbys,
            rehomes=bool(matters and (case.home_choices() > 1).any()),
            state=random.integers(2**64, size=1, dtype=np.uint64),
        )


@inner
def draw(mover: Mover) -> float:
    """A uniform random number."""
    mover.state[0] = mover.state[0] * _MULTIPLIER + _INCREMENT
    return float((mover.state[0] >> np.uint64(11)) * 2.0**-53)


@inner
def _any_of(mover: Mover, start: Ints, items: Ints, number: int) -> int:
    return int(items[start[number] + int(draw(mover) * (start[number + 1] - start[number]))])


@inner
def change_sites(terms: Terms, homes: Board, mover: Mover) -> bool:
    """Open a site, close one, or swap one for another that shares a service with it."""
    if len(mover.free) == 0:
        return False
    site, at = mover.free[int(draw(mover) * len(mover.free))], terms.services_at
    if at.start[site] == at.start[site + 1]:
        return False
    other = _any_of(mover, homes.start, homes.sites, _any_of(mover, at.start, at.items, site))
    swaps = mover.is_free[other] and homes.level[other] != homes.level[site] and draw(mover) < 0.7
    opened, closed = (other if swaps else -1, site) if homes.level[site] == READY else (site, other if swaps else -1)
    if closed >= 0:
        homes.level[closed] = BARRED
        while homes.head[closed] >= 0:
            lift(homes, homes.head[closed])
    if opened >= 0:
        homes.level[opened] = READY
        if draw(mover) < 0.5:
            for place in range(at.start[opened], at.start[opened + 1]):
                if homes.at[at.items[place]] >= 0 and mover.rehomes:
                    lift(homes, at.items[place])
    fill(homes, mover.market)
    if closed >= 0:
        homes.level[closed] = SPARE
    if opened >= 0 and homes.counts[WAITING] == 0 and homes.head[opened] < 0 and not mover.standbys:
        _rehome(homes, _any_of(mover, at.start, at.items, opened), opened)
    return _finish(homes, mover)


@inner
def relieve(terms: Terms, homes: Board, desk: Desk, mover: Mover) -> bool:
    """For a service in trouble in the desk's scenario, open a site, change its normal site, or make room for it."""
    service = _troubled_service(terms, desk, mover)
    site = _other_open_site(homes, mover, service)
    if site < 0 or not mover.rehomes or draw(mover) < 0.1:
        site = _any_of(mover, homes.start, homes.sites, service)
        if homes.level[site] != SPARE:
            return False
        homes.level[site] = READY
        if mover.rehomes and draw(mover) < 0.5:
            _rehome(homes, service, site)
        return _finish(homes, mover)
    if homes.head[site] >= 0 and desk.board.level[site] == READY and draw(mover) < 0.4:
        for _ in range(20):
            service = _any_of(mover, terms.services_at.start, terms.services_at.items, site)
            if homes.at[service] == site:
                break
        site = _other_open_site(homes, mover, service)
    if site < 0:
        return False
    _rehome(homes, service, site)
    return _finish(homes, mover)


@inlined
def _troubled_service(terms: Terms, desk: Desk, mover: Mover) -> int:
    """A displaced service: most often one that found no open site, and if possible a stranded vital one."""
    count, choosy = desk.counts[DISPLACED], draw(mover)
    first, vital = int(draw(mover) * count), desk.counts[STRANDED] > 0 and choosy < 0.4
    for step in range(count if choosy < 0.7 else 0):
        service = desk.displaced[(first + step) % count]
        site = desk.board.at[service]
        if (site < 0 and terms.loss[service] == np.inf) if vital else (site < 0 or desk.board.level[site] != READY):
            return int(service)
    return int(desk.displaced[first])


@inner
def _other_open_site(homes: Board, mover: Mover, service: int) -> int:
    count = homes.start[service + 1] - homes.start[service]
    first = int(draw(mover) * count)
    for step in range(count):
        site = homes.sites[homes.start[service] + (first + step) % count]
        if homes.level[site] == READY and site != homes.at[service]:
            return int(site)
    return -1


@inner
def _rehome(homes: Board, service: int, site: int) -> None:
    """Put a service at a site if it may be there, and let the longest settled ones make way."""
    for entry in range(homes.start[service], homes.start[service + 1]):
        if homes.sites[entry] == site and homes.grade[entry]:
            other = homes.head[site]
            put(homes, service, site)
            while other >= 0 and homes.links[other, 0] >= 0:
                other = homes.links[other, 0]
            while homes.room[site] < 0:
                before = homes.links[other, 1]
                lift(homes, other)
                other = before
    place_waiting(homes)


@inner
def _finish(homes: Board, mover: Mover) -> bool:
    for site in mover.free:
        if not mover.standbys and homes.head[site] < 0:
            homes.level[site] = SPARE
    return bool(homes.counts[WAITING] == 0)
