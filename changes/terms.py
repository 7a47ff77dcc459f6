"""What a price or a planned start depends on, as digests that show whether it still holds."""

from django.db.models import Prefetch, QuerySet

from changes.models import Change, Window
from cmdb.models import Item, Pool, Process, ProcessStep, Relation
from core.digests import digest
from core.models import Team


def with_links(changes: QuerySet[Change]) -> QuerySet[Change]:
    items = Item.objects.only("name", "item_class")
    return changes.select_related("team").prefetch_related(Prefetch("items", items), "after")


def terms_of(change: Change) -> str:
    """Everything about a change that its price or its place depends on; not its title, say."""
    times = (change.earliest, change.deadline, change.pinned_start)
    amounts = (change.failure_percent, change.wait_cost, change.late_cost, change.overrun_cost)
    return digest(
        sorted(item.pk for item in change.items.all()),
        sorted(first.pk for first in change.after.all()),
        change.team_id,
        (change.duration_minutes, change.downtime_minutes, change.rollback_minutes),
        [time and int(time.timestamp()) for time in times],  # a form drops fractions of a second
        [float(amount) for amount in amounts],
    )


def state_of(change: Change) -> str:
    return digest(terms_of(change), change.status, change.planned_start and change.planned_start.timestamp())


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
                "id", "kind", "weekdays", "opens", "closes", "time_zone", "starts_at", "ends_at"
            ),
            Window.items.through.objects.values_list("window", "item"),
            Window.item_classes.through.objects.values_list("window", "itemclass"),
        ],
    }
    return {name: digest([list(rows.order_by("id")) for rows in queries]) for name, queries in tables.items()}
