"""Benchmarks of the kind `changes`: python -m benchmarks.changes [TABLE] [--limit S] [--profiles N] [--seed N]."""

import argparse
import resource
import statistics
import sys
from collections.abc import Iterator
from typing import Any

import slackwater

from . import changes_quality
from ._common import load_referee, print_table, shared_problem
from .changes_peers import PEERS, PlainModel
from .changes_problems import generated, with_conflicts, without

Problem = dict[str, Any]

TABLES = {
    "methods": "every method on the reference problems",
    "peers": "plain CP-SAT and HiGHS models, and how soon auto matches them",
    "large": "4,000 changes on ten times the estate, with peak memory",
    "conflicts": "400 changes with 60 conflicts, of which as many as possible are planned",
    "paper": "schedule quality on three kinds of generated demand",
    "rates": "the same, with arrivals exactly at their rate",
    "real": "schedule quality on taxi and Twitter demand",
}
# Each problem's time limit, and the value that it is measured against.
REFERENCES = {
    "changes-12": (5, 3150.5132, "optimum"),
    "changes-40": (5, 5995.1045, "optimum"),
    "changes-400": (30, 75581.86, "LP bound"),
}
MEASURED = ("Method", "Limit (s)", "Seconds", "Status", "Cost", "Above own bound")
_SEEDS = 5
_SHORTEST_LIMIT = 0.02
_LIMIT_GROWTH = 1.25


def solved(problem: Problem, method: str, limit: float, seed: int) -> dict[str, Any]:
    return confirmed(problem, slackwater.solve(problem, method, limit, seed))


def confirmed(problem: Problem, result: dict[str, Any]) -> dict[str, Any]:
    if (cost := result["objective"]) is not None:
        refereed = load_referee().judge(without(problem, result["left_out"]), result)
        if abs(refereed - cost) > 1e-8 * cost:
            raise SystemExit(f"The referee does not confirm the cost that {result['method']} reports.")
    return result


def cells(result: dict[str, Any], limit: float) -> list[object]:
    cost = result["objective"]
    return [
        result["method"],
        f"{limit:g}",
        f"{result['seconds']:.2f}",
        result["status"],
        shown(cost),
        above(cost, result["bound"]),
    ]


def shown(cost: float | None) -> str:
    return "no plan" if cost is None else f"{cost:,.2f}"


def above(cost: float | None, reference: float | None) -> str:
    return f"{round(cost / reference - 1, 5) + 0.0:.2%}" if cost is not None and reference else "–"


def method_rows(own_limit: float | None, seed: int) -> Iterator[list[object]]:
    for name, (limit, reference, meaning) in REFERENCES.items():
        for method in slackwater.methods("changes"):
            result = solved(shared_problem(name), method, own_limit or limit, seed)
            yield [name, *cells(result, own_limit or limit), f"{above(result['objective'], reference)} ({meaning})"]


def peer_rows(limit: float, seed: int) -> Iterator[list[object]]:
    for name in "changes-40", "changes-400":
        problem = shared_problem(name)
        model = PlainModel(problem)
        for peer, solve in PEERS.items():
            starts, proven, seconds, reached_after = solve(model, limit)
            cost = None if starts is None else load_referee().judge(problem, {"starts": starts})
            times = [seconds_to_reach(problem, cost, limit, seed + n) for n in range(_SEEDS)]
            needed = statistics.median(times)
            yield [
                *(name, peer, shown(cost) + " (proven)" * proven, f"{seconds:.1f}"),
                "–" if cost is None else f"{reached_after:.1f}",
                f"{needed:.3f} ({min(times):.3f}–{max(times):.3f})",
                "–" if cost is None else f"{reached_after / needed:,.0f}",
                f"{limit / needed:,.0f}",
            ]


def seconds_to_reach(problem: Problem, cost: float | None, longest: float, seed: int) -> float:
    """The time of the first whole call, under ever longer limits, that is at least as cheap; or that has any plan."""
    limit = _SHORTEST_LIMIT
    while limit <= longest:
        result = slackwater.solve(problem, "auto", limit, seed)
        if result["objective"] is not None and (cost is None or result["objective"] <= cost * (1 + 1e-9)):
            return float(confirmed(problem, result)["seconds"])
        limit *= _LIMIT_GROWTH
    return float("inf")


def large_rows(limit: float, seed: int) -> Iterator[list[object]]:
    problem = generated(4000, days=21, estates=10, seed=seed)
    for method in "random", "auto":
        result = solved(problem, method, limit, seed)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        yield [*cells(result, limit), f"{peak / 1e6:,.0f}"]


def conflict_rows(limit: float, seed: int) -> Iterator[list[object]]:
    problem = with_conflicts(generated(230, days=21, seed=seed), 60, seed)
    result = solved(problem, "auto", limit, seed)
    named = [{key for conflict in own for key in conflict["ids"]} for own in result["left_out"].values()]
    yield [*cells(result, limit), len(named), max(map(len, named), default=0)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    meanings = "; ".join(f"{name}: {meaning}" for name, meaning in TABLES.items())
    parser.add_argument("table", nargs="?", choices=TABLES, default="methods", help=meanings)
    parser.add_argument("--limit", type=float, help="seconds for each solver, instead of the table's own")
    parser.add_argument("--profiles", type=int, default=10, help="of each kind of demand; each has 24 runs")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    limit, seed = options.limit, options.seed
    if options.table not in ("paper", "rates"):
        load_referee()
    match options.table:
        case "methods":
            print_table(("Problem", *MEASURED, "Above reference"), method_rows(limit, seed))
        case "peers":
            peer = ("Peer", "Its cost", "It ran (s)", "It had that cost after (s)")
            own = (f"`auto` needs (s): median of {_SEEDS} seeds (range)", "Times sooner", "Times sooner than the limit")
            print_table(("Problem", *peer, *own), peer_rows(limit or 120, seed))
        case "large":
            print_table((*MEASURED, "Peak memory (MB)"), large_rows(limit or 120, seed))
        case "conflicts":
            print_table((*MEASURED, "Left out", "Most changes in one reason"), conflict_rows(limit or 10, seed))
        case "paper" | "rates":
            rows = changes_quality.generated_rows(options.profiles, seed, counted=options.table == "paper")
            print_table(changes_quality.HEADER, rows)
        case "real":
            print_table(changes_quality.HEADER, changes_quality.real_rows(options.profiles, seed))


if __name__ == "__main__":
    main()
