"""The peer of the network benchmark: a plain flow program in HiGHS, written apart from the library.

In each stage, the first required site of each part sends one unit to every other, over open or activated links.
"""

from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import block_diag, coo_array, eye_array, hstack, kron, vstack
from scipy.sparse.csgraph import connected_components


def flow_mip(problem: dict[str, Any], seconds: float | None = None) -> tuple[float | None, float | None]:
    """The cost of the best plan that HiGHS finds, and its bound. Building the program is not counted in `seconds`."""
    links, stages = problem["links"], [{"probability": 0}, *problem["scenarios"]]
    number = {site["id"]: position for position, site in enumerate(problem["sites"])}
    required = np.flatnonzero([site.get("required") is not False for site in problem["sites"]])
    ends = np.array([[number[site] for site in link["sites"]] for link in links])
    sites, count = len(number), len(links)
    along = coo_array((np.tile([1, -1], count), (ends.ravel(), np.repeat(np.arange(count), 2))), (sites, count))

    costs, highest = [[link["setup_cost"] for link in links]], [[link.get("in_advance") is not False for link in links]]
    supplies = []
    for position, stage in enumerate(stages):
        down, sites_down = set(stage.get("down", ())), set(stage.get("sites_down", ()))
        up = np.array([link["id"] not in down and sites_down.isdisjoint(link["sites"]) for link in links])
        _, part = connected_components(coo_array((np.ones(up.sum()), ends[up].T), (sites, sites)), directed=False)
        _, firsts, sizes = np.unique(part[required], return_index=True, return_counts=True)
        supply = np.zeros(sites)
        supply[required] = -1
        supply[required[firsts]] += sizes
        supplies.append(supply)
        costs += [[stage["probability"] * link["recourse_cost"] for link in links], [0] * 2 * count]
        highest += [up * (position > 0), np.tile(up * len(required), 2)]

    # The columns are the openings, and then for each stage the activations and the flows in both directions.
    one, most = eye_array(count), max(1, len(required) - 1)
    balance = block_diag([hstack([coo_array((sites, count)), along, -along])] * len(stages))
    capacity = block_diag([hstack([most * one, -one, -one])] * len(stages))
    matrix = vstack(
        [
            hstack([coo_array((balance.shape[0], count)), balance]),
            hstack([kron(np.ones((len(stages), 1)), most * one), capacity]),
        ]
    )
    supply, spare = np.concatenate(supplies), np.zeros(capacity.shape[0])
    lowest = np.zeros(matrix.shape[1])
    lowest[:count] = [link.get("in_advance") is True for link in links]
    found = milp(
        np.concatenate(costs),
        constraints=LinearConstraint(matrix, np.append(supply, spare), np.append(supply, spare + np.inf)),
        integrality=np.repeat([1, *[1, 0, 0] * len(stages)], count),
        bounds=Bounds(lowest, np.concatenate(highest)),
        options={"mip_rel_gap": 0} | ({} if seconds is None else {"time_limit": seconds}),
    )
    return found.fun, found.mip_dual_bound
