"""Changes that share one outage."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from core.models import Record
from core.models.tracking import tracked

from .requests import Change


@tracked(exclude=("start", "cost", "cost_apart"))
class Bundle(Record):
    class Status(models.TextChoices):
        SUGGESTED = "suggested", _("Suggested")
        ACCEPTED = "accepted", _("Accepted")
        DISMISSED = "dismissed", _("Dismissed")

    status = models.CharField(max_length=12, choices=Status, default=Status.SUGGESTED)
    changes = models.ManyToManyField(Change, related_name="bundles")
    start = models.DateTimeField(_("cheapest start"))
    cost = models.FloatField(_("cost together"), help_text=_("At its cheapest start."))
    cost_apart = models.FloatField(help_text=_("Of its changes, each alone at its cheapest start."))

    class Meta:
        ordering = ["-id"]
        default_permissions = ("view",)

    def __str__(self) -> str:
        return _("Bundle %d") % self.pk

    @property
    def saving(self) -> float:
        return self.cost_apart - self.cost
