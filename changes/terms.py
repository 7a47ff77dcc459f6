"""What a price or a planned start depends on, as digests that show whether it still holds."""

from django.db.models import Prefetch, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from changes.models import Change, Schedule, Window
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


def concerned_by(schedule: Schedule) -> QuerySet[Change]:
    """The changes that it was planned with, and any others that now have a start."""
    placed = Q(status__in=[Change.Status.SCHEDULED, Change.Status.STARTED])
    return with_links(Change.objects.filter(Q(pk__in=schedule.assumptions["changes"]) | placed).order_by("id"))


def why_stale(schedule: Schedule) -> str | None:
    """Why a proposal can no longer be approved."""
    now, starts = timezone.now(), dict(schedule.entries.values_list("change", "start"))
    for change in concerned_by(schedule):
        if state_of(change) != schedule.assumptions["changes"].get(str(change.pk)):
            return _("%s has changed since it was planned.") % change.number
        if starts.get(change.pk, now) < now and starts[change.pk] not in (change.planned_start, change.pinned_start):
            return _("The start proposed for %s has passed.") % change.number
    causes = {
        "estate": _("The estate has changed since it was planned."),
        "processes": _("A business process has changed since it was planned."),
        "teams": _("A team’s capacity has changed since it was planned."),
        "windows": _("A window or freeze has changed since it was planned."),
    }
    today = surroundings(Change.objects.filter(pk__in=schedule.assumptions["changes"]))
    return next((causes[name] for name in causes if today[name] != schedule.assumptions["surroundings"][name]), None)
