"""What a price or a planned start depends on, as digests that show whether it still holds."""

from datetime import datetime
from typing import Any

from django.db.models import Prefetch, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from changes.models import Bundle, Change, Schedule, Window
from cmdb.models import Item, Pool, Process, ProcessStep, Relation
from core.digests import digest
from core.models import Team


def with_links(changes: QuerySet[Change]) -> QuerySet[Change]:
    items = Item.objects.only("name", "item_class", "site")
    return changes.select_related("team", "assignee").prefetch_related(Prefetch("items", items), "after")


def terms_of(change: Change) -> str:
    """Everything about a change that its price or its place depends on; not its title, say."""
    return digest(_work_of(change), change.assignee_id, _second(change.pinned_start), float(change.move_cost))


def substance_of(change: Change) -> str:
    """What votes are given for: the work, its description, and the time that is asked for until one is booked."""
    asked = change.pinned_start or (None if change.planned_start else change.requested_start)
    unbooked = _second(asked) if _second(asked) != _second(change.planned_start) else None
    # A browser sends line ends in its own way.
    return digest(
        _work_of(change), change.title, change.description.split(), unbooked, bool(unbooked and change.pinned_start)
    )


def state_of(change: Change) -> str:
    """Votes may come and go under a proposal, since it books changes that are not yet approved too."""
    stage = "waiting" if change.status in Change.WAITING else change.status
    return digest(terms_of(change), stage, _second(change.planned_start), _second(change.planned_end))


def _work_of(change: Change) -> list[Any]:
    amounts = (change.failure_percent, change.wait_cost, change.late_cost, change.overrun_cost)
    return [
        sorted(item.pk for item in change.items.all()),
        sorted(first.pk for first in change.after.all()),
        (change.type, change.team_id, change.work_type_id, change.learn_downtime, change.duration_minutes),
        (change.best_minutes, change.downtime_minutes, change.worst_minutes, change.rollback_minutes),
        (_second(change.earliest), _second(change.deadline)),
        [float(amount) for amount in amounts],
    ]


def _second(moment: datetime | None) -> int | None:
    """A form drops fractions of a second."""
    return int(moment.timestamp()) if moment else None


def surroundings(changes: QuerySet[Change]) -> dict[str, str]:
    """The rules around these changes. Demand is left out: it keeps arriving, and breaks no rule."""
    tables: dict[str, list[QuerySet]] = {
        "estate": [
            Relation.objects.values_list("item", "kind", "target", "position"),
            Pool.objects.values_list("id", "item", "at_least"),
            Pool.members.through.objects.values_list("pool", "item"),
            Item.objects.filter(call_seconds__gt=0).values_list("id", "call_seconds"),
            Item.objects.filter(changes__in=changes).values_list("id", "item_class"),
        ],
        "processes": [
            Process.objects.values_list("id", "penalty", "queuing", "max_minutes"),
            ProcessStep.objects.values_list("process", "item", "position"),
        ],
        "teams": [Team.objects.filter(changes__in=changes).values_list("id", "change_capacity")],
        "windows": [
            Window.objects.values_list(
                "id", "kind", "weekdays", "opens", "closes", "time_zone", "starts_at", "ends_at", "binds_emergencies"
            ),
            Window.items.through.objects.values_list("window", "item"),
            Window.item_classes.through.objects.values_list("window", "itemclass"),
        ],
    }
    return {name: digest([list(rows.order_by("id")) for rows in queries]) for name, queries in tables.items()}


def concerned_by(schedule: Schedule) -> QuerySet[Change]:
    """The changes that it was planned with, and any others that now have a start."""
    placed = Q(status=Change.Status.STARTED) | Q(status__in=Change.WAITING, planned_start__isnull=False)
    return with_links(Change.objects.filter(Q(pk__in=schedule.assumptions["changes"]) | placed).order_by("id"))


def why_stale(schedule: Schedule) -> str | None:
    """Why a proposal can no longer be approved."""
    now, starts = timezone.now(), dict(schedule.entries.values_list("change", "start"))
    for change in concerned_by(schedule):
        if state_of(change) != schedule.assumptions["changes"].get(str(change.pk)):
            return _("%s has changed since it was planned.") % change.number
        if starts.get(change.pk, now) < now and starts[change.pk] not in (change.planned_start, change.pinned_start):
            return _("The start proposed for %s has passed.") % change.number
    if schedule.entries.exclude(bundle=None).exclude(bundle__status=Bundle.Status.ACCEPTED).exists():
        return _("One of its bundles has been dismissed.")
    causes = {
        "estate": _("The estate has changed since it was planned."),
        "processes": _("A business process has changed since it was planned."),
        "teams": _("A team’s capacity has changed since it was planned."),
        "windows": _("A window or freeze has changed since it was planned."),
    }
    today = surroundings(Change.objects.filter(pk__in=schedule.assumptions["changes"]))
    return next((causes[name] for name in causes if today[name] != schedule.assumptions["surroundings"][name]), None)
