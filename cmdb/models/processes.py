"""What the business does with the estate, and how often."""

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from core.models import Named, Record, fields
from core.models.base import rule
from core.models.tracking import tracked

from .estate import Item

MOST_ARRIVALS = 1e12


@tracked()
class Process(Named):
    history_parts = ("steps",)

    description = models.TextField(blank=True)
    penalty = fields.money(
        _("loss for each instance"),
        decimal_places=4,
        help_text=_("What one failed or late instance, such as one order, costs the business."),
    )
    queuing = models.BooleanField(
        _("waits out an outage"),
        default=False,
        help_text=_("Instances wait for a down item, and are lost only if they then take too long."),
    )
    max_minutes = models.PositiveIntegerField(
        _("minutes allowed"),
        null=True,
        blank=True,
        validators=[MaxValueValidator(fields.LONGEST_MINUTES)],
        help_text=_("The longest that a waiting instance may take from start to end."),
    )

    class Meta(Named.Meta):
        verbose_name = _("business process")
        verbose_name_plural = _("business processes")
        constraints = [
            *Named.Meta.constraints,
            rule("penalty", Q(penalty__gte=0), _("A loss cannot be negative.")),
            rule(
                "queuing",
                Q(queuing=False) | Q(max_minutes__isnull=False),
                _("A process that waits out an outage needs the minutes allowed (max_minutes)."),
            ),
        ]


@tracked()
class ProcessStep(Record):
    process = models.ForeignKey(Process, models.CASCADE, related_name="steps")
    item = models.ForeignKey(Item, models.PROTECT, related_name="process_steps")
    position = models.PositiveSmallIntegerField(default=0, help_text=_("The order of the steps, lowest first."))

    class Meta:
        verbose_name = _("step")
        ordering = ["process_id", "position", "id"]

    def __str__(self) -> str:
        return _("%(process)s calls %(item)s") % {"process": self.process, "item": self.item}


class Demand(Record):
    """How many instances of a process arrived in one interval."""

    process = models.ForeignKey(Process, models.CASCADE, related_name="demand", db_index=False)
    starts_at = fields.moment(_("from"))
    minutes = fields.minutes(least=1, help_text=_("The length of the interval."))
    arrivals = models.FloatField(validators=[MinValueValidator(0), MaxValueValidator(MOST_ARRIVALS)])
    generated = models.BooleanField(
        default=False, editable=False, help_text=_("Made up for the demo; an import of real demand replaces it.")
    )

    class Meta:
        verbose_name = _("demand interval")
        verbose_name_plural = _("demand")
        ordering = ["process_id", "starts_at"]
        constraints = [
            models.UniqueConstraint(fields=["process", "starts_at"], name="cmdb_demand_once"),
            rule(
                "amounts",
                Q(minutes__gte=1, arrivals__gte=0, arrivals__lte=MOST_ARRIVALS),
                _("Demand needs a length, and arrivals that are not negative."),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.process} {self.starts_at:%Y-%m-%d %H:%M %Z}"
