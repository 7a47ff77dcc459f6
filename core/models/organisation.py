"""Who is served, and by which teams."""

from datetime import datetime

from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from . import fields
from .base import Named
from .tracking import tracked


@tracked()
class Customer(Named):
    as_of = fields.moment(
        _("clocks stopped at"),
        null=True,
        blank=True,
        help_text=_(
            "For replaying history: this customer’s tickets are planned as if it were this moment. "
            "Leave it empty for a live desk."
        ),
    )

    def clean(self) -> None:
        # Stopping the clocks of a live desk would let late tickets be resolved in time.
        if self.as_of and not Customer.objects.filter(pk=self.pk, as_of=self.as_of).exists():
            raise ValidationError(
                {"as_of": _("Only an import with --as-of can stop the clocks. Here it can be cleared.")}
            )

    def now(self) -> datetime:
        return self.as_of or timezone.now()


@tracked()
class Team(Named):
    change_capacity = models.PositiveSmallIntegerField(
        _("changes at once"),
        default=1,
        validators=[MinValueValidator(1)],
        help_text=_("How many changes this team can carry out at the same time."),
    )
