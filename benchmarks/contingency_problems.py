"""Generated contingency problems of any size."""

import copy
import random
from collections.abc import Collection
from typing import Any


def generated(
    sites: int, services: int, scenarios: int, seed: int = 0, fewest: int = 3, most: int = 12
) -> dict[str, Any]:
    """Each service can run at `fewest` to `most` sites, and each scenario takes down up to five neighbours."""
    draw = random.Random(seed)
    names = [f"site{number}" for number in range(sites)]
    costs = [draw.randint(10, 60) for _ in names]
    weights = [draw.expovariate(1) for _ in range(scenarios)]
    total = sum(weights)

    def neighbours() -> list[str]:
        first = draw.randrange(sites)
        return [names[(first + step) % sites] for step in range(draw.randint(1, min(5, sites)))]

    return {
        "kind": "contingency",
        "sites": [
            {"id": name, "setup_cost": cost, "recourse_cost": cost * draw.randint(2, 8)}
            for name, cost in zip(names, costs, strict=True)
        ],
        "services": [
            {"id": f"service{number}", "sites": draw.sample(names, min(sites, draw.randint(fewest, most)))}
            for number in range(services)
        ],
        "scenarios": [
            {"id": f"loss{number}", "probability": weight / total, "down": neighbours()}
            for number, weight in enumerate(weights)
        ],
    }


def constrained(problem: dict[str, Any], fields: Collection[str], seed: int = 0, room: float = 2.5) -> dict[str, Any]:
    """A copy with some of `capacity`, `recovery_time`, `loss` and `keep_current`.

    Together the sites have about `room` times the services' size, and each has room for those that it delivers today.
    """
    draw, problem = random.Random(seed), copy.deepcopy(problem)
    load = {site["id"]: 0 for site in problem["sites"]}
    in_use = set(draw.sample(sorted(load), len(load) // 2))
    for service in problem["services"]:
        size, recovery_time, loss = draw.randint(1, 5), draw.choice([2, 8, 24, 72]), draw.randint(5, 200)
        service["current"] = min(service["sites"], key=lambda site: (site not in in_use, load[site]))
        load[service["current"]] += size
        wanted = {"capacity": {"size": size}, "recovery_time": {"recovery_time": recovery_time}}
        wanted["loss"] = {"loss": loss} if draw.random() < 0.7 else {}
        for field in fields:
            service |= wanted.get(field, {})
    mean = sum(load.values()) / len(load)
    for site in problem["sites"]:
        capacity = max(load[site["id"]], round(room * mean * draw.uniform(0.5, 1.5)))
        times = {"activation_time": draw.choice([1, 4, 12, 48]), "switch_time": draw.choice([0.5, 0.5, 1, 1, 4])}
        site |= ({"capacity": capacity} if "capacity" in fields else {}) | (times if "recovery_time" in fields else {})
    return problem | ({"keep_current": True} if "keep_current" in fields else {})
