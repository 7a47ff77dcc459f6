"""Telling other apps, and other systems, what has happened."""

from typing import Any

from django.db import models

from core import registry
from core.models import Event, User


def emit(name: str, subject: models.Model, actor: User | None = None, **details: Any) -> None:
    """Call this in the transaction that made it happen. Listeners run in it too, so they should only ask for work."""
    event = Event.objects.create(name=name, subject=subject, subject_name=str(subject), user=actor, details=details)
    for heard, listener in registry.listeners:
        if heard == name:
            listener(event)
