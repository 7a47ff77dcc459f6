"""Plain edits of a row, from the admin or the API, and what the apps want to follow from them."""

from django.db import models

from core import registry

from .base import Actor


def saved(actor: Actor, row: models.Model, *, created: bool) -> None:
    """Call this in the transaction that saved the row and its links."""
    for model, follow_up in registry.follow_ups:
        if isinstance(row, model):
            follow_up(actor, row, created)
