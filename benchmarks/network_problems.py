"""Generated network problems: sites on a map, links between near ones, and cut cables, floods and lost sites."""

from typing import Any

import numpy as np


def generated(sites: int, links: int, scenarios: int, seed: int, required: float = 0.6) -> dict[str, Any]:
    """About the share `required` of the sites must be connected. Some loss is all but certain, and haste is dear."""
    random = np.random.default_rng(seed)
    places = random.uniform(0, 100, (sites, 2))
    distance = np.linalg.norm(places[:, None] - places, axis=2)
    pairs = {(int(distance[site, :site].argmin()), site) for site in range(1, sites)}  # These connect all sites.
    ones, others = np.triu_indices(sites, 1)
    for pair in np.argsort(distance[ones, others] * random.uniform(1, 2, len(ones))).tolist():
        if len(pairs) >= links:
            break
        pairs.add((int(ones[pair]), int(others[pair])))
    ends = np.array(sorted(pairs))
    setup = (2 + distance[ends[:, 0], ends[:, 1]]) * random.uniform(0.8, 1.2, len(ends))
    recourse = setup * random.uniform(4, 12, len(ends))
    middles = places[ends].mean(axis=1)

    def loss(number: int) -> dict[str, list[str]]:
        if number % 4 == 0:
            return {"sites_down": [f"site-{random.integers(sites)}"]}
        if number % 4 == 1:
            nearest = np.argsort(np.linalg.norm(middles - random.uniform(0, 100, 2), axis=1))
            return {"down": [f"link-{link}" for link in nearest[: random.integers(2, 10)]]}
        count = 1 + len(ends) // 10
        return {"down": [f"link-{link}" for link in random.choice(len(ends), count, replace=False)]}

    chances = random.dirichlet(np.full(scenarios + 1, 2.0))
    return {
        "kind": "network",
        "sites": [{"id": f"site-{site}", "required": bool(random.random() < required)} for site in range(sites)],
        "links": [
            {
                "id": f"link-{link}",
                "sites": [f"site-{end}" for end in ends[link]],
                "setup_cost": round(float(setup[link]), 2),
                "recourse_cost": round(float(recourse[link]), 2),
            }
            for link in range(len(ends))
        ],
        "scenarios": [
            {"id": f"loss-{number}", "probability": float(chances[number]), **loss(number)}
            for number in range(scenarios)
        ],
    }
