"""Ticket assignment: replayed periods beside the earliest-finish baseline, single calls, and the gap to `exact`."""

import argparse
import resource
import statistics
import sys
import time
from collections.abc import Iterator
from functools import partial

import slackwater

from ._common import load_referee, print_table, shared_problem
from .tickets_streams import Json, backlog, stream

BASELINE = "earliest_finish"
SIZES = [(50, 1_000), (500, 10_000)]
OBJECTIVES = ["penalty", "worst criticality", "breaches", "makespan", "worst mean expertise", "total expertise"]


def replays(periods: dict[str, Json], methods: list[str]) -> Iterator[list[object]]:
    referee = load_referee().tickets
    schedulers = {BASELINE: referee.earliest_finish} | {m: partial(slackwater.solve, method=m) for m in methods}
    scores: dict[str, list[Json]] = {method: [] for method in schedulers}
    for name, period in periods.items():
        for method, schedule in schedulers.items():
            began = time.perf_counter()
            score = referee.replay(period, schedule)
            scores[method].append(score | {"seconds": time.perf_counter() - began})
            yield [name, method, *summary(scores[method][-1:], scores[BASELINE][-1:])]
    for method in schedulers:
        yield ["all", method, *summary(scores[method], scores[BASELINE])]


def summary(scores: list[Json], baseline: list[Json]) -> list[object]:
    penalty, breaches, seconds = (sum(score[key] for score in scores) for key in ("penalty", "breaches", "seconds"))
    baseline_penalty = sum(score["penalty"] for score in baseline)
    share = f"{penalty / baseline_penalty:.3f}" if baseline_penalty else "–"
    return [penalty, share, breaches, f"{statistics.mean(s['expertise'] for s in scores):.3f}", f"{seconds:.1f}"]


def single_calls(methods: list[str]) -> Iterator[list[object]]:
    for agents, tickets in SIZES:
        problem = backlog(agents, tickets)
        for method in dict.fromkeys(["gtmin", *methods]):
            results = [slackwater.solve(problem, method) for _ in range(3)]
            penalty, _, breaches, *_ = results[0]["objective"]
            seconds = statistics.median(result["seconds"] for result in results)
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
            yield [agents, tickets, method, f"{seconds:.3f}", f"{peak:.0f}", f"{penalty:.0f}", breaches]


def gaps(count: int) -> Iterator[list[object]]:
    """Small desks with tight targets and no allowance to speak of, so that every objective is in play."""
    pairs = []
    for seed in range(count):
        problem = backlog(agents=4, tickets=14, seed=seed)
        for ticket in problem["tickets"]:
            ticket["due"] /= 4
        for sla in problem["slas"]:
            sla["expected"] *= 3
        best = slackwater.solve(problem, "exact")
        if best["status"] == "optimal":
            pairs.append((best["objective"], slackwater.solve(problem, "heuristic")["objective"]))
    for rank, name in enumerate(OBJECTIVES):
        means = [f"{statistics.mean(pair[side][rank] for pair in pairs):.2f}" for side in (0, 1)]
        equal = sum(all(abs(best[k] - found[k]) < 1e-6 for k in range(rank + 1)) for best, found in pairs)
        yield [name, *means, f"{equal} of {len(pairs)}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--methods", nargs="+", default=["auto"], choices=slackwater.methods("tickets"))
    parser.add_argument("--seeds", nargs="+", type=int, help="replay generated streams instead of the shared ones")
    parser.add_argument("--gaps", type=int, metavar="N", help="only compare heuristic with exact on N small desks")
    options = parser.parse_args()
    if options.gaps:
        print_table(["Objective", "Mean, exact", "Mean, heuristic", "Equal up to here"], gaps(options.gaps))
        return

    header = ["Agents", "Tickets", "Method", "Seconds", "Peak MB so far", "Penalty", "Breaches"]
    print_table(header, single_calls(options.methods))
    if options.seeds:
        periods = {f"seed {seed}": stream(30, 1_500, seed, bursts=1 + seed % 2) for seed in options.seeds}
    else:
        periods = {f"stream-{agents}": shared_problem(f"stream-{agents}") for agents in (10, 20, 30, 40, 50)}
    header = ["Stream", "Method", "Penalty", "Of baseline", "Breaches", "Mean expertise", "Seconds, with the referee"]
    print_table(header, replays(periods, options.methods))


if __name__ == "__main__":
    main()
