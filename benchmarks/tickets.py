"""Ticket assignment: single calls, replayed periods, and `exact` beside brute force. The referee judges every plan."""

import argparse
import resource
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial

import slackwater

from . import tickets_exact, tickets_shifts
from ._common import load_referee, print_table, shared_problem
from .tickets_incidents import incident_stream
from .tickets_streams import Json, backlog, stream

Scheduler = Callable[[Json], Json]
Rows = Iterator[list[object]]

BASELINE = "earliest_finish"
FAST_METHODS = ["gtmin", "gemax", "heuristic", "auto"]
SIZES = [(50, 1_000), (500, 10_000)]
FRIDAY_NOON = 4 * 24 + 12
LOADS = {"light": 0.9, "full": 1.1, "heavy": 1.5}
EXACT_SECONDS = 0.1
SCORES = ["Penalty", "Of the first", "Breaches", "Mean expertise", "Seconds, with the referee"]


def calls(methods: list[str]) -> None:
    header = ["Agents", "Tickets", "Desk", "Method", "Seconds", "Peak MB so far", "Queued", "Penalty", "Breaches"]
    print_table(header, _single_calls([method for method in methods if method in ("gtmin", "auto")] or methods))


def streams(methods: list[str]) -> None:
    periods = {f"stream-{agents}": shared_problem(f"stream-{agents}") for agents in (10, 20, 30, 40, 50)}
    rows = _replays(periods, _schedulers([BASELINE, *methods]), load_referee().tickets.replay)
    print_table(["Stream", "Method", *SCORES], rows)


def generated(methods: list[str]) -> None:
    periods = {name: stream(20, 800, seed, bursts=1, load=load) for seed, (name, load) in enumerate(LOADS.items())}
    rows = _replays(periods, _schedulers([BASELINE, *methods]), load_referee().tickets.replay)
    print_table(["Load", "Method", *SCORES], rows)


def shifts(methods: list[str]) -> None:
    periods = {
        name: tickets_shifts.stream_on_shifts(15, 600, seed, bursts=2, load=load)
        for seed, (name, load) in enumerate(LOADS.items())
    }
    rows = _replays(
        periods, _schedulers(methods), lambda period, schedule: tickets_shifts.Replay(period).play(schedule)
    )
    print_table(["Load, with shifts", "Method", *SCORES], rows)


def incidents(methods: list[str]) -> None:
    period = incident_stream(load=0.9)
    name = f"{len(period['tickets']):,} incidents, {len(period['agents'])} agents"
    with_exact = [*methods, "exact"] if methods == FAST_METHODS else methods
    rows = _replays({name: period}, _schedulers([BASELINE, *with_exact]), load_referee().tickets.replay)
    print_table(["Log", "Method", *SCORES], rows)


def exact(_methods: list[str]) -> None:
    header = ["Objective", "Mean, brute force", "Mean, exact", "Equal up to here"]
    print_table(header, tickets_exact.against_brute_force(desks=50))
    header = ["Objective", "Mean, exact", "Mean, heuristic", "Equal up to here"]
    print_table(header, tickets_exact.heuristic_against_exact(desks=30))


def _single_calls(methods: list[str]) -> Rows:
    for agents, tickets in SIZES:
        plain = backlog(agents, tickets)
        desks = {
            "always at work": (plain, load_referee().tickets.judge),
            "shifts": (tickets_shifts.on_shifts(plain, FRIDAY_NOON), tickets_shifts.judge),
            "shifts, 15 to a queue": (tickets_shifts.on_shifts(plain, FRIDAY_NOON, 15), tickets_shifts.judge),
        }
        for desk, (problem, judge) in desks.items():
            for method in methods:
                results = [slackwater.solve(problem, method) for _ in range(3)]
                penalty, _, breaches, *_ = judge(problem, results[0])
                seconds = statistics.median(result["seconds"] for result in results)
                queued = len(results[0]["finish"])
                yield [agents, tickets, desk, method, f"{seconds:.3f}", _peak_mb(), queued, round(penalty), breaches]


def _peak_mb() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // (2**20 if sys.platform == "darwin" else 2**10)


def _schedulers(methods: list[str]) -> dict[str, Scheduler]:
    special = {
        BASELINE: load_referee().tickets.earliest_finish,
        "exact": partial(slackwater.solve, method="exact", time_limit=EXACT_SECONDS),
    }
    return {method: special.get(method) or partial(slackwater.solve, method=method) for method in methods}


def _replays(periods: dict[str, Json], schedulers: dict[str, Scheduler], replay: Callable[..., Json]) -> Rows:
    scores: dict[str, list[Json]] = {method: [] for method in schedulers}
    first = next(iter(scores.values()))
    for name, period in periods.items():
        for method, schedule in schedulers.items():
            began = time.perf_counter()
            score = replay(period, schedule)
            scores[method].append(score | {"seconds": time.perf_counter() - began})
            yield [name, method, *_summary(scores[method][-1:], first[-1:])]
    if len(periods) > 1:
        yield from (["all", method, *_summary(scores[method], first)] for method in schedulers)


def _summary(scores: list[Json], baseline: list[Json]) -> list[object]:
    penalty, breaches, seconds = (sum(score[key] for score in scores) for key in ("penalty", "breaches", "seconds"))
    baseline_penalty = sum(score["penalty"] for score in baseline)
    share = f"{penalty / baseline_penalty:.3f}" if baseline_penalty else "–"
    return [penalty, share, breaches, f"{statistics.mean(s['expertise'] for s in scores):.3f}", f"{seconds:.1f}"]


def main() -> None:
    tables = {table.__name__: table for table in (calls, streams, generated, shifts, incidents, exact)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", nargs="+", default=list(tables), choices=list(tables))
    parser.add_argument("--methods", nargs="+", default=FAST_METHODS, choices=slackwater.methods("tickets"))
    options = parser.parse_args()
    for name in options.tables:
        tables[name](options.methods)


if __name__ == "__main__":
    main()
