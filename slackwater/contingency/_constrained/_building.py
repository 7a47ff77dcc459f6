"""Layouts made in one pass: normal sites for a choice of open ones, and then an answer to each scenario."""

import math

import numpy as np

from ..._jit import at_hand
from .._effort import Effort
from .._model import CLOSED, OPEN, Flags, Ints, Lists
from ._board import BARRED, CHOSEN, READY, SPARE, WAITING, Board, Market, arrange, fill
from ._layouts import Layout, best_answers, displaced_from, priced
from ._response import THRIFTILY, Desk, respond_to_many
from ._terms import IF_OPEN, NEVER, Case

_CALL = 100_000  # the work of pricing a layout, however small
_STEP = 5e6  # work between two looks at the clock
_BANS = 3


class Builder:
    def __init__(self, case: Case) -> None:
        self.case, self.desk = case, Desk.of(case)
        services = case.terms.sites_of.owners()
        self._safest = case.homely & (~case.vital[services] | (case.doom == case.least_doom()[services]))
        self._homely = case.homely.astype(np.int8)
        self._roominess = case.limited / np.maximum(case.terms.capacity, 1)
        # A site that is too slow to move to makes the best normal one: the others are then all left as refuges.
        self._dislike = case.dislike + 6 * (case.reach != NEVER)
        self._order = np.lexsort((-case.terms.size, case.home_choices() > 1))
        self.priceless = np.full(len(case.terms.size), math.inf)

    def board(self, opened: Flags, homes: Ints | None = None) -> Board:
        board = Board.empty(self.case.terms, self._homely, self._dislike, self._roominess)
        board.level[:] = np.where(opened, READY, np.where(self.case.rules == CLOSED, BARRED, SPARE))
        if homes is not None:
            at_hand(arrange)(board, homes)
        return board

    def house(self, opened: Flags, effort: Effort, by_list: bool = False, headroom: float = 0) -> Board:
        """Give each service a normal site, opening more sites where needed. Without room or time it is at -1.

        That share of each capacity is left free for the scenarios, as far as the services fit without it.
        """
        case, board = self.case, self.board(opened | (self.case.rules == OPEN))
        kept_free = (headroom * case.limited * case.terms.capacity).astype(np.int64)
        board.room[:] -= kept_free
        board = board._replace(dislike=case.dislike) if by_list else board
        market = Market(case.terms.setup, self.priceless, READY, by_list, _STEP)
        board.waiting[:], board.counts[WAITING] = self._order, len(self._order)
        for view in (board._replace(grade=self._safest.astype(np.int8)), board):
            while True:
                at_hand(fill)(view, market)
                effort.spend(work := board.take_work())
                if work <= _STEP or not board.counts[CHOSEN] or not effort.seconds_left():
                    break
            board.room[:] += kept_free
            kept_free[:] = 0
        if board.counts[WAITING] and effort.seconds_left():
            # A site that none of them can use may still take a service that is in their way.
            unused = board.level == SPARE
            board.level[unused] = READY
            at_hand(fill)(board, market)
            board.level[unused & (board.head < 0)] = SPARE
        effort.spend(board.take_work() + _CALL)
        return board

    def answer(
        self, homes: Board, effort: Effort, manner: int = THRIFTILY, hints: Lists | None = None
    ) -> Layout | None:
        """None if a service has no normal site, or time runs out."""
        case = self.case
        if (homes.at < 0).any():
            return None
        if not case.standbys:
            homes.level[(homes.level == READY) & (homes.head < 0) & (case.rules != OPEN)] = SPARE
        opened = homes.level == READY
        desk = self.desk._replace(manner=manner)
        if hints is not None:
            desk = desk._replace(hints=hints.where(~opened[np.maximum(hints.items, ~hints.items)]))
        displaced = displaced_from(case, homes.at)
        targets, scenario = np.empty_like(displaced.items), 0
        while True:
            scenario = at_hand(respond_to_many)(case.terms, homes, desk, scenario, displaced, targets)
            effort.spend(desk.board.take_work() + _CALL)
            if scenario == displaced.size:
                effort.spend(20 * len(targets))
                return priced(case, opened, homes.at.copy(), displaced, targets)
            if not effort.seconds_left():
                return None

    def answer_well(self, homes: Board, effort: Effort, hints: Lists | None = None) -> Layout | None:
        """Also try the hints, and to do without each of the first few activated sites."""
        layout = self.answer(homes, effort)
        if layout is not None and hints is not None and (hinted := self.answer(homes, effort, hints=hints)):
            layout = best_answers(self.case, homes.level == READY, layout, hinted)
        for place in range(_BANS):
            if layout is None or effort.spent():
                break
            active = layout.activated
            banned = active.where(np.arange(len(active.items)) - active.start[active.owners()] == place)
            if len(banned.items) and (other := self.answer(homes, effort, hints=banned._replace(items=~banned.items))):
                layout = best_answers(self.case, homes.level == READY, layout, other)
        return layout

    def secured(self, homes: Board, effort: Effort, manner: int) -> Layout | None:
        """Answer the scenarios, after opening on the board the standbys that vital services need."""
        case = self.case
        layout = self.answer(homes, effort, manner)
        while layout is not None and case.standbys and len(standbys := self._missing_standbys(homes, layout, effort)):
            homes.level[standbys] = READY
            wider = self.answer(homes, effort, manner)
            if wider is None or wider.stranding >= layout.stranding:
                homes.level[standbys] = SPARE
                break
            layout = wider
        return layout

    def _missing_standbys(self, homes: Board, layout: Layout, effort: Effort) -> Ints:
        """A greedy choice of slow sites, such that each stranded vital service that has one up gets one."""
        case, terms = self.case, self.case.terms
        stranded = (layout.targets < 0) & case.vital[layout.displaced.items]
        entries = terms.sites_of.entries(layout.displaced.items[stranded])
        sites, scenarios = terms.sites_of.items[entries.items], layout.displaced.owners()[stranded][entries.owners()]
        helps = (case.reach[entries.items] == IF_OPEN) & (homes.level[sites] == SPARE)
        needs = entries._replace(items=sites).where(helps & ~case.estate.model.down[scenarios, sites])
        wanted, chosen = needs.inverted(len(case.rules)), []
        gain, met = wanted.lengths(), np.zeros(needs.size, np.bool_)
        while gain.any() and effort.seconds_left():
            chosen.append(int(np.argmin(np.where(gain > 0, terms.setup / np.maximum(gain, 1), np.inf))))
            newly = wanted.at(chosen[-1])[~met[wanted.at(chosen[-1])]]
            met[newly] = True
            gain -= np.bincount(needs.select(newly).items, minlength=len(gain))
        return np.array(chosen, np.int64)
