"""The formulas of the kind `impact` beside its simulator: python -m benchmarks.impact [--table NAME] [--seed N]."""

import argparse
import math
import random
from collections.abc import Iterator
from typing import Any

import slackwater

from ._common import print_table, shared_problem
from .changes_problems import generated

Problem = dict[str, Any]
AGREEMENT = (
    "Problem",
    "Changes",
    "Formulas (s)",
    "Simulation (s)",
    "Replications",
    "Total cost, formulas",
    "Total cost, simulated (95%)",
    "Means in their interval",
    "95th percentiles in theirs",
)
BLOCKS = ("Blocks in a row", "Routes", "Queuing", "Formulas (s)", "Simulation (s)", "Cost", "Simulated (95%)")


def both(problem: Problem, seed: int) -> tuple[list[str], list[dict[str, Any]]]:
    """The seconds that each method takes, and the changes as both see them."""
    problem = {**problem, "kind": "impact"}
    formulas, simulated = (slackwater.solve(problem, method, seed=seed) for method in ("auto", "simulate"))
    return [f"{formulas['seconds']:.3f}", f"{simulated['seconds']:.1f}"], list(simulated["changes"].values())


def totals(changes: list[dict[str, Any]]) -> list[str]:
    runs = [change["simulation"] for change in changes]
    margin = math.hypot(*(run["interval"][1] - run["mean"] for run in runs))
    return [f"{sum(map(cost, changes)):,.1f}", f"{sum(run['mean'] for run in runs):,.1f} ± {margin:,.1f}"]


def cost(change: dict[str, Any]) -> float:
    return float(change["costs"][change["start"]])


def within(value: float, low: float, high: float | None) -> bool:
    return low - 1e-9 <= value and (high is None or value <= high + 1e-9)


def agreement(name: str, problem: Problem, seed: int) -> list[object]:
    seconds, changes = both(problem, seed)
    harmful = [change for change in changes if any(share["cost"] for share in change["processes"].values())]
    means = sum(within(cost(change), *change["simulation"]["interval"]) for change in harmful)
    tails = sum(within(change["p95"], *change["simulation"]["p95_interval"]) for change in harmful)
    replications = sum(change["simulation"]["replications"] for change in changes)
    counts = [f"{count} of {len(harmful)}" for count in (means, tails)]
    return [name, len(changes), *seconds, f"{replications:,}", *totals(changes), *counts]


def variant(seed: int, queuing: bool, feature: str) -> Problem:
    problem, draw = generated(20, days=2, seed=seed), random.Random(seed)
    for process in problem["processes"]:
        first, second, *others = process["steps"]
        process.update(queuing=queuing, max_duration=6)
        if feature == "branches":
            retry = {"branches": [{"chance": 0.2, "steps": [first]}]}
            ways = [{"chance": 0.6, "steps": [second, retry]}, {"chance": 0.3, "steps": others}]
            process["steps"] = [first, {"branches": ways}, retry]
        elif feature == "running instances":
            ages = [draw.uniform(0, 3) for _ in range(10)]
            places = [{}, {"step": first}, {"step": second}]
            process["running"] = [{"age": age, "count": draw.randint(1, 3), **draw.choice(places)} for age in ages]
            problem["at"] = {change["id"]: 0 for change in problem["changes"]}
        elif feature == "uncertain demand":
            process["demand_spread"] = 0.3
    return problem


def generated_rows(seed: int) -> Iterator[list[object]]:
    for feature in "one route", "branches", "running instances", "uncertain demand":
        for queuing in False, True:
            name = f"{feature}, {'queuing' if queuing else 'failing'}"
            yield agreement(name, {**variant(seed, queuing, feature), "replications": 500}, seed)


def shared_rows(seed: int) -> Iterator[list[object]]:
    for name in "changes-12", "changes-40", "changes-400":
        yield agreement(name, shared_problem(name), seed)


def chain(blocks: int, queuing: bool, seed: int) -> Problem:
    """Each block calls the changed item, or does some seconds of other work, or is skipped. A slot has 900 seconds."""
    draw = random.Random(seed)
    work = [{"id": f"work{n}", "duration": draw.randint(1, 30) / 900} for n in range(blocks)]
    steps = [{"branches": [{"chance": 0.1, "steps": ["db"]}, {"chance": 0.6, "steps": [item["id"]]}]} for item in work]
    process = {"id": "orders", "steps": steps, "demand": [2, 9, 4], "penalty": 1, "queuing": queuing}
    return {
        "horizon": 2016,
        "items": [{"id": "db", "duration": 2 / 900}, *work],
        "processes": [{**process, "max_duration": 0.5 + sum(item["duration"] for item in work)}],
        "changes": [{"id": "patch", "items": ["db"], "downtime": [[1, 0.9], [4, 0.1]], "duration": 1}],
        "at": {"patch": 1},
        "replications": 2000,
    }


def block_rows(seed: int) -> Iterator[list[object]]:
    for blocks in 5, 20, 50:
        for queuing in False, True:
            seconds, (change,) = both(chain(blocks, queuing, seed), seed)
            run = change["simulation"]
            simulated = f"{run['mean']:.2f} ± {run['interval'][1] - run['mean']:.2f}"
            yield [blocks, f"3^{blocks}", "yes" if queuing else "no", *seconds, f"{cost(change):.2f}", simulated]


TABLES = {"generated": (AGREEMENT, generated_rows), "blocks": (BLOCKS, block_rows), "shared": (AGREEMENT, shared_rows)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--table", choices=TABLES, help="only this one")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    for name in [options.table] if options.table else TABLES:
        header, rows = TABLES[name]
        print_table(header, rows(options.seed))


if __name__ == "__main__":
    main()
