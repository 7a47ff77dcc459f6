"""The peer of the contingency benchmark: the plain integer program in HiGHS, written apart from the library."""

from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array


def plain_mip(problem: dict[str, Any], seconds: float | None = None) -> tuple[float | None, float | None]:
    """The cost of the best plan that HiGHS finds, and its bound. Building the program is not counted in `seconds`."""
    sites = problem["sites"]
    number = {site["id"]: position for position, site in enumerate(sites)}
    options = [{number[site] for site in service["sites"]} for service in problem["services"]]
    costs, rows = [site["setup_cost"] for site in sites], [list(usable) for usable in options]
    for scenario in problem["scenarios"]:
        down, first = {number[site] for site in scenario["down"]}, len(costs)
        costs += [scenario["probability"] * site["recourse_cost"] for site in sites]
        rows += [[*up, *(first + site for site in up)] for usable in options if (up := usable - down)]
    lowest, highest = np.zeros(len(costs)), np.ones(len(costs))
    lowest[: len(sites)] = [site.get("in_advance") is True for site in sites]
    highest[: len(sites)] = [site.get("in_advance") is not False for site in sites]

    columns, starts = np.concatenate(rows), np.cumsum([0, *map(len, rows)])
    matrix = csr_array((np.ones(len(columns)), columns, starts), shape=(len(rows), len(costs)))
    found = milp(
        costs,
        constraints=LinearConstraint(matrix, lb=1),
        integrality=np.ones(len(costs)),
        bounds=Bounds(lowest, highest),
        options={"mip_rel_gap": 0} | ({} if seconds is None else {"time_limit": seconds}),
    )
    return found.fun, found.mip_dual_bound
