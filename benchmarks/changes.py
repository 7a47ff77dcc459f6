"""The methods of the kind `changes`, side by side: python -m benchmarks.changes [--large] [--seed N]."""

import argparse
import resource
import sys
from collections.abc import Iterator
from typing import Any

import slackwater

from ._common import load_referee, print_table, shared_problem
from .changes_problems import generated

# Each problem's time limit, and the value that it is measured against.
REFERENCES = {
    "changes-12": (5, 3150.5132, "optimum"),
    "changes-40": (5, 5995.1045, "optimum"),
    "changes-400": (30, 75581.86, "LP bound"),
}
HEADER = ("Problem", "Method", "Limit (s)", "Seconds", "Status", "Cost", "Above own bound", "Above reference")


def measure(problem: dict[str, Any], method: str, limit: float, seed: int) -> tuple[float | None, list[object]]:
    result = slackwater.solve(problem, method, limit, seed)
    cost, bound = result["objective"], result["bound"]
    if cost is not None and abs(load_referee().judge(problem, result) - cost) > 1e-8 * cost:
        raise SystemExit(f"The referee does not confirm the cost that {method} reports.")
    shown = "–" if cost is None else f"{cost:,.2f}"
    return cost, [method, limit, f"{result['seconds']:.2f}", result["status"], shown, above(cost, bound)]


def above(cost: float | None, reference: float | None) -> str:
    return f"{round(cost / reference - 1, 5) + 0.0:.2%}" if cost is not None and reference else "–"


def rows(seed: int, large: bool) -> Iterator[list[object]]:
    if large:
        problem = generated(4000, days=21, estates=10, seed=seed)
        for method in "auto", "random":
            yield ["4,000 generated", *measure(problem, method, 120, seed)[1], "–"]
        return
    for name, (limit, reference, meaning) in REFERENCES.items():
        for method in slackwater.methods("changes"):
            cost, cells = measure(shared_problem(name), method, limit, seed)
            yield [name, *cells, f"{above(cost, reference)} ({meaning})"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--large", action="store_true", help="instead, 4,000 generated changes on ten times the estate")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    load_referee()
    print_table(HEADER, rows(options.seed, options.large))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"\nPeak memory: {peak / 1e6:,.0f} MB")


if __name__ == "__main__":
    main()
