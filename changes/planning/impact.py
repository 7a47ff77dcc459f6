"""The run kind `impact`: what each waiting change costs at every start."""

from datetime import timedelta
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from changes.models import Change, ImpactCost
from changes.terms import terms_of
from core import wording
from core.locking import lock
from core.runs.snapshot import Snapshot

from .problem import OpenChanges


class ImpactSnapshot(Snapshot):
    def read(self) -> dict[str, Any]:
        self.changes = changes = OpenChanges(timezone.now())
        timeline = changes.timeline
        waiting = {number: change for number, change in changes.rows.items() if change.status in Change.WAITING}
        self.obstacles = {number: obstacle for number in waiting if (obstacle := changes.obstacle(number))}
        # A change that cannot be placed is still priced, with no start allowed.
        entries: list[dict[str, Any]] = [
            changes.entries[number] | ({"pinned": None, "windows": []} if number in self.obstacles else {})
            for number in waiting
        ]
        at = {
            number: timeline.slot_of(start)
            for number, change in waiting.items()
            if (start := change.intended_start) and timeline.origin <= start < timeline.end
        }
        problem = changes.problem("impact", entries) | {"at": at}
        self.warnings += changes.warnings
        self.warnings += [
            _("%(change)s has no possible start, because %(reason)s.") % {"change": number, "reason": reason}
            for number, reason in self.obstacles.items()
        ]
        return problem

    def record(self, result: dict[str, Any]) -> list[str]:
        lock("impact costs")
        if ImpactCost.objects.filter(run__started_at__gt=self.run.started_at).exists():
            return [_("A later run has priced the changes meanwhile, and its prices stand.")]
        costs = [self._cost(self.changes.rows[number], priced) for number, priced in result["changes"].items()]
        not_deleted = Change.objects.filter(pk__in=[cost.change_id for cost in costs]).order_by("id")
        remaining = set(not_deleted.select_for_update(no_key=True).values_list("id", flat=True))
        fields = [field.name for field in ImpactCost._meta.fields if field.name not in ("id", "change")]
        ImpactCost.objects.bulk_create(
            [cost for cost in costs if cost.change_id in remaining],
            batch_size=100,
            update_conflicts=True,
            unique_fields=["change"],
            update_fields=fields,
        )
        return _summary(costs)

    def _cost(self, change: Change, priced: dict[str, Any]) -> ImpactCost:
        timeline, cheapest = self.changes.timeline, priced["cheapest"]
        processes = [{"process": name, **hit} for name, hit in priced["processes"].items()]
        return ImpactCost(
            change=change,
            run=self.run,
            terms=terms_of(change),
            first_start=timeline.origin,
            slot_minutes=timeline.slot // timedelta(minutes=1),
            costs=[round(cost, 4) for cost in priced["costs"]],
            allowed=priced["allowed"],
            cheapest_start=None if cheapest is None else timeline.moment(cheapest),
            cheapest_cost=None if cheapest is None else priced["costs"][cheapest],
            start=timeline.moment(priced["start"]),
            cost=priced["costs"][priced["start"]],
            timing_cost=priced["timing_cost"],
            processes=sorted(processes, key=lambda hit: -hit["cost"]),
            down=priced["down"],
            weakened=priced["weakened"],
        )


def _summary(costs: list[ImpactCost]) -> list[str]:
    if not costs:
        return [_("No change is waiting, so there is nothing to price.")]
    heading = ngettext(
        "Priced %(count)d change: %(intended)s at its intended start, %(cheapest)s at its cheapest.",
        "Priced %(count)d changes, each alone: %(intended)s at their intended starts, %(cheapest)s at their cheapest.",
        len(costs),
    ) % {
        "count": len(costs),
        "intended": wording.money(sum(cost.cost for cost in costs)),
        "cheapest": wording.money(
            sum(cost.cost if cost.cheapest_cost is None else cost.cheapest_cost for cost in costs)
        ),
    }
    return [heading]
