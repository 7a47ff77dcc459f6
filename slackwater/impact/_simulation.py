"""The method `simulate` of the kind `impact`: the formulas' result, and beside it what single instances make of it."""

import math
from itertools import accumulate
from random import Random
from typing import Any

import numpy as np
from scipy.special import bdtr, stdtrit

from .._kind import Budget, Outcome
from ._durations import Durations
from ._limits import EVENTS
from ._problem import Change, ImpactProblem
from ._replication import Replication
from ._report import report, stop_if_late
from ._routes import Floats
from ._steps import called
from ._traffic import Estate, Traffic

_EVENTS_IN_ALL = 10_000_000
_EVENTS_PER_CHANGE = 200_000
_FEWEST, _MOST = 30, 10_000  # replications, where the problem names no number
_EVENTS_PER_LOOK = 256  # at the clock


class _Meter:
    """Counts events, and stops the simulation at the limit or the deadline."""

    def __init__(self, budget: Budget) -> None:
        self._budget, self._events = budget, 0

    def tick(self) -> None:
        self._events += 1
        if self._events % _EVENTS_PER_LOOK == 0:
            EVENTS.check(self._events, ("replications",))
            self.look()

    def look(self) -> None:
        stop_if_late(self._budget)


class _Experiment:
    """One change at its explained start."""

    def __init__(self, problem: ImpactProblem, change: Change, priced: dict[str, Any], traffic: list[Traffic]) -> None:
        self._change, self._start, self._traffic = change, priced["start"], traffic
        self._deadline = problem.horizon - 1 if change.deadline is None else change.deadline
        windows = (closes for opens, closes in change.windows or [] if opens <= self._start < closes)
        self._closes = next(windows, math.inf)
        stays = self._start == change.announced and any(self._start in range(*span) for span in priced["allowed"])
        self._move_cost = 0.0 if stays else change.move_cost

        slots, chances = np.array(change.downtime).T
        self._slots, self._chance_up_to = slots.tolist(), list(accumulate(chances.tolist()))
        self.events = 1 + sum(float((chances * (slots > 0)) @ source.events(slots)) for source in traffic)
        affordable = min(_EVENTS_PER_CHANGE, _EVENTS_IN_ALL / len(problem.changes)) / self.events
        self.replications = problem.replications or min(_MOST, max(_FEWEST, int(affordable)))

    def costs(self, budget: Budget, meter: _Meter) -> Floats:
        """One for each replication: fewer than planned if the `budget` ends first."""
        draw = Random(f"{budget.seed} {self._change.id}")
        costs: list[float] = []
        while len(costs) < self.replications and (len(costs) < _FEWEST or not budget.expired()):
            meter.tick()
            costs.append(self._play(draw, meter))
        return np.array(costs)

    def _play(self, draw: Random, meter: _Meter) -> float:
        change, (downtime,) = self._change, draw.choices(self._slots, cum_weights=self._chance_up_to)
        end: float = self._start + downtime
        cost = self._move_cost + change.wait_cost * end + change.late_cost * max(0.0, end - self._deadline)
        cost += change.overrun_cost * max(0.0, end - self._closes)
        if downtime and self._traffic:
            cost += Replication(draw, meter.tick).penalties(self._traffic, downtime)
        return cost


def simulate(problem: ImpactProblem, budget: Budget) -> Outcome:
    budget = budget.share(0.9)
    outcome, meter = report(problem, budget), _Meter(budget)
    if outcome.status == "unknown":
        return outcome
    changes = outcome.plan["changes"]
    try:
        experiments = _experiments(problem, changes, meter)
        left = sum(experiment.events * experiment.replications for experiment in experiments.values())
        EVENTS.check(math.ceil(left), ("replications",))
        for key, experiment in experiments.items():
            events = experiment.events * experiment.replications
            # Half of its share, because its fewest replications, or those of a later change, may overrun.
            share = budget.share(events / max(left, events) / 2)
            changes[key]["simulation"] = _summary(experiment.costs(share, meter))
            left -= events
    except TimeoutError:
        return Outcome("unknown", plan={"changes": {}})
    return outcome


def _experiments(problem: ImpactProblem, changes: dict[str, Any], meter: _Meter) -> dict[str, _Experiment]:
    durations = Durations(problem)
    callees = [(item.id, called(item.steps)) for item in problem.callees_first()]
    experiments = {}
    for change in problem.changes:
        meter.look()
        priced, longest = changes[change.id], max(change.downtime)[0]
        exposed = set(priced["down"])
        for key, steps in callees:
            if not exposed.isdisjoint(steps):
                exposed.add(key)
        estate = Estate(durations, set(priced["down"]), exposed)
        traffic = [
            Traffic(process, ("processes", position), estate, priced["start"], longest)
            for position, process in enumerate(problem.processes)
            if process.penalty and not exposed.isdisjoint(called(process.steps))
        ]
        experiments[change.id] = _Experiment(problem, change, priced, traffic)
    return experiments


def _summary(costs: Floats) -> dict[str, Any]:
    costs, count = np.sort(costs), len(costs)
    mean = float(costs[0] + (costs - costs[0]).mean())
    margin = float(stdtrit(count - 1, 0.975) * (costs - mean).std(ddof=1) / math.sqrt(count))
    # How many replications fall below the true percentile is binomial, whatever the distribution of the cost.
    lowest, highest = bdtr(np.arange(count + 1), count, 0.95).searchsorted([0.025, 0.975])
    return {
        "replications": count,
        "mean": mean,
        "interval": [max(0.0, mean - margin), mean + margin],
        "p95": float(costs[-(-95 * count // 100) - 1]),
        "p95_interval": [float(costs[max(0, lowest - 1)]), float(costs[highest]) if highest < count else None],
    }
