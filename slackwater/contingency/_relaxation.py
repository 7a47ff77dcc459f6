"""A lower bound from Lagrange multipliers on the program's rows, raised by the volume algorithm.

With a price on each row the sites no longer depend on each other: each is opened, or else activated in just those
stages where the prices of its rows exceed its expected recourse cost. Any prices give a valid bound.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _jit
from ._effort import Effort
from ._model import CLOSED, OPEN, UNDECIDED, Flags, Floats, Ints, Model, Rules
from ._program import Program

_STEP = 2_000_000  # work between two looks at the clock
_ROUNDING = 1e-13  # Huge prices nearly cancel, and what the sums lose must not lift the bound.
_FRESH = 0.1  # the weight of the newest solution in the running means


class Rest(NamedTuple):
    """The rows that no open site covers. An option is one site in one stage, for its slow rows or the others."""

    row: Ints  # its number in the program
    start: Ints
    options: NDArray[np.uint32]
    ceiling: Floats  # by row: the cheapest way to cover it, which no price needs to pass
    site: NDArray[np.uint32]  # by option
    cost: Floats  # by option: the expected cost of activating; infinite in normal operation
    setup: Floats  # by site: infinite unless undecided


class Ascent(NamedTuple):
    prices: Floats  # by row: the best so far
    trial: Floats
    shortfall: Floats  # by row: the running mean of how far it is from being covered once
    load: Floats  # by option
    used: Flags  # by option
    margin: Floats  # by site: the cost of opening it less that of leaving it closed, at the trial prices
    best_margin: Floats
    openness: Floats  # by site: the running mean of being open, which tends to the linear program's solution
    state: Floats


_BOUND, _STRIDE, _ROUNDS, _MISSES = range(4)


class Prices(NamedTuple):
    """The positive prices only, since a search keeps thousands of these."""

    rows: NDArray[np.int32]
    values: NDArray[np.float32]


class Relaxed(NamedTuple):
    bound: float
    margin: Floats
    openness: Floats
    prices: Prices


NO_PRICES = Prices(np.zeros(0, np.int32), np.zeros(0, np.float32))


class Relaxation:
    def __init__(self, model: Model, program: Program) -> None:
        rows, entries = program.rows.size, len(program.rows.items)
        self._model, self._program = model, program
        self._prices = np.zeros(rows)
        self._room = Rest(
            row=np.empty(rows, np.int64),
            start=np.zeros(rows + 1, np.int64),
            options=np.empty(entries, np.uint32),
            ceiling=np.empty(rows),
            site=np.empty(entries, np.uint32),
            cost=np.empty(entries),
            setup=np.empty(len(model.setup)),
        )

    def solve(self, rules: Rules, start: Prices, cutoff: float, rounds: int, effort: Effort) -> Relaxed | None:
        """Bound the plans that follow `rules`, and add to them what follows at once. None if there is no such plan."""
        if (rest := self._rest(rules)) is None:
            return None
        self._prices[start.rows] = start.values
        prices = np.minimum(self._prices[rest.row], rest.ceiling)
        self._prices[start.rows] = 0
        ascent = Ascent(
            prices=prices,
            trial=prices.copy(),
            shortfall=np.zeros(len(prices)),
            load=np.zeros(len(rest.site)),
            used=np.zeros(len(rest.site), np.bool_),
            margin=np.zeros(len(rules)),
            best_margin=np.zeros(len(rules)),
            openness=np.zeros(len(rules)),
            state=np.array([-math.inf, 0.3, 0, 0]),
        )
        paid = float(self._model.setup[rules == OPEN].sum())
        work = int(rest.start[-1]) + 3 * (len(rest.row) + len(rest.site) + len(rules)) + 1
        effort.spend(len(self._program.rows.items) + 30_000)
        while True:
            before = ascent.state[_ROUNDS]
            ended = _ascend(rest, ascent, cutoff - paid, int(min(rounds - before, _STEP // work + 1)))
            effort.spend((ascent.state[_ROUNDS] - before) * work)
            if ended or ascent.state[_ROUNDS] >= rounds or effort.spent():
                break
        positive = np.flatnonzero(prices > 0)
        kept = Prices(rest.row[positive].astype(np.int32), prices[positive].astype(np.float32))
        return Relaxed(paid + float(ascent.state[_BOUND]), ascent.best_margin, ascent.openness, kept)

    def _rest(self, rules: Rules) -> Rest | None:
        model, room = self._model, self._room
        if not _open_last_resorts(self._program, rules):
            return None
        setup = np.where(rules == UNDECIDED, model.setup, np.inf)
        option_of = np.full(2 * len(rules), -1)
        rows, options = _restrict(self._program, rules, model, room._replace(setup=setup), option_of)
        if self._program.complete:
            rules[(option_of.reshape(2, -1) < 0).all(axis=0) & (rules == UNDECIDED)] = CLOSED
        return Rest(
            room.row[:rows],
            room.start[: rows + 1],
            room.options,
            room.ceiling[:rows],
            room.site[:options],
            room.cost[:options],
            setup,
        )


@_jit.entry
def _open_last_resorts(program: Program, rules: Rules) -> bool:
    """Open each site that is the last one left to a service. False if a service has none left."""
    for row in range(program.stage_start[1]):
        left, last = 0, 0
        for entry in range(program.rows.start[row], program.rows.start[row + 1]):
            if rules[program.rows.items[entry]] != CLOSED:
                left, last = left + 1, program.rows.items[entry]
        if left == 0:
            return False
        if left == 1:
            rules[last] = OPEN
    return True


@_jit.entry
def _restrict(program: Program, rules: Rules, model: Model, rest: Rest, option_of: Ints) -> tuple[int, int]:
    """Fill `rest`, and return the number of its rows and of its options."""
    start, sites = program.rows
    rows = options = entries = 0
    for stage in range(len(program.scenario)):
        first_option, probability = options, model.probability[program.scenario[stage]] if stage else 0.0
        for row in range(program.stage_start[stage], program.stage_start[stage + 1]):
            covered = False
            for entry in range(start[row], start[row + 1]):
                covered |= rules[sites[entry]] == OPEN
            if covered:
                continue
            ceiling = np.inf
            for entry in range(start[row], start[row + 1]):
                site = sites[entry]
                if stage == 0 and rules[site] == CLOSED:
                    continue
                way = site + len(rules) * program.slow[entry]
                if option_of[way] < first_option:
                    option_of[way], rest.site[options] = options, site
                    rest.cost[options] = probability * model.recourse[site] if stage and way == site else np.inf
                    options += 1
                rest.options[entries] = option_of[way]
                entries += 1
                ceiling = min(ceiling, min(rest.cost[option_of[way]], rest.setup[site]))
            rest.row[rows], rest.ceiling[rows], rest.start[rows + 1] = row, ceiling, entries
            rows += 1
    return rows, options


@_jit.inner
def _evaluate(rest: Rest, ascent: Ascent) -> float:
    """The bound at the trial prices. Sets `margin` and `used`."""
    bound = 0.0
    for row in range(len(rest.row)):
        price = ascent.trial[row]
        if price > 0:
            bound += price
            for entry in range(rest.start[row], rest.start[row + 1]):
                ascent.load[rest.options[entry]] += price
    for site in range(len(rest.setup)):
        ascent.margin[site] = rest.setup[site]
    for option in range(len(rest.site)):
        borne = min(ascent.load[option], rest.cost[option])
        ascent.margin[rest.site[option]] -= borne
        bound -= ascent.load[option] - borne + _ROUNDING * ascent.load[option]
    for site in range(len(rest.setup)):
        bound += min(0.0, ascent.margin[site])
    for option in range(len(rest.site)):
        ascent.used[option] = (ascent.margin[rest.site[option]] < 0) | (ascent.load[option] > rest.cost[option])
        ascent.load[option] = 0
    return bound


@_jit.entry
def _ascend(rest: Rest, ascent: Ascent, target: float, rounds: int) -> bool:
    """Raise the bound towards `target`. True once it is there, or can rise no further."""
    state = ascent.state
    for _ in range(rounds):
        bound = _evaluate(rest, ascent)
        state[_ROUNDS] += 1
        fresh, better = max(_FRESH, 1 / state[_ROUNDS]), bound > state[_BOUND]
        for site in range(len(rest.setup)):
            ascent.openness[site] += fresh * ((ascent.margin[site] < 0) - ascent.openness[site])
            if better:
                ascent.best_margin[site] = ascent.margin[site]
        length = 0.0
        for row in range(len(rest.row)):
            missing = 1
            for entry in range(rest.start[row], rest.start[row + 1]):
                missing -= ascent.used[rest.options[entry]]
            slope = ascent.shortfall[row] = ascent.shortfall[row] + fresh * (missing - ascent.shortfall[row])
            if better:
                ascent.prices[row] = ascent.trial[row]
            movable = ((slope > 0) & (ascent.prices[row] < rest.ceiling[row])) | (
                (slope < 0) & (ascent.prices[row] > 0)
            )
            length += movable * rest.ceiling[row] * slope * slope
        if better:
            state[_BOUND], state[_STRIDE], state[_MISSES] = bound, min(2.0, state[_STRIDE] * 1.1), 0
        else:
            state[_MISSES] += 1
            if state[_MISSES] >= 5:
                state[_STRIDE], state[_MISSES] = state[_STRIDE] * 0.66, 0
        if state[_BOUND] >= target or length == 0 or state[_STRIDE] < 1e-4:
            return True
        step = min(1e100, state[_STRIDE] * (target * 1.01 - state[_BOUND]) / length)
        for row in range(len(rest.row)):
            price = ascent.prices[row] + step * rest.ceiling[row] * ascent.shortfall[row]
            ascent.trial[row] = min(max(price, 0.0), rest.ceiling[row])
    return False
