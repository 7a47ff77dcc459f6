"""Requests for change."""

from datetime import datetime, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from cmdb.models import Item
from core.graphs import loop_through
from core.models import Links, Synced, Team, User, fields
from core.models.base import rule
from core.models.tracking import track_links, tracked


@tracked(exclude=("approved_terms",))
class Change(Synced):
    class Status(models.TextChoices):
        REQUESTED = "requested", _("Requested")
        SCHEDULED = "scheduled", _("Scheduled")
        STARTED = "started", _("Started")
        DONE = "done", _("Done")
        CANCELLED = "cancelled", _("Cancelled")

    WAITING = (Status.REQUESTED, Status.SCHEDULED)
    OPEN = (*WAITING, Status.STARTED)

    edit_locks = ("changes.schedule",)  # the lock under which a schedule is approved

    number = models.CharField(max_length=64, unique=True, blank=True, help_text=_("Left empty, the next free one."))
    title = models.CharField(max_length=300)
    description = models.TextField(blank=True)
    status = models.CharField(max_length=12, choices=Status, default=Status.REQUESTED, editable=False, db_index=True)
    requested_by = models.ForeignKey(User, models.PROTECT, null=True, editable=False, related_name="+")
    items = models.ManyToManyField(Item, related_name="changes", help_text=_("What is worked on, and taken down."))
    team = models.ForeignKey(Team, models.PROTECT, null=True, blank=True, related_name="changes")

    duration_minutes = fields.minutes(
        _("minutes of work"), least=1, help_text=_("How long it holds its items and its team.")
    )
    downtime_minutes = fields.minutes(
        _("minutes down"), default=0, help_text=_("How long its items are down if all goes well.")
    )
    failure_percent = fields.percent(_("chance of failure (%)"), default=0)
    rollback_minutes = fields.minutes(
        _("minutes to roll back"), default=0, help_text=_("How much longer they are down if it fails.")
    )

    earliest = fields.moment(_("earliest start"), null=True, blank=True)
    deadline = fields.moment(_("latest start"), null=True, blank=True)
    requested_start = fields.moment(
        null=True, blank=True, help_text=_("The time that the requester has in mind. Savings are measured against it.")
    )
    pinned_start = fields.moment(
        null=True, blank=True, help_text=_("Forces this start, whatever the dates, windows and freezes say.")
    )
    after = models.ManyToManyField(
        "self", symmetrical=False, blank=True, related_name="before", help_text=_("Changes that must end first.")
    )

    wait_cost = fields.money(_("cost of waiting"), default=0, help_text=_("For each hour until it is done."))
    late_cost = fields.money(
        _("cost of being late"), default=0, help_text=_("For each hour that its items are down past the latest start.")
    )
    overrun_cost = fields.money(
        _("cost of overrunning"), default=0, help_text=_("For each hour that they are down past the window’s close.")
    )

    planned_start = models.DateTimeField(null=True, editable=False, help_text=_("From the schedule in force."))
    approved_terms = models.CharField(max_length=64, blank=True, editable=False)
    started_at = models.DateTimeField(_("started"), null=True, editable=False)
    finished_at = models.DateTimeField(_("finished"), null=True, editable=False)

    class Meta(Synced.Meta):
        ordering = ["-id"]
        permissions = [("price_change", "Can have changes priced"), ("plan_change", "Can ask for a schedule")]
        constraints = [
            *Synced.Meta.constraints,
            rule("dates", Q(earliest__lte=F("deadline")), _("The latest start (deadline) is before the earliest.")),
            rule(
                "downtime",
                Q(downtime_minutes__lte=F("duration_minutes")),
                _("The minutes down (downtime_minutes) cannot be more than the minutes of work."),
            ),
            rule(
                "planned",
                ~Q(status="scheduled") | Q(planned_start__isnull=False),
                _("A scheduled change needs a planned start."),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.number} {self.title}"

    def save(self, **options: Any) -> None:
        self.number = self.number or fields.next_number("changes_change_number", "RFC", Change.objects.all())
        super().save(**options)

    def why_not_editable(self) -> str | None:
        if self.status in self.WAITING:
            return None
        return gettext("A change cannot be edited or deleted once it has started or been cancelled.")

    def clean(self) -> None:
        fields.require_number(self)

    def clean_links(self, links: Links) -> None:
        if not self.pk:
            return
        others = Change.after.through.objects.exclude(from_change=self).values_list("from_change", "to_change")
        if loop := loop_through(self.pk, [*others, *((self.pk, first.pk) for first in links["after"])]):
            changes = Change.objects.in_bulk(loop)
            path = " → ".join(changes[key].number for key in loop)
            raise ValidationError({"after": _("These changes would wait for each other: %s.") % path})

    @property
    def duration(self) -> timedelta:
        return timedelta(minutes=self.duration_minutes)

    @property
    def intended_start(self) -> datetime | None:
        """The start that people are counting on, if there is one."""
        return self.pinned_start or self.planned_start or self.requested_start


for link in ("items", "after"):
    fields.protect_links(Change, link)
    track_links(Change, link)
