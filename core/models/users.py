"""People and programs that sign in."""

import hashlib
from typing import Self

from django.contrib.auth.models import AbstractUser
from django.db import models
from django.utils.translation import gettext_lazy as _

from .base import Record
from .tracking import track_links, tracked


@tracked(exclude=("password", "last_login"))
class User(AbstractUser, Record):
    class Meta:
        ordering = ["username"]

    def __str__(self) -> str:
        return self.get_username()


track_links(User, "groups")


class Token(Record):
    """An API token. Only its digest is kept, so it can be shown just once."""

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    label = models.CharField(max_length=200, blank=True, help_text=_("What it is used for."))
    prefix = models.CharField(_("begins with"), max_length=12, editable=False)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        verbose_name = _("API token")
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.prefix}…"

    @classmethod
    def visible_to(cls, user: User) -> models.QuerySet[Self]:
        return cls.objects.all() if user.has_perm("core.change_user") else cls.objects.filter(user=user)

    @staticmethod
    def digest_of(secret: str) -> str:
        return hashlib.sha256(secret.encode()).hexdigest()
