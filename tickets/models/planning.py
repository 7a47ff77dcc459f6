"""What one plan of the queues leaves for the next, and for the pages."""

from django.db import models

from .agreements import SLA


class Replan(models.Model):
    """The queues are out of date from `due_at` on. Written with its cause, and deleted by the plan that has seen it."""

    cause = models.TextField()
    due_at = models.DateTimeField()

    class Meta:
        ordering = ["due_at", "id"]
        default_permissions = ()

    def __str__(self) -> str:
        return self.cause


class Outlook(models.Model):
    """What the last plan expected of the rest of an SLA's period."""

    sla = models.OneToOneField(SLA, models.CASCADE, primary_key=True, related_name="outlook")
    period_ends_at = models.DateTimeField()
    expected = models.FloatField()  # tickets still to come
    breach_price = models.FloatField(null=True)  # the expected penalty of one more breach
    # Waiting tickets that miss their target, by the plan and by the simple rule that it is compared with.
    late_by_plan = models.PositiveIntegerField()
    late_by_rule = models.PositiveIntegerField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.sla)
