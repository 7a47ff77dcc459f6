"""Generated contingency problems of any size."""

import random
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
