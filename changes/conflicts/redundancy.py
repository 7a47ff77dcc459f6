"""Outages that only overlapping changes cause, by taking down too many of a pool between them."""

from collections.abc import Iterator, Sequence
from typing import Any

import slackwater
from changes.models import Change
from cmdb.planning.estate import read_items
from cmdb.planning.reach import reach_of
from cmdb.planning.timeline import Timeline

from .bookings import Booking, Span, stretches

Names = frozenset[str]


def joint_outages(change: Change, bookings: Sequence[Booking]) -> Iterator[tuple[Span, list[Booking], list[str]]]:
    """When the change would take more down than it does alone: beside which bookings, and what."""
    if not bookings:
        return
    changed = {item.pk for one in (change, *(booking.change for booking in bookings)) for item in one.items.all()}
    estate, own = read_items(Timeline.from_moment(bookings[0].start), reach_of(changed)), item_names(change)
    alone = outages(estate, {own, *(item_names(booking.change) for booking in bookings)})
    if not alone[own]["weakened"]:
        return
    crowds = [
        (span, running, Names().union(*(item_names(booking.change) for booking in running)))
        for span, running in stretches(bookings)
    ]
    together = outages(estate, {names | extra for _, _, names in crowds for extra in (own, Names())})
    for span, running, names in crowds:
        if lost := set(together[names | own]["down"]) - {*together[names]["down"], *alone[own]["down"]}:
            involved = [booking for booking in running if alone[item_names(booking.change)]["weakened"]]
            yield span, involved, [item for item in together[names | own]["down"] if item in lost]


def item_names(change: Change) -> Names:
    return frozenset(item.name for item in change.items.all())


def outages(estate: list[dict[str, Any]], groups: set[Names]) -> dict[Names, dict[str, Any]]:
    """What is `down` and `weakened` without each group of items."""
    keyed = {str(number): group for number, group in enumerate(groups)}
    changes = [{"id": key, "items": sorted(group), "downtime": [[1, 1]], "duration": 1} for key, group in keyed.items()]
    result = slackwater.solve({"kind": "impact", "horizon": 1, "items": estate, "processes": [], "changes": changes})
    return {group: result["changes"][key] for key, group in keyed.items()}
