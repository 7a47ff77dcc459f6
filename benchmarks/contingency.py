"""Contingency planning: every method side by side, and a plain integer program in HiGHS beside them.

Each cell is a cost, then * if it is proved the least or else the lower bound, then the seconds taken.
The referee checks and prices each of the library's plans.
"""

import argparse
import csv
import math
import resource
import sys
import time
from collections.abc import Iterator
from typing import Any

import slackwater

from ._common import load_referee, print_table, shared_file, shared_problem
from .contingency_mip import plain_mip
from .contingency_problems import generated
from .contingency_setcover import read_set_cover

BASELINES = ["procedure", "procedure_greedy", "greedy"]
HEADINGS = ["`procedure` (P+P)", "`procedure_greedy` (P+A)", "`greedy` (A+A)"]
SHARED_LIMITS = {"contingency-20": 2, "contingency-50": 2, "contingency-50-hard": 10, "contingency-200-scenarios": 10}
PAPER_SIZES = [(20, 100), (20, 200), (40, 300), (40, 500), (50, 1000)]


def cell(cost: float | None, bound: float | None, seconds: float) -> str:
    if cost is None:
        return f"no plan ({seconds:.2f} s)"
    proof = "*" if bound is not None and bound >= cost * (1 - 1e-9) else f" ≥ {bound or 0:.1f}"
    return f"{cost:.3f}{proof} ({seconds:.2f} s)"


def measured(problem: dict[str, Any], method: str, limit: float | None, seed: int) -> str:
    result = slackwater.solve(problem, method, limit, seed)
    cost = result["objective"]
    if cost is not None and not math.isclose(load_referee().judge(problem, result), cost):
        raise SystemExit(f"The referee prices the plan of {method} otherwise than {cost}.")
    return f"{cost:.3f}" if method in BASELINES else cell(cost, result["bound"], result["seconds"])


def baselines(problem: dict[str, Any]) -> list[str]:
    return [measured(problem, method, None, 0) for method in BASELINES]


def peer(problem: dict[str, Any], seconds: float) -> str:
    began = time.monotonic()
    return cell(*plain_mip(problem, seconds), time.monotonic() - began)


def shared(options: argparse.Namespace) -> None:
    def rows() -> Iterator[list[object]]:
        for name, limit in SHARED_LIMITS.items():
            problem = shared_problem(name)
            searches = [measured(problem, method, limit, options.seed) for method in ("exact", "auto")]
            yield [name, f"{limit} s", *baselines(problem), peer(problem, 120 if options.full else 10), *searches]

    print_table(["Problem", "Limit", *HEADINGS, "Plain MIP", "`exact`", "`auto`"], rows())


def setcover(options: argparse.Namespace) -> None:
    def rows() -> Iterator[list[object]]:
        for known in csv.DictReader(shared_file("data/setcover/optima.csv").read_text().splitlines()):
            problem = read_set_cover(shared_file(f"data/setcover/{known['instance']}.txt"))
            searches = [measured(problem, method, 20, options.seed) for method in ("exact", "auto")]
            yield [known["instance"], known["optimum"], *baselines(problem), peer(problem, 20), *searches]

    print_table(["File", "Optimum", *HEADINGS, "Plain MIP", "`exact`", "`auto`"], rows())


def paper(options: argparse.Namespace) -> None:
    """The paper's sizes and equally likely scenarios, on generated problems: its own are not published."""

    def rows() -> Iterator[list[object]]:
        for sites, services in PAPER_SIZES:
            problem = generated(sites, services, sites, options.seed)
            for scenario in problem["scenarios"]:
                scenario["probability"] = 1 / sites
            yield [sites, services, *baselines(problem), measured(problem, "auto", 5, options.seed)]

    print_table(["Sites", "Services", *HEADINGS, "`auto`"], rows())


def large(options: argparse.Namespace) -> None:
    problem, limit = generated(500, 10_000, 500, options.seed), 60 if options.full else 10
    row = ["500 × 10,000 × 500", f"{limit} s", *baselines(problem), measured(problem, "auto", limit, options.seed)]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print_table(["Sites × services × scenarios", "Limit", *HEADINGS, "`auto`", "Memory"], [[*row, f"{peak:.0f} MB"]])


# The large problem goes first, while the process's peak memory is still its own.
TABLES = {"large": large, "shared": shared, "setcover": setcover, "paper": paper}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.contingency", description=__doc__)
    parser.add_argument("--only", choices=TABLES, help="print just this table")
    parser.add_argument("--full", action="store_true", help="give the plain MIP 120 s and the large problem 60 s")
    parser.add_argument("--seed", type=int, default=0, help="of the searches and of the generated problems")
    options = parser.parse_args()
    for name in [options.only] if options.only else TABLES:
        TABLES[name](options)


if __name__ == "__main__":
    main()
