"""What stands in the way of a change at one particular moment."""

from datetime import datetime, timedelta

from django.utils import timezone
from django.utils.translation import gettext as _

import slackwater
from changes.models import Change, Window
from cmdb.models import Item
from cmdb.planning.estate import read_items
from cmdb.planning.timeline import Timeline
from core import wording

EARLY_BY_AT_MOST = timedelta(minutes=15)


def is_frozen(change: Change, start: datetime, freeze: Window) -> bool:
    """A pin overrides freezes."""
    covered = not change.pinned_start and any(map(freeze.covers, change.items.all()))
    return covered and any(freeze.periods(start, start + change.duration))


def why_not_now(change: Change) -> str | None:
    now = timezone.now()
    if change.planned_start and now < change.planned_start - EARLY_BY_AT_MOST:
        reason = _("It is approved for %s. To start sooner, pin it and have a new schedule approved.")
        return reason % wording.moment(change.planned_start)
    freezes = Window.objects.filter(kind=Window.Kind.FREEZE)
    if frozen := [freeze for freeze in freezes if is_frozen(change, now, freeze)]:
        return _("Its work would overlap the freeze %s.") % wording.listing(frozen)
    if unfinished := change.after.filter(status__in=Change.OPEN):
        return _("It must wait for %s.") % wording.listing(unfinished)
    running = Change.objects.filter(status=Change.Status.STARTED)
    if holders := running.filter(items__in=change.items.all()).distinct():
        return _("One of its items is still held by %s.") % wording.listing(holders)
    if running and (lost := _down_only_together(change, list(running), now)):
        words = {"others": wording.listing(running), "items": wording.listing(lost)}
        return _("Together with %(others)s it would take down %(items)s.") % words
    return None


def _down_only_together(change: Change, running: list[Change], now: datetime) -> list[str]:
    own = [item.name for item in change.items.all()]
    others = list(Item.objects.filter(changes__in=running).distinct().values_list("name", flat=True))
    outages = {"own": own, "others": others, "together": own + others}
    priced = slackwater.solve(
        {
            "kind": "impact",
            "horizon": 1,
            "items": read_items(Timeline.from_moment(now)),
            "processes": [],
            "changes": [
                {"id": key, "items": names, "downtime": [[1, 1]], "duration": 1} for key, names in outages.items()
            ],
        }
    )["changes"]
    return sorted(set(priced["together"]["down"]) - {*priced["own"]["down"], *priced["others"]["down"]})
