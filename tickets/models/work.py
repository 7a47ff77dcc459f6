"""Tickets and their clocks."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Any, Self

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.errors import Refused
from core.models import Customer, Record, Synced, Team, User, fields
from core.models.base import rule
from core.models.tracking import tracked

from .agreements import SLA, Priority
from .people import Agent, Category


@tracked(exclude=("position", "expected_hours", "overtaken"))
class Ticket(Synced):
    class Status(models.TextChoices):
        NEW = "new", _("New")
        QUEUED = "queued", _("Queued")
        STARTED = "started", _("In progress")
        PAUSED = "paused", _("Paused")
        RESOLVED = "resolved", _("Resolved")

    WAITING = (Status.NEW, Status.QUEUED)
    OPEN = (*WAITING, Status.STARTED, Status.PAUSED)

    number = models.CharField(max_length=64, unique=True, blank=True, help_text=_("Left empty, the next free one."))
    title = models.CharField(max_length=300)
    description = models.TextField(blank=True)
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="tickets")
    priority = models.PositiveSmallIntegerField(choices=Priority, default=Priority.MODERATE)
    category = models.ForeignKey(
        Category,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="tickets",
        help_text=_("Decides who can take it. Without one, it waits for a person to assign it."),
    )
    team = models.ForeignKey(
        Team, models.PROTECT, null=True, blank=True, related_name="tickets", help_text=_("Its members can see it.")
    )
    opened_at = fields.moment(_("opened"), blank=True, help_text=_("Left empty, now."))

    status = models.CharField(max_length=10, choices=Status, default=Status.NEW, editable=False)
    agent = models.ForeignKey(Agent, models.PROTECT, null=True, editable=False, related_name="tickets")
    sla = models.ForeignKey(SLA, models.PROTECT, editable=False, related_name="tickets", verbose_name=_("SLA"))
    due_at = models.DateTimeField(_("due"), editable=False)
    started_at = models.DateTimeField(_("started"), null=True, editable=False)
    resolved_at = models.DateTimeField(_("resolved"), null=True, editable=False)

    position = models.PositiveIntegerField(null=True, editable=False, help_text=_("Its place in the agent’s queue."))
    expected_hours = models.FloatField(
        null=True, editable=False, help_text=_("Working hours until it is done, as of the last assignment.")
    )
    overtaken = models.PositiveIntegerField(
        default=0, editable=False, help_text=_("How often its agent has started a later ticket first.")
    )

    class Meta(Synced.Meta):
        ordering = ["-opened_at", "-id"]
        permissions = [
            ("view_every_ticket", "Can view the tickets of every team"),
            ("assign_ticket", "Can assign tickets, and work on anyone’s"),
            ("work_ticket", "Can work on their own tickets"),
        ]
        indexes = [
            models.Index(fields=["-opened_at", "-id"]),
            models.Index(fields=["sla", "resolved_at"]),
            models.Index(fields=["agent", "position"], condition=~Q(status="resolved"), name="open_tickets"),
        ]
        constraints = [
            *Synced.Meta.constraints,
            rule(
                "agent",
                Q(status="new", agent=None)
                | Q(status__in=["queued", "started"], agent__isnull=False)
                | Q(status__in=["paused", "resolved"]),
                _("A ticket has an agent once it is queued, and not before."),
            ),
            rule(
                "resolved",
                Q(status="resolved", resolved_at__isnull=False) | (~Q(status="resolved") & Q(resolved_at=None)),
                _("A ticket has a time of resolution exactly when it is resolved."),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.number} {self.title}"

    def save(self, **options: Any) -> None:
        self.number = self.number or fields.next_number("tickets_ticket_number", "INC", Ticket.objects.all())
        self.opened_at = self.opened_at or self.customer.now()
        # What was promised for a resolved ticket stays as it was, whatever happens to the contract later.
        if self.status != self.Status.RESOLVED or not self.pk:
            self.sla = SLA.objects.select_related("calendar").get(customer=self.customer, priority=self.priority)
            self.due_at = self.due_after(self.pauses.values_list("starts_at", "ends_at") if self.pk else [])
        super().save(**options)

    @classmethod
    def visible_to(cls, user: User) -> models.QuerySet[Self]:
        if user.has_perm("tickets.view_every_ticket"):
            return cls.objects.all()
        return cls.objects.filter(Q(agent__user=user) | Q(team__in=Team.objects.filter(agents__user=user)))

    def why_not_editable(self) -> str | None:
        if self.status in self.OPEN:
            return None
        return gettext("A resolved ticket cannot be edited or deleted. Reopen it first.")

    def clean(self) -> None:
        fields.require_number(self)
        if not self.customer_id:
            return
        if not SLA.objects.filter(customer=self.customer, priority=self.priority).exists():
            message = _("%(customer)s has no SLA for priority %(priority)s. Add one, or choose another priority.")
            raise ValidationError({"priority": message % {"customer": self.customer, "priority": self.priority}})
        if self.opened_at and self.opened_at > self.customer.now() + timedelta(minutes=5):
            raise ValidationError({"opened_at": _("A ticket cannot be opened in the future.")})

    def due_after(self, pauses: Iterable[tuple[datetime, datetime | None]]) -> datetime:
        """When the target is reached, given these pauses. One that has not ended moves nothing yet."""
        ended = [(start, end) for start, end in pauses if end is not None]
        try:
            return self.sla.clock().due(self.opened_at, self.sla.target, pauses=ended)
        except (ValueError, OverflowError) as error:
            words = {"sla": self.sla, "cause": error}
            raise Refused(gettext("The SLA %(sla)s gives no due time: %(cause)s") % words) from None

    def time_left(self, now: datetime | None = None) -> timedelta:
        """Working time until it is due; negative once it is late. It stands still while paused or resolved."""
        moment = self.resolved_at or now or self.customer.now()
        if self.status == self.Status.PAUSED:
            moment = next((pause.starts_at for pause in self.pauses.all() if pause.ends_at is None), moment)
        clock = self.sla.clock()
        return clock.elapsed(moment, self.due_at) if moment <= self.due_at else -clock.elapsed(self.due_at, moment)


class Pause(Record):
    """A time in which a ticket's clock stood still: it waited for someone else, or had been resolved."""

    ticket = models.ForeignKey(Ticket, models.CASCADE, related_name="pauses")
    starts_at = models.DateTimeField()
    ends_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["starts_at"]
        default_permissions = ()
        constraints = [
            rule("order", Q(starts_at__lte=F("ends_at")), _("A pause cannot end before it starts.")),
            models.UniqueConstraint(fields=["ticket"], condition=Q(ends_at=None), name="tickets_one_open_pause"),
        ]

    def __str__(self) -> str:
        return _("Pause of %s") % self.ticket.number
