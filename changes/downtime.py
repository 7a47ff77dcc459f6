"""How long a change will be down: as entered, and corrected by what earlier changes of its type really took."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from changes.models import Change

# Pairs of minutes and chance.
Chances = list[tuple[float, float]]

ESTIMATE_WEIGHT = 5  # the estimate counts as much as this many outcomes
MOST_OUTCOMES = 50
_MOST_POINTS = 24
# Finer at the top, where the 95th percentile is read.
_BANDS = (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.88, 0.94, 0.96, 0.99, 1)


@dataclass(frozen=True)
class Downtime:
    chances: Chances
    learned_from: int


class Experience:
    """The recorded outcomes, read once for each type."""

    def __init__(self) -> None:
        self._outcomes: dict[tuple[int | None, str], list[tuple[int, int]]] = {}

    def downtime(self, change: Change) -> Downtime:
        outcomes = self._outcomes_like(change) if change.learn_downtime else []
        likely = change.downtime_minutes
        seen = [minutes for planned, actual in outcomes if (minutes := _scaled(likely, planned, actual)) is not None]
        weight = ESTIMATE_WEIGHT + len(seen)
        mixed = [(minutes, chance * ESTIMATE_WEIGHT / weight) for minutes, chance in as_entered(change)]
        return Downtime(_tidy(mixed + [(minutes, 1 / weight) for minutes in seen]), len(seen))

    def _outcomes_like(self, change: Change) -> list[tuple[int, int]]:
        key = (change.work_type_id, "" if change.work_type_id else change.type)
        if key not in self._outcomes:
            # The outage of a bundle is not that of any one of its changes.
            alike = Change.objects.filter(work_type=change.work_type_id, status__in=Change.FINISHED, bundle=None)
            alike = alike if change.work_type_id else alike.filter(type=change.type)
            recorded = alike.exclude(actual_downtime_minutes=None).order_by("-finished_at")[:MOST_OUTCOMES]
            self._outcomes[key] = [
                (planned, actual or 0)
                for planned, actual in recorded.values_list("downtime_minutes", "actual_downtime_minutes")
            ]
        return self._outcomes[key]


def _scaled(likely: int, planned: int, actual: int) -> float | None:
    """What an earlier outcome would mean for this change. Work with an outage says nothing of work without one."""
    if likely and planned:
        return likely * actual / planned
    return None if likely or planned else actual


def as_entered(change: Change) -> Chances:
    likely = change.downtime_minutes
    best = likely if change.best_minutes is None else change.best_minutes
    worst = likely if change.worst_minutes is None else change.worst_minutes
    smooth = _triangle(best, likely, worst) if best < worst else [(float(likely), 1.0)]
    failure = float(change.failure_percent) / 100
    return _tidy(
        (minutes + extra, chance * share)
        for minutes, chance in smooth
        for extra, share in ((0, 1 - failure), (change.rollback_minutes, failure))
    )


def longest_of(downtimes: Sequence[Chances]) -> Chances:
    """Of independent outages that begin together."""
    points = sorted({minutes for chances in downtimes for minutes, _ in chances})
    over_by = [1.0] * len(points)
    for chances in downtimes:
        by_point = dict(chances)
        own = accumulate(by_point.get(point, 0.0) for point in points)
        over_by = [others * one for others, one in zip(over_by, own, strict=True)]
    return _tidy(zip(points, (now - before for before, now in pairwise([0.0, *over_by])), strict=True))


def _triangle(best: float, likely: float, worst: float) -> Chances:
    """The triangular distribution, as the mean of each band of its percentiles."""
    width = worst - best
    peak = (likely - best) / width

    def area(share: float) -> float:
        """Under the quantile function, from 0 to `share`."""
        rising, falling = min(share, peak), max(share, peak)
        left = best * rising + 2 / 3 * width * peak**0.5 * rising**1.5
        right = worst * (falling - peak) - 2 / 3 * width * (1 - peak) ** 0.5 * (
            (1 - peak) ** 1.5 - (1 - falling) ** 1.5
        )
        return float(left + right)

    return [((area(high) - area(low)) / (high - low), high - low) for low, high in pairwise(_BANDS)]


def _tidy(chances: Iterable[tuple[float, float]]) -> Chances:
    """Sorted, and few enough to price quickly. Merging the nearest neighbours keeps the mean."""
    totals: dict[float, float] = defaultdict(float)
    for minutes, chance in chances:
        totals[minutes] += chance
    points = sorted((minutes, chance) for minutes, chance in totals.items() if chance > 1e-12)
    while len(points) > _MOST_POINTS:
        # No outage at all is not a short one: it harms no call.
        blur = [(high - low) * min(one, other) if low else math.inf for (low, one), (high, other) in pairwise(points)]
        index = blur.index(min(blur))
        low, high = points[index : index + 2]
        chance = low[1] + high[1]
        points[index : index + 2] = [((low[0] * low[1] + high[0] * high[1]) / chance, chance)]
    return points
