"""A quick lower bound: Wong's dual ascent on the directed cuts of each stage in turn.

The stages share each link's set-up cost, and a scenario's share is at most the expected cost of activating the link.
Any plan then costs at least the sum of the stages' cheapest trees under their shares.
"""

import numpy as np

from .._jit import entry, inner
from ._cuts import CutBuffer, Room, cut_buffer, read_cuts, room_for
from ._model import ZERO, Floats, Graph, Ints, Sites
from ._plans import Search

_MOST_WORK = 3e8


class Ascent:
    def __init__(self, search: Search) -> None:
        self._search = search
        self._unshared = search.model.opening.copy()
        self._room = room_for(search.model)
        self._bound = 0.0

    def first_stage(self) -> list[Ints]:
        """Raise the bound, and return the sets of arcs that did so."""
        buffer = cut_buffer(self._search.model)
        return read_cuts(buffer, self._ascend(0, self._unshared, buffer))

    def scenarios(self, work: float) -> None:
        """Raise the bound further with what the first stage has left of the set-up costs."""
        search, model = self._search, self._search.model
        until, nowhere = search.meter.used + work, CutBuffer(np.zeros(1, np.int64), np.empty(0, np.int64))
        activated = search.plan.activated
        costs = np.bincount(activated.stage, model.recourse[activated.link], len(model.probability))
        for stage in (1 + np.argsort(-(model.probability * costs)[1:], kind="stable")).tolist():
            if search.over() or search.meter.used >= until:
                return
            share = np.minimum(self._unshared, model.probability[stage] * model.recourse)
            share[model.down_in(stage)] = np.inf
            self._ascend(stage, share, nowhere)

    def _ascend(self, stage: int, share: Floats, buffer: CutBuffer) -> int:
        search, model = self._search, self._search.model
        slack, quota = np.repeat(share, 2), min(_MOST_WORK, search.meter.affordable())
        gain, cuts, work = _raise_cuts(model.graph, model.stages.root[stage], slack, quota, self._room, buffer)
        finite = np.flatnonzero(share < np.inf)
        used = share[finite] - np.minimum(slack[2 * finite], slack[2 * finite + 1])
        self._unshared[finite] = np.maximum(0.0, self._unshared[finite] - used)
        self._bound += gain
        search.meter.used += work + 10 * model.links + 10_000
        search.raise_bound(self._bound)
        return cuts


@entry
def _raise_cuts(
    graph: Graph, root: Sites, slack: Floats, quota: float, room: Room, buffer: CutBuffer
) -> tuple[float, int, int]:
    """Returns the bound, the number of cuts that had room in the buffer, and the work done."""
    tail, start, entering, required = graph
    inside, visit, cut = room.by_site[0], room.by_site[1], room.by_arc
    width = room.by_site[2]  # of a waiting site's last cut; -1 for a site that does not wait
    for site in range(len(visit)):
        visit[site], width[site] = -1, -1
    for site in required:
        width[site] = 0
    bound, cuts, work, turn, narrow, waiting = 0.0, ZERO, ZERO, ZERO, 4, True
    while waiting and work < quota:
        waiting, raised = False, False
        work += len(required)
        for site in required:
            if width[site] < 0 or root[site] == site or work >= quota:
                continue
            waiting = True
            if width[site] > narrow:  # Narrow cuts go first: they use up less slack for the same gain.
                continue
            raised, turn = True, turn + 1
            inside[0], visit[site], count, done, arcs = site, turn, 1, 0, 0
            while done < count and width[site] >= 0:
                work += 2 * (start[inside[done] + 1] - start[inside[done]])
                for arc in entering[start[inside[done]] : start[inside[done] + 1]]:
                    other = tail[arc]
                    if visit[other] == turn:
                        continue
                    if slack[arc] > 0:
                        cut[arcs] = arc
                        arcs += 1
                    elif width[other] >= 0:  # The root, or a site that will bring this one along.
                        width[site] = -1
                    else:
                        inside[count], visit[other] = other, turn
                        count += 1
                done += 1
            if width[site] >= 0:
                width[site], step = _raise_cut(tail, visit, turn, cut[:arcs], slack)
                bound += step
                cuts += _record(cut[: width[site]], buffer, cuts)
        if not raised:
            narrow += 1 + narrow // 4
    return bound, cuts, work


@inner
def _record(cut: Ints, buffer: CutBuffer, cuts: int) -> bool:
    if cuts + 1 == len(buffer.start) or buffer.start[cuts] + len(cut) > len(buffer.arcs):
        return False
    for place in range(len(cut)):
        buffer.arcs[buffer.start[cuts] + place] = cut[place]
    buffer.start[cuts + 1] = buffer.start[cuts] + len(cut)
    return True


@inner
def _raise_cut(tail: Ints, visit: Ints, turn: int, cut: Ints, slack: Floats) -> tuple[int, float]:
    """Keep the arcs that come from outside, and take the least slack off them. Returns their number and that slack."""
    width, step = 0, np.inf
    for arc in cut:
        if visit[tail[arc]] != turn and slack[arc] < np.inf:
            cut[width] = arc
            width += 1
            if slack[arc] < step:
                step = slack[arc]
    for place in range(width):
        slack[cut[place]] -= step
    return width, step
