"""What people know of demand that its history cannot tell."""

from decimal import Decimal

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from core import wording
from core.models import Synced, fields
from core.models.base import rule
from core.models.tracking import track_links, tracked

from .processes import Process

_MOST_PERCENT = 100_000


@tracked()
class Uplift(Synced):
    """A known event that raises or lowers demand for a while."""

    name = models.CharField(max_length=200, help_text=_("The event, such as Black Friday."))
    processes = models.ManyToManyField(
        Process, blank=True, related_name="uplifts", help_text=_("With none, it covers every process.")
    )
    starts_at = fields.moment(_("from"))
    ends_at = fields.moment(_("until"))
    percent = models.DecimalField(
        _("change in demand, %"),
        max_digits=8,
        decimal_places=2,
        validators=[MinValueValidator(Decimal(-100)), MaxValueValidator(Decimal(_MOST_PERCENT))],
        help_text=_("50 means half as much again, -30 means 30% less, and -100 means none at all."),
    )

    class Meta(Synced.Meta):
        verbose_name = _("demand uplift")
        ordering = ["-starts_at", "id"]
        constraints = [
            *Synced.Meta.constraints,
            rule("period", Q(starts_at__lt=F("ends_at")), _("Until (ends_at) must be later than from (starts_at).")),
            rule("percent", Q(percent__gte=-100), _("Demand cannot fall by more than all of it.")),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def factor(self) -> float:
        return 1 + float(self.percent) / 100

    @property
    def effect(self) -> str:
        return f"{'−' if self.percent < 0 else '+'}{wording.number(abs(self.percent))}%"


track_links(Uplift, "processes")
# An uplift that lost its only process would cover all the others.
fields.protect_links(Uplift, "processes")
