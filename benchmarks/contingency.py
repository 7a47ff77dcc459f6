"""Contingency planning: every method side by side, and a plain integer program in HiGHS beside them.

Each cell is a cost, then * if it is proved the least or else the lower bound, then the seconds taken.
The referee checks and prices each plan; with optional fields, which it does not know, `contingency_check` does.
"""

import argparse
import csv
import math
import multiprocessing
import resource
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np

import slackwater

from ._common import load_referee, print_table, shared_file, shared_problem
from .contingency_check import price_of, vital_stranded
from .contingency_mip import plain_mip
from .contingency_problems import constrained, generated
from .contingency_setcover import read_set_cover

BASELINES = ["procedure", "procedure_greedy", "greedy"]
HEADINGS = ["`procedure` (P+P)", "`procedure_greedy` (P+A)", "`greedy` (A+A)"]
# The limit, and the optimum or best known cost. Where there is none, the goal is to beat the plain MIP's long run.
SHARED_GOALS = {
    "contingency-20": (2, 231.25608),
    "contingency-50": (2, 1450.44875),
    "contingency-50-hard": (10, 934.393),
    "contingency-200-scenarios": (10, None),
}
PAPER_SIZES, PAPER_SEEDS, PAPER_SECONDS = [(20, 100), (20, 200), (40, 300), (40, 500), (50, 1000)], 5, 5
EVERY_FIELD = ("capacity", "recovery_time", "loss")


def cell(cost: float | None, bound: float | None, seconds: float) -> str:
    if cost is None:
        return f"no plan ({seconds:.2f} s)"
    proof = "\\*" if bound is not None and bound >= cost * (1 - 1e-9) else f" ≥ {bound or 0:.1f}"
    return f"{cost:.3f}{proof} ({seconds:.2f} s)"


def cell_of(result: dict[str, Any]) -> str:
    return cell(result["objective"], result["bound"], result["seconds"])


def judged(problem: dict[str, Any], method: str, limit: float | None = None, seed: int = 0) -> dict[str, Any]:
    result = slackwater.solve(problem, method, limit, seed)
    verify(problem, result)
    return result


def verify(problem: dict[str, Any], result: dict[str, Any]) -> None:
    if result["objective"] is None:
        return
    plain = "max_scenario_cost" not in problem and not any("current" in service for service in problem["services"])
    price = load_referee().judge(problem, result) if plain else price_of(problem, result)
    if not math.isclose(price, result["objective"]):
        raise SystemExit(f"The plan of {result['method']} costs {price}, not {result['objective']}.")


def baselines(problem: dict[str, Any]) -> list[str]:
    return [f"{judged(problem, method)['objective']:.3f}" for method in BASELINES]


def peer(problem: dict[str, Any], seconds: float) -> tuple[float | None, str]:
    began = time.monotonic()
    cost, bound = plain_mip(problem, seconds)
    return cost, cell(cost, bound, time.monotonic() - began)


def verdict(met: bool) -> str:
    return "yes" if met else "NO"


def shared(options: argparse.Namespace) -> None:
    def rows() -> Iterator[list[object]]:
        for name, (limit, goal) in SHARED_GOALS.items():
            problem = shared_problem(name)
            seconds = limit if goal else options.peer_seconds
            peers_cost, peers_cell = peer(problem, seconds)
            exact, auto = (judged(problem, method, limit, options.seed) for method in ("exact", "auto"))
            if goal is None:
                wanted, met = "below the MIP", auto["objective"] < (peers_cost or math.inf)
            elif limit == 2:
                wanted, met = "proof", auto["status"] == "optimal" and math.isclose(auto["objective"], goal)
            else:
                wanted, met = f"≤ {goal}", auto["objective"] <= goal
            cells = [*baselines(problem), peers_cell, cell_of(exact), cell_of(auto)]
            yield [name, *cells, f"{wanted} in {limit} s", verdict(met and auto["seconds"] <= limit)]

    print(f"\nThe plain MIP has {options.peer_seconds:g} s at 200 scenarios, and otherwise the goal's limit.")
    print_table(["Problem", *HEADINGS, "Plain MIP", "`exact`", "`auto`", "Goal", "Met"], rows())


def setcover(options: argparse.Namespace) -> None:
    def rows() -> Iterator[list[object]]:
        for known in csv.DictReader(shared_file("data/setcover/optima.csv").read_text().splitlines()):
            problem = read_set_cover(shared_file(f"data/setcover/{known['instance']}.txt"))
            exact, auto = (judged(problem, method, 20, options.seed) for method in ("exact", "auto"))
            cells = [
                f"{judged(problem, 'greedy')['objective']:.3f}",
                peer(problem, 20)[1],
                cell_of(exact),
                cell_of(auto),
            ]
            met = auto["objective"] == float(known["optimum"]) and auto["seconds"] <= 20
            yield [known["instance"], known["optimum"], *cells, verdict(met)]

    print_table(["File", "Optimum", "`greedy`", "Plain MIP", "`exact`", "`auto`", "Optimum in 20 s"], rows())


def paper(options: argparse.Namespace) -> None:
    """The paper's sizes and equally likely scenarios, on generated problems: its own are not published."""

    def rows() -> Iterator[list[object]]:
        for sites, services in PAPER_SIZES:
            runs = []
            for seed in range(options.seed, options.seed + PAPER_SEEDS):
                problem = generated(sites, services, sites, seed)
                for scenario in problem["scenarios"]:
                    scenario["probability"] = 1 / sites
                runs.append([judged(problem, method, PAPER_SECONDS, seed) for method in (*BASELINES, "auto")])
            costs = np.array([[result["objective"] for result in run] for run in runs])
            gap = max(1 - run[-1]["bound"] / run[-1]["objective"] for run in runs)
            saving = 1 - costs[:, -1] / costs[:, :-1].min(axis=1)
            means = [f"{mean:.1f}" for mean in costs.mean(axis=0)]
            yield [
                sites,
                services,
                *means,
                f"{saving.min():.1%} to {saving.max():.1%}",
                f"{gap:.1%}",
                verdict(saving.min() >= 0),
            ]

    print(f"\nMean costs of {PAPER_SEEDS} problems of each size, with {PAPER_SECONDS} s for each.")
    print_table(
        ["Sites", "Services", *HEADINGS, "`auto`", "Saving on the best of the three", "Widest gap", "Never worse"],
        rows(),
    )


def large(options: argparse.Namespace) -> None:
    """Each run has a process of its own, so that the peak memory is its own too."""

    def rows() -> Iterator[list[object]]:
        for fields in ((), EVERY_FIELD):
            runs = {}
            for method in ("greedy", "auto"):
                with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
                    runs[method] = process.submit(solve_large, fields, method, options).result()
            (greedy, _), (auto, peak) = runs.values()
            cells = [f"{cell_of(result)}, {megabytes:.0f} MB" for result, megabytes in runs.values()]
            planned = None not in (greedy["objective"], auto["objective"])
            better = planned and auto["objective"] < greedy["objective"] and auto["stranded"] <= greedy["stranded"]
            met = better and auto["seconds"] <= options.large_seconds and peak <= 2000
            yield ["500 × 10,000 × 500", named(fields), *cells, verdict(met)]

    goal = f"Cheaper in {options.large_seconds:g} s and 2 GB"
    print_table(["Sites × services × scenarios", "Optional fields", "`greedy`", "`auto`", goal], rows())


def solve_large(fields: tuple[str, ...], method: str, options: argparse.Namespace) -> tuple[dict[str, Any], float]:
    problem = generated(500, 10_000, 500, options.seed)
    problem = constrained(problem, fields, options.seed) if fields else problem
    result = slackwater.solve(problem, method, options.large_seconds, options.seed)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    verify(problem, result)
    summary = {field: result[field] for field in ("objective", "bound", "seconds")}
    return summary | {"stranded": None if result["objective"] is None else vital_stranded(problem, result)}, peak


def optional(options: argparse.Namespace) -> None:
    """Without a time limit, as an application would call it."""

    def rows() -> Iterator[list[object]]:
        for size in ((12, 60, 20), (50, 1000, 50)):
            for label, problem in variants(generated(*size, options.seed, most=min(12, size[0] // 2)), options.seed):
                greedy = (
                    "refuses" if "max_scenario_cost" in problem else f"{judged(problem, 'greedy')['objective']:.3f}"
                )
                auto = judged(problem, "auto", None, options.seed)
                yield [" × ".join(f"{count:,}" for count in size), label, greedy, cell_of(auto), auto["worst_cost"]]

    print_table(["Sites × services × scenarios", "Optional fields", "`greedy`", "`auto`", "Worst scenario"], rows())


def variants(problem: dict[str, Any], seed: int) -> Iterator[tuple[str, dict[str, Any]]]:
    for fields in (("capacity",), ("recovery_time", "loss"), EVERY_FIELD, (*EVERY_FIELD, "keep_current")):
        yield named(fields), constrained(problem, fields, seed)
    today = constrained(problem, (*EVERY_FIELD, "keep_current"), seed)
    homes = {service["current"] for service in today["services"]}
    sites = [site | {"in_advance": site["id"] in homes} for site in today["sites"]]
    widest = max(today["scenarios"], key=lambda scenario: len(scenario["down"]))
    yield "an incident, with all of those", today | {"sites": sites, "scenarios": [widest | {"probability": 1}]}
    worst = slackwater.solve(problem, time_limit=1)["worst_cost"]
    yield f"`max_scenario_cost` {worst / 2:g}", problem | {"max_scenario_cost": worst / 2}


def named(fields: tuple[str, ...]) -> str:
    return ", ".join(f"`{field}`" for field in fields) or "none"


TABLES = {"shared": shared, "setcover": setcover, "large": large, "paper": paper, "optional": optional}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.contingency", description=__doc__)
    parser.add_argument("--only", choices=TABLES, help="print just this table")
    parser.add_argument("--peer-seconds", type=float, default=120, help="for the plain MIP at 200 scenarios")
    parser.add_argument("--large-seconds", type=float, default=60, help="for each problem of 500 sites")
    parser.add_argument("--seed", type=int, default=0, help="of the searches and of the generated problems")
    options = parser.parse_args()
    for name in [options.only] if options.only else TABLES:
        TABLES[name](options)


if __name__ == "__main__":
    main()
