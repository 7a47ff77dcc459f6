"""What must keep running, what could happen, and the plans for it."""

from django.contrib.postgres.fields import ArrayField
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q, Sum
from django.utils.translation import gettext_lazy as _

from cmdb.models import Site
from core.models import Customer, Links, Named, Proposal, fields
from core.models.base import rule
from core.models.tracking import track_links, tracked


@tracked()
class Service(Named):
    description = models.TextField(blank=True)
    customer = models.ForeignKey(Customer, models.PROTECT, null=True, blank=True, related_name="services")
    sites = models.ManyToManyField(
        Site, related_name="services", verbose_name=_("possible sites"), help_text=_("The sites that can deliver it.")
    )
    current_site = models.ForeignKey(
        Site,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="current_services",
        help_text=_("Where it runs today. A plan moves it only if that site is not worth keeping."),
    )

    class Meta(Named.Meta):
        verbose_name = _("critical service")

    def clean_links(self, links: Links) -> None:
        if self.current_site and self.current_site not in links["sites"]:
            raise ValidationError({"current_site": _("%s is not among the possible sites.") % self.current_site})


@tracked()
class Scenario(Named):
    edit_locks = ("scenarios",)

    description = models.TextField(blank=True)
    probability_percent = fields.percent(
        _("chance (%)"), help_text=_("Within one year. All scenarios together come to at most 100.")
    )
    down = models.ManyToManyField(Site, related_name="scenarios", verbose_name=_("sites lost"))

    class Meta(Named.Meta):
        constraints = [
            *Named.Meta.constraints,
            rule("probability", Q(probability_percent__range=(0, 100)), _("A chance is from 0 to 100.")),
        ]

    def clean(self) -> None:
        others = Scenario.objects.exclude(pk=self.pk).aggregate(sum=Sum("probability_percent", default=0))["sum"]
        if others + (self.probability_percent or 0) > 100:
            message = _("The other scenarios come to %(others)g%%, so this one can have at most %(rest)g%%.")
            raise ValidationError({"probability_percent": message % {"others": others, "rest": 100 - others}})


@tracked(exclude=("assumptions", "open_sites", "standby_sites", "normal_sites", "responses"))
class Plan(Proposal):
    """Holds names, not links: an approved plan must read the same after the estate has changed."""

    setup_cost = models.FloatField(_("set-up cost"))
    open_sites = ArrayField(models.TextField(), help_text=_("The sites made ready in advance, standbys included."))
    standby_sites = ArrayField(models.TextField(), help_text=_("Those of them that normally deliver nothing."))
    normal_sites = models.JSONField(help_text=_("From each service to the site that normally delivers it."))
    responses = models.JSONField(help_text=_("For each scenario: what to activate, what moves, what is stranded."))

    class Meta(Proposal.Meta):
        verbose_name = _("contingency plan")
        permissions = [("request_plan", "Can ask for a contingency plan")]


for owner, link in ((Service, "sites"), (Scenario, "down")):
    fields.protect_links(owner, link)
    track_links(owner, link)
