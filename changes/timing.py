"""One start of one change, looked at: what it costs, what is in the way, and what would be better."""

from dataclasses import dataclass
from datetime import datetime

from changes.conflicts import Conflict, Obstacles, Offer
from changes.models import Change, ImpactCost


@dataclass(frozen=True)
class Verdict:
    start: datetime | None
    price: ImpactCost
    conflicts: list[Conflict]
    alternatives: list[Offer]

    @property
    def cost(self) -> float | None:
        return self.price.cost_at(self.start) if self.start else None

    @property
    def overridable(self) -> bool:
        return all(conflict.overridable for conflict in self.conflicts)


def price_of(change: Change, at: datetime | None = None) -> ImpactCost:
    from changes.planning.pricing import current_price  # it loads numpy and pandas

    return current_price(change, at)


def judge(change: Change, start: datetime | None = None) -> Verdict:
    """Without `start`, of the time that the change is intended for."""
    start = start or change.intended_start
    price, obstacles = price_of(change, start), Obstacles(change)
    in_its_bundle = change.bundle_id and start == change.planned_start
    conflicts = (Obstacles(change, as_booked=True) if in_its_bundle else obstacles).at(start) if start else []
    return Verdict(start, price, conflicts, obstacles.cheapest_free(price))
