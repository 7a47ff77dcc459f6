"""The quality of schedules made on forecasts: the cost of the best schedule in hindsight, over the cost paid.

A run plans one to three changes in a fixed order within three weeks, as in the experiment of the paper on change
scheduling. It is paid for with the demand that came, and with downtimes drawn from the changes' distribution.
"""

import itertools
import math
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import slackwater

from .changes_demand import (
    BATCH_PROCESSES,
    DAY,
    HORIZON,
    KINDS,
    PROCESSES,
    REAL,
    Floats,
    Profile,
    Series,
    generated_profile,
    real_profiles,
)

Rows = list[dict[str, Any]]
Starts = dict[str, int]

HEADER = ("Demand", "Runs", "Method", "Rescheduling", "Median quality", "Mean quality", "Median, downtimes unforeseen")
POLICIES = (("auto", True), ("auto", False), ("deterministic", True), ("deterministic", False), ("random", False))
# No forecast can do better than to know the rate from which the arrivals will be drawn.
_CEILING = ("auto, told the true rate", False)
_MOST_CHANGES = 3
_REPEATS = 4  # of each schedule, with other downtimes
_DRIFT = 0.05
_HOUR = DAY // 24
_WINDOWS_CLOSE, _WINDOWS_OPEN = 8 * _HOUR, 20 * _HOUR
_CHECK_EVERY = 2 * _HOUR
_RESAMPLES = 2000


class Seed(NamedTuple):
    table: int
    demand: int
    profile: int


class System(NamedTuple):
    """18 processes call 34 transactions, which call 61 services. Every failed or late instance costs 1."""

    items: Rows
    processes: Rows

    @classmethod
    def drawn(cls, queuing: bool, draw: np.random.Generator) -> "System":
        def steps(prefix: str, among: int) -> list[str]:
            return [f"{prefix}{n}" for n in draw.choice(among, draw.integers(2, 6), replace=False)]

        services = {f"service{n}": draw.uniform(0.02, 0.1) for n in range(61)}
        # Only transactions are changed, so each stands for the services that it calls.
        items = [
            {"id": f"transaction{n}", "duration": sum(map(services.__getitem__, steps("service", 61)))}
            for n in range(34)
        ]
        terms = [
            {"penalty": 1, "queuing": queuing, "max_duration": 7 if n < BATCH_PROCESSES else 3}
            for n in range(PROCESSES)
        ]
        return cls(
            items, [{"id": f"process{n}", "steps": steps("transaction", 34), **own} for n, own in enumerate(terms)]
        )


class Trial:
    """Changes to some transactions, in that order. Their downtime is binomial if `planned`, or else Zipf's."""

    def __init__(
        self, profile: Profile, system: System, targets: list[str], planned: bool, draw: np.random.Generator
    ) -> None:
        self._slots, self._draw = profile.slots, draw
        hit = [n for n, process in enumerate(system.processes) if set(targets) & set(process["steps"])]
        self._processes, self._series = [system.processes[n] for n in hit], [profile.series[n] for n in hit]
        self._items = [item for item in system.items if any(item["id"] in own["steps"] for own in self._processes)]
        self._actual = [series.arrivals[profile.slots] for series in self._series]
        self._windows = _windows(self._series[0].first_weekday + profile.day, profile.days)
        longest = int(draw.choice([6, 8, 10]))
        weights = np.array([math.comb(longest, n) if planned else (1 + n) ** -3.0 for n in range(longest + 1)])
        self._chances = weights / weights.sum()
        terms = {
            "downtime": list(enumerate(self._chances.tolist())),
            "duration": longest,
            "windows": self._windows,
            "overrun_cost": float(np.mean(self._actual)),
        }
        self._changes: Rows = [
            {"id": f"change{n}", "items": [target], "after": [{"change": f"change{n - 1}"}] if n else [], **terms}
            for n, target in enumerate(targets)
        ]

    def runs(self) -> Floats:
        """By repeat and policy: against hindsight that knows demand and downtimes, and one that knows only demand."""
        schedules = [self._schedule(method, rescheduling) for method, rescheduling in POLICIES]
        if rates := [series.rate[self._slots] for series in self._series if series.rate is not None]:
            schedules.append(self._solve(self._changes, rates)["starts"])
        unforeseen = self._qualities(self._changes, schedules)
        return np.array(
            [np.c_[self._qualities(self._as_they_turn_out(), schedules), unforeseen] for _ in range(_REPEATS)]
        )

    def _qualities(self, changes: Rows, schedules: list[Starts]) -> list[float]:
        best = self._solve(changes, self._actual)
        if best["status"] != "optimal":
            raise SystemExit("The best schedule in hindsight is not proven.")
        paid = [self._solve(_pinned(changes, starts), self._actual)["objective"] for starts in schedules]
        return [best["objective"] / cost if cost else 1.0 for cost in paid]

    def _as_they_turn_out(self) -> Rows:
        """Downtimes that harm nobody at any hour would give every method a perfect mark, so they are drawn again."""
        while True:
            slots = self._draw.choice(len(self._chances), len(self._changes), p=self._chances).tolist()
            changes = [change | {"downtime": [(own, 1)]} for change, own in zip(self._changes, slots, strict=True)]
            if any(slots) and self._solve(changes, [np.ones(1)] * len(self._series))["objective"] > 0:
                return changes

    def _schedule(self, method: str, rescheduling: bool) -> Starts:
        """Demand is checked every two hours while a window is open, and whenever a change is about to start."""
        now, expected = 0, [self._expected(series, 0) for series in self._series]
        starts: Starts = self._solve(self._changes, expected, method)["starts"]
        checks = [slot for window in self._windows for slot in range(window[0], window[1], _CHECK_EVERY)]
        while rescheduling and (pending := [start for start in starts.values() if start > now]):
            now = min(*pending, next((slot for slot in checks if slot > now), HORIZON))
            if drifted := [n for n, forecast in enumerate(expected) if self._has_drifted(n, forecast, now)]:
                for n in drifted:
                    expected[n] = self._expected(self._series[n], now)
                started = {key: start for key, start in starts.items() if start < now}
                changes = _pinned([change | {"earliest": now} for change in self._changes], started)
                starts = self._solve(changes, expected, method)["starts"]
        return starts

    def _expected(self, series: Series, now: int) -> Floats:
        return series.expected(self._slots.start + now)[self._slots]

    def _has_drifted(self, process: int, forecast: Floats, now: int) -> bool:
        """Whether the demand of the last hour is off the forecast in force."""
        known = now - now % self._series[process].grain
        hour = slice(max(0, known - _HOUR), known)
        return bool(abs(self._actual[process][hour].sum() - forecast[hour].sum()) > _DRIFT * forecast[hour].sum())

    def _solve(self, changes: Rows, demand: list[Floats], method: str = "auto") -> dict[str, Any]:
        processes = [process | {"demand": own.tolist()} for process, own in zip(self._processes, demand, strict=True)]
        problem = {"horizon": len(self._actual[0]), "items": self._items, "processes": processes, "changes": changes}
        seed = int(self._draw.integers(2**31)) if method == "random" else 0
        return slackwater.solve({"kind": "changes", **problem}, method, seed=seed)


def _windows(first_weekday: int, days: int) -> list[list[int]]:
    """Weekends, and nights from 20:00 to 08:00."""
    day, slot = np.divmod(np.arange((days + 1) * DAY), DAY)
    is_open = ((first_weekday + day) % 7 > 4) | (slot < _WINDOWS_CLOSE) | (slot >= _WINDOWS_OPEN)
    windows: list[list[int]] = np.flatnonzero(np.diff(is_open, prepend=False, append=False)).reshape(-1, 2).tolist()
    return windows


def _pinned(changes: Rows, starts: Starts) -> Rows:
    return [change | {"pinned": starts.get(change["id"])} for change in changes]


def _on_profile(profile: Profile, seed: Seed) -> Floats:
    """By run, policy and kind of hindsight. On every other profile, instances queue."""
    draw = np.random.default_rng([*seed, 1])
    system = System.drawn(seed.profile % 2 == 1, draw)
    called = sorted({step for process in system.processes for step in process["steps"]})
    targets = draw.choice(called, _MOST_CHANGES, replace=False).tolist()
    treatments = itertools.product(range(1, _MOST_CHANGES + 1), (True, False))
    return np.concatenate(
        [Trial(profile, system, targets[:count], planned, draw).runs() for count, planned in treatments]
    )


def _on_generated(kind: str, counted: bool, seed: Seed) -> Floats:
    return _on_profile(generated_profile(kind, np.random.default_rng(seed), counted), seed)


def generated_rows(profiles: int, seed: int, *, counted: bool) -> Iterator[list[object]]:
    samples = []
    with ProcessPoolExecutor() as pool:
        for number, kind in enumerate(KINDS):
            seeds = [Seed(seed, number, profile) for profile in range(profiles)]
            samples.append(np.array(list(pool.map(partial(_on_generated, kind, counted), seeds))))
            yield from _summary(kind, samples[-1:])
    yield from _summary("all", samples)


def real_rows(profiles: int, seed: int) -> Iterator[list[object]]:
    """Over the paper's three weeks, and over one, which leaves hindsight fewer nights to choose from."""
    with ProcessPoolExecutor() as pool:
        for number, (name, days) in enumerate(itertools.product(REAL, (21, 7))):
            # The Twitter series are so short that more periods would mostly repeat each other.
            periods = real_profiles(name, days, profiles if name == "taxi" else max(2, profiles // 4))
            seeds = [Seed(seed, number, profile) for profile in range(len(periods))]
            yield from _summary(f"{name}, {days} days", [np.array(list(pool.map(_on_profile, periods, seeds)))])


def _summary(name: str, samples: list[Floats]) -> Iterator[list[object]]:
    """With 95% bootstrap intervals. Runs on one profile are alike, so whole profiles are drawn, within each kind."""
    draw, runs = np.random.default_rng(0), np.concatenate(samples)
    resampled = np.concatenate([own[draw.integers(len(own), size=(_RESAMPLES, len(own)))] for own in samples], axis=1)
    for policy, (method, rescheduling) in enumerate([*POLICIES, _CEILING][: runs.shape[-2]]):
        cells = []
        for statistic, hindsight in (np.median, 0), (np.mean, 0), (np.median, 1):
            low, high = np.percentile(statistic(resampled[..., policy, hindsight], axis=(1, 2)), [2.5, 97.5])
            cells.append(f"{statistic(runs[..., policy, hindsight]):.3f} ({low:.3f}–{high:.3f})")
        yield [name, runs[..., 0, 0].size, method, "yes" if rescheduling else "no", *cells]
