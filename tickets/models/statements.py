"""What each month came to for a customer. Closing copies every fact, so that no later edit can reach it."""

from django.db import models
from django.utils import dateformat
from django.utils.translation import gettext_lazy as _

from core.models import Customer, Record, fields

from .agreements import SLA, Priority, Target
from .work import Ticket


class Statement(Record):
    class Status(models.TextChoices):
        OPEN = "open", _("Provisional")
        CLOSED = "closed", _("Final")

    customer = models.ForeignKey(Customer, models.CASCADE, related_name="statements")
    month = models.DateField(help_text=_("Its first day."))
    status = models.CharField(max_length=10, choices=Status, default=Status.OPEN)
    customer_name = models.CharField(max_length=200)
    time_zone = models.CharField(max_length=64)
    starts_at = models.DateTimeField()
    ends_at = models.DateTimeField()
    currency = models.CharField(max_length=3)
    penalty = fields.money(null=True, help_text=_("What is owed for it. Empty until it is final."))
    closed_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-month", "customer_name", "id"]
        default_permissions = ("view",)
        constraints = [models.UniqueConstraint(fields=["customer", "month"], name="tickets_statement_once")]

    def __str__(self) -> str:
        return f"{self.customer_name}, {dateformat.format(self.month, 'F Y')}"

    @property
    def closed(self) -> bool:
        return self.status == self.Status.CLOSED


class StatementLine(models.Model):
    """One target of one SLA."""

    statement = models.ForeignKey(Statement, models.PROTECT, related_name="lines")
    priority = models.PositiveSmallIntegerField(choices=Priority)
    target = models.CharField(max_length=10, choices=Target)
    target_minutes = models.PositiveIntegerField(null=True)
    allowed_percent = fields.percent()
    penalty_each = fields.money()
    period = models.CharField(max_length=10, choices=SLA.Period)
    tickets = models.PositiveIntegerField(help_text=_("Resolved in the month."))
    breaches = models.PositiveIntegerField()
    period_tickets = models.PositiveIntegerField(help_text=_("Resolved in the period so far."))
    period_breaches = models.PositiveIntegerField()
    allowed = models.PositiveIntegerField(help_text=_("The breaches that the period’s tickets allow for free."))
    settled = models.BooleanField(help_text=_("The period ends with this month, and so its penalty is charged."))
    penalty = fields.money()

    class Meta:
        ordering = ["priority", "target"]
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["statement", "priority", "target"], name="tickets_line_once")]

    def __str__(self) -> str:
        return f"P{self.priority} {self.get_target_display()}"

    @property
    def beyond(self) -> int:
        return max(0, self.period_breaches - self.allowed)


class Breach(models.Model):
    """A target that one of a statement's tickets missed."""

    statement = models.ForeignKey(Statement, models.PROTECT, related_name="breaches")
    ticket = models.ForeignKey(Ticket, models.SET_NULL, null=True, related_name="+")
    number = models.CharField(max_length=64)
    title = models.CharField(max_length=300)
    priority = models.PositiveSmallIntegerField(choices=Priority)
    target = models.CharField(max_length=10, choices=Target)
    opened_at = models.DateTimeField()
    due_at = models.DateTimeField()
    met_at = models.DateTimeField()

    class Meta:
        ordering = ["priority", "target", "met_at", "number"]
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.number} {self.title}"
