"""The cost of every start of a change, as the parts of a drawing. Positions are percentages."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

from django.utils import timezone

from changes.models import ImpactCost

_MOST_DAY_LABELS = 14
_ROOM_FOR_A_LABEL = 95


@dataclass(frozen=True)
class CostChart:
    highest: float
    points: str
    closed: list[tuple[float, float]]  # left and width of the stretches in which it may not start
    days: list[tuple[float, datetime]]
    marks: list[tuple[str, float, float]]  # name, left and top


def cost_chart(impact: ImpactCost) -> CostChart:
    slot, count, highest = timedelta(minutes=impact.slot_minutes), len(impact.costs), max(impact.costs)

    def left(index: float) -> float:
        return round(100 * index / count, 3)

    def top(cost: float) -> float:
        return round(98 - 94 * cost / (highest or 1), 2)

    edges = [0, *(edge for span in impact.allowed for edge in span), count]
    starts = [timezone.localtime(impact.first_start + index * slot) for index in range(count)]
    midnights = [(left(index), day) for index, (before, day) in enumerate(pairwise(starts), 1) if day.day != before.day]
    days = [(position, day) for position, day in midnights if position < _ROOM_FOR_A_LABEL]
    marked = ("intended", impact.start, impact.cost), ("cheapest", impact.cheapest_start, impact.cheapest_cost)
    return CostChart(
        highest=highest,
        points=" ".join(f"{left(index)},{top(cost)}" for index, cost in enumerate(impact.costs)),
        closed=[(left(begins), left(ends - begins)) for begins, ends in zip(edges[::2], edges[1::2], strict=True)],
        days=days[:: 1 + (len(days) - 1) // _MOST_DAY_LABELS] if days else [],
        marks=[
            (name, left((start - impact.first_start) / slot), top(cost))
            for name, start, cost in marked
            if start is not None and cost is not None
        ],
    )
