"""A price, as the parts of a page."""

from typing import Any

from changes.heat_map import heat_map
from changes.models import ImpactCost


def impact_context(impact: ImpactCost, *, with_starts: bool = False, week: int | None = None) -> dict[str, Any]:
    nodes = [node | {"children": []} for node in impact.graph]
    for node in nodes:
        if node["parent"] is not None:
            nodes[node["parent"]]["children"].append(node)
    return {
        "impact": impact,
        "roots": [node for node in nodes if node["parent"] is None],
        "heat": heat_map(impact.change, impact, week) if with_starts else None,
    }
