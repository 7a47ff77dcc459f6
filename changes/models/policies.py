"""Who must approve which changes."""

from django.contrib.postgres.fields import ArrayField
from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from core import wording
from core.models import Links, Named, User, fields
from core.models.tracking import track_links, tracked

from .requests import BOOKINGS, Change


@tracked()
class ApprovalPolicy(Named):
    edit_locks = (BOOKINGS,)

    types = ArrayField(
        models.CharField(max_length=12, choices=Change.Type), help_text=_("The types of change that it applies to.")
    )
    from_cost = fields.money(
        _("from an expected cost of"), default=0, help_text=_("It applies to changes that cost at least this much.")
    )
    required = models.PositiveSmallIntegerField(
        _("approvals needed"), default=1, help_text=_("The requester’s own never counts. One rejection ends it.")
    )
    approvers = models.ManyToManyField(
        User, blank=True, related_name="+", help_text=_("With nobody named, anyone whose role may approve.")
    )

    class Meta(Named.Meta):
        verbose_name_plural = _("approval policies")

    def clean_links(self, links: Links) -> None:
        approvers = links["approvers"]
        if unfit := [user for user in approvers if not user.has_perm("changes.approve_change")]:
            message = _("These have no active account with a role that may approve: %s.") % wording.listing(unfit)
            raise ValidationError({"approvers": message})
        if approvers and self.required > len(approvers):
            raise ValidationError({"required": _("Only %d approvers are named.") % len(approvers)})


# Without protection, deleting its last member would open a board to everyone.
fields.protect_links(ApprovalPolicy, "approvers")
track_links(ApprovalPolicy, "approvers")
