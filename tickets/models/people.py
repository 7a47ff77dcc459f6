"""Who can do which kind of work, and how fast."""

from decimal import Decimal

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from cmdb.models import Site
from core.models import Named, Record, Team, User, fields
from core.models.base import rule
from core.models.tracking import track_links, tracked


@tracked()
class Category(Named):
    min_minutes = fields.minutes(
        _("least minutes of work"), least=1, default=30, help_text=_("The work in the quickest of its tickets.")
    )
    max_minutes = fields.minutes(
        _("most minutes of work"),
        least=1,
        default=90,
        help_text=_("A beginner is planned with this much; an expert with halfway between the two."),
    )

    class Meta(Named.Meta):
        verbose_name_plural = _("categories")
        constraints = [
            *Named.Meta.constraints,
            rule(
                "effort",
                Q(min_minutes__lte=F("max_minutes")),
                _("The least minutes of work (min_minutes) cannot be more than the most."),
            ),
        ]


@tracked()
class Agent(Named):
    history_parts = ("skills",)

    user = models.OneToOneField(
        User,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="agent",
        help_text=_("The account with which this person signs in to see their queue."),
    )
    teams = models.ManyToManyField(Team, blank=True, related_name="agents")
    site = models.ForeignKey(
        Site,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="agents",
        help_text=_("Where they work. While it is lost, they count as away."),
    )
    active = models.BooleanField(
        default=True, help_text=_("An inactive agent gets no tickets, and the next assignment hands theirs on.")
    )


track_links(Agent, "teams")


@tracked()
class Skill(Record):
    agent = models.ForeignKey(Agent, models.CASCADE, related_name="skills")
    category = models.ForeignKey(Category, models.PROTECT, related_name="skills")
    expertise = models.DecimalField(
        max_digits=3,
        decimal_places=2,
        default=Decimal("0.5"),
        validators=[MinValueValidator(Decimal(0)), MaxValueValidator(Decimal(1))],
        help_text=_("From 0, a beginner, to 1, an expert."),
    )
    learned = models.BooleanField(
        default=False,
        editable=False,
        help_text=_("Worked out from resolved tickets. Once someone edits it, it is left as they set it."),
    )

    class Meta:
        ordering = ["agent_id", "category_id"]
        constraints = [
            models.UniqueConstraint(fields=["agent", "category"], name="tickets_skill_once"),
            rule("expertise", Q(expertise__range=(0, 1)), _("Expertise is from 0 to 1.")),
        ]

    def __str__(self) -> str:
        return f"{self.agent}: {self.category}"
