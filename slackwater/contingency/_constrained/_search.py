"""The searches: the guide, the annealer and CP-SAT in turn."""

from collections.abc import Callable

import numpy as np

from .._effort import Effort
from .._model import OPEN, Flags
from ._building import Builder
from ._encoding import size_of
from ._guide import Guide
from ._layouts import Layout, Record
from ._proof import Prover
from ._response import THRIFTILY
from ._terms import NEVER
from ._walk import anneal

# Without a time limit: work for each entry of the program, and the least and the most in all.
_UNTIMED, _LEAST_UNTIMED, _MOST_UNTIMED = 1e4, 2e8, 4e9
_UNTIMED_EXACT = 6e9
_FIRST_TURN = 2e3  # work for each entry
# The most entries with which CP-SAT is of use to `auto`, with packing and without, and the most that fit in memory.
_PACKED, _UNPACKED, _MOST_ENTRIES = 30_000, 200_000, 600_000
_HEADROOMS = (0.2, 0.3, 0.4, 0.55)
_NAMING_WORK = 2e8
_SAME = 1 + 1e-13


class Search:
    def __init__(self, builder: Builder, record: Record, effort: Effort, seed: int) -> None:
        self._builder, self._record, self._whole, self._seed = builder, record, effort, seed
        self._random, self._size = np.random.default_rng(seed), size_of(builder.case)
        self._mobile = builder.case.home_choices() > 1
        self.culprits: list[list[int]] = []  # if the cap is impossible

    def leave_headroom(self, opened: Flags, effort: Effort) -> None:
        """Sites filled to the brim have no room for a scenario's moves, which the annealer is slow to mend."""
        case, last = self._builder.case, None
        if not (case.limited.any() and self._mobile.any()):
            return
        self._rehouse(opened, _HEADROOMS[0], effort)  # much the quickest, as it has few sites to choose
        for headroom in _HEADROOMS:
            layout = self._rehouse(case.rules == OPEN, headroom, effort)
            if layout is None or (last is not None and layout.rank >= last.rank):
                return
            last = layout

    def without_annealing(self, effort: Effort) -> None:
        """CP-SAT alone, which needs nothing compiled and settles most small problems."""
        self._refute_cap(effort.part(share=0.2), packing=False)
        if self._builder.case.limited.any() and self._mobile.any():
            self._prove(effort.part(share=0.3), packing=False)
        self._prove(effort, packing=True)

    def widely(self, effort: Effort) -> None:
        case, record, work = self._builder.case, self._record, _FIRST_TURN * self._size
        if not effort.timed:
            effort = effort.part(min(_MOST_UNTIMED, max(_LEAST_UNTIMED, _UNTIMED * self._size)))
        self._refute_cap(effort.part(work / 2 + 5e7, 0.2), packing=False)
        if record.settled or effort.spent():
            return
        guide = Guide(self._builder, record, self._seed)
        self._follow(guide, effort, self._guides_share())
        self._anneal(record.layout, effort.part(work, 0.3))
        self._refute_cap(effort.part(work + 5e7, 0.3), packing=True)
        crowded = case.limited.any() and self._mobile.any()
        if crowded and self._size <= _UNPACKED:
            roomy = self._prove(effort.part(20 * work + 1e8, 0.3), packing=False)
            self._anneal(roomy, effort.part(work, 0.2), heat=0.3)
        provable = self._size <= (_PACKED if crowded else _UNPACKED)
        if case.first_stage_given:
            self._prove(effort if self._size <= _MOST_ENTRIES else Effort(0), packing=True)
            return
        while not record.settled and not effort.spent():
            work = 4 * work + 1e7
            if guide.promising and effort.progress() < 0.8:
                self._follow(guide, effort, 0.7)
            if provable and effort.progress() < 0.8:
                self._prove(effort.part(8 * work, 0.3 if crowded else 0.6), packing=True)
            self._anneal(record.layout, effort.part(work, 0.6), lenient=True)
            self._anneal(record.layout, effort.part(work / 2, 1 if effort.progress() > 0.8 else 0.5))

    def exactly(self, effort: Effort) -> None:
        effort = effort if effort.timed else effort.part(_UNTIMED_EXACT)
        if self._size > _MOST_ENTRIES:
            self.widely(effort)
        else:
            self._anneal(self._record.layout, effort.part(_FIRST_TURN * self._size, 0.1))
            self._prove(effort, packing=True)

    def stay_put(self, effort: Effort) -> None:
        """Let services stay at today's sites, all at once or else one by one, where those are open and it is free."""
        builder, record, case = self._builder, self._record, self._builder.case
        current, sites_of = case.estate.current, case.terms.sites_of
        may_stay = sites_of.where(case.homely & (sites_of.items == current[sites_of.owners()])).lengths() > 0
        leaving = np.flatnonzero(may_stay & record.layout.opened[current] & (record.layout.homes != current))
        groups = [leaving] if len(leaving) else []
        while groups and not effort.spent():
            layout, group = record.layout, groups.pop()
            homes = layout.homes.copy()
            homes[group] = np.where(layout.opened[current[group]], current[group], homes[group])
            board = builder.board(layout.opened, homes)
            effort.spend(board.take_work() + 50_000)
            other = builder.answer(board, effort, hints=layout.activated) if (board.room >= 0).all() else None
            if other is not None and other.rank <= (layout.stranding, layout.excess, layout.cost * _SAME):
                record.layout = other
            elif len(group) > 1:
                groups += np.array_split(group, 2)

    def _rehouse(self, opened: Flags, headroom: float, effort: Effort) -> Layout | None:
        if self._record.settled or effort.spent():
            return None
        layout = self._builder.secured(self._builder.house(opened, effort, headroom=headroom), effort, THRIFTILY)
        self._record.offer(layout)
        return layout

    def _anneal(self, start: Layout | None, effort: Effort, heat: float = 1, lenient: bool = False) -> None:
        if start is not None and not self._record.settled and not effort.spent():
            self._record.offer(anneal(self._builder, start, effort, self._random, heat, lenient))

    def _follow(self, guide: Guide, effort: Effort, share: float) -> None:
        guided = guide.follow(effort.part(share=share))
        self._record.offer(guided)
        self._anneal(guided, effort.part(_FIRST_TURN * self._size, 0.3), heat=0.3)

    def _guides_share(self) -> float:
        """Nearly all of the effort where the guide's problem is the real one."""
        case = self._builder.case
        homes_matter = not case.standbys or (case.reach[self._mobile[case.terms.sites_of.owners()]] == NEVER).any()
        faithful = not case.limited.any() and case.terms.cap == np.inf and not (homes_matter and self._mobile.any())
        return 0.9 if faithful else 0.25

    def _refute_cap(self, effort: Effort, packing: bool) -> None:
        if self._record.layout.excess and len(self._builder.case.reach) <= _PACKED:
            self._prove(effort, packing, Prover.refute)

    def _prove(
        self, effort: Effort, packing: bool, attempt: Callable[[Prover, Record, Effort], None] = Prover.improve
    ) -> Layout | None:
        if self._record.settled or effort.spent():
            return None
        prover = Prover(self._builder, packing, self._seed)
        attempt(prover, self._record, effort)
        if self._record.impossible:
            self.culprits = prover.culprits(self._record, Effort(_NAMING_WORK, self._whole.seconds_left()))
        return prover.found
