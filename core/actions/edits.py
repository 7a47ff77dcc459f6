"""Plain edits of a row, from the admin or the API, and what the apps want to follow from them."""

from contextlib import suppress
from typing import Any

from django.db import models

from core import registry

from .base import Actor


def hold(model: type[models.Model], pk: Any) -> None:
    """Lock a row before it is read for an edit, so that saving it cannot undo an action that came between."""
    with suppress(ValueError, TypeError):
        list(model._default_manager.filter(pk=pk).order_by().select_for_update(no_key=True).values("pk"))


def saved(actor: Actor, row: models.Model, *, created: bool) -> None:
    """Call this in the transaction that saved the row and its links."""
    for model, follow_up in registry.follow_ups:
        if isinstance(row, model):
            follow_up(actor, row, created)
