"""What runs find out about changes: the cost of each, and schedules of all."""

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils.translation import gettext_lazy as _

from core.models import Proposal, Record, Run
from core.models.tracking import tracked

from .requests import Change


class ImpactCost(Record):
    """One change, priced alone at every start."""

    change = models.OneToOneField(Change, models.CASCADE, related_name="impact")
    run = models.ForeignKey(Run, models.PROTECT, related_name="impact_costs")
    terms = models.CharField(max_length=64, editable=False)
    first_start = models.DateTimeField(help_text=_("The start that the first of `costs` is for."))
    slot_minutes = models.PositiveSmallIntegerField(help_text=_("The time from each start to the next."))
    costs = ArrayField(models.FloatField(), help_text=_("The expected cost of every start."))
    allowed = models.JSONField(default=list, help_text=_("Ranges [from, to) of `costs` at which it may start."))
    cheapest_start = models.DateTimeField(null=True)
    cheapest_cost = models.FloatField(null=True)
    start = models.DateTimeField(help_text=_("The pinned, planned or requested start, or else the cheapest."))
    cost = models.FloatField(_("expected cost"))
    timing_cost = models.FloatField(help_text=_("The part of the cost due to waiting, lateness and overrun."))
    processes = models.JSONField(default=list, help_text=_("Each process hit, with its cost and the path to it."))
    down = ArrayField(models.TextField(), default=list, help_text=_("The items that go down."))
    weakened = ArrayField(models.TextField(), default=list, help_text=_("The items that lose redundancy but stay up."))

    class Meta:
        ordering = ["-cost", "id"]
        default_permissions = ("view",)

    def __str__(self) -> str:
        return _("Impact of %s") % self.change.number


@tracked(exclude=("assumptions",))
class Schedule(Proposal):
    pass


class ScheduleEntry(Record):
    schedule = models.ForeignKey(Schedule, models.CASCADE, related_name="entries")
    change = models.ForeignKey(Change, models.PROTECT, related_name="schedule_entries")
    start = models.DateTimeField()
    end = models.DateTimeField()
    cost = models.FloatField(_("expected cost"))
    baseline_start = models.DateTimeField()
    baseline_cost = models.FloatField()
    reason = models.CharField(max_length=300, help_text=_("Why it starts then."))

    class Meta:
        verbose_name_plural = _("schedule entries")
        ordering = ["schedule_id", "start", "id"]
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["schedule", "change"], name="changes_scheduled_once")]

    def __str__(self) -> str:
        return _("%(change)s in %(schedule)s") % {"change": self.change.number, "schedule": self.schedule}

    @property
    def saving(self) -> float:
        return self.baseline_cost - self.cost

    @property
    def withdrawn(self) -> bool:
        """Whether the change has lost this start since the schedule came into force."""
        return self.schedule.status == Schedule.Status.IN_FORCE and self.change.planned_start != self.start
