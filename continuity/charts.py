"""The matrix and the curve of a plan's page, as cells and coordinates."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from continuity.models import Plan

MOST_COLUMNS = 40
_MARGIN = 8  # per cent of the plot


@dataclass(frozen=True)
class Cell:
    state: str  # lost, activated, receiving, ready or unused
    arriving: int


def matrix(plan: Plan, responses: list[dict[str, Any]]) -> dict[str, Any]:
    """With more sites than fit, those to which most happens in these scenarios."""
    involved = Counter(site for case in responses for site in {*case["down"], *case["moves"].values()})
    candidates = sorted({*plan.open_sites, *involved}, key=lambda site: (-involved[site], site))
    sites = sorted(candidates[:MOST_COLUMNS], key=lambda site: (site not in plan.open_sites, site))
    rows = []
    for case in responses:
        arriving = Counter(case["moves"].values())
        states = {"lost": case["down"], "activated": case["activate"], "receiving": arriving, "ready": plan.open_sites}
        cells = [
            Cell(next((name for name in states if site in states[name]), "unused"), arriving[site]) for site in sites
        ]
        rows.append((case, cells))
    return {"sites": sites, "rows": rows, "left_out": len(candidates) - len(sites)}


def curve(plan: Plan) -> dict[str, Any]:
    """The worst cost runs across, and the expected cost up."""
    ranges = {
        field: (min(values), max(values))
        for field in ("worst_cost", "cost")
        if (values := [point[field] for point in plan.curve])
    }

    def place(point: dict[str, Any], field: str) -> float:
        low, high = ranges[field]
        return float(_MARGIN + (100 - 2 * _MARGIN) * ((point[field] - low) / (high - low) if high > low else 0.5))

    points = [
        point
        | {
            "number": number,
            "x": f"{place(point, 'worst_cost'):.1f}",
            "y": f"{100 - place(point, 'cost'):.1f}",
            "this": (point["cost"], point["worst_cost"]) == (plan.cost, plan.worst_cost),
            "more": sorted(set(point["open_sites"]) - set(plan.open_sites)),
            "fewer": sorted(set(plan.open_sites) - set(point["open_sites"])),
        }
        for number, point in enumerate(plan.curve, 1)
    ]
    return {"points": points, **ranges}
