"""Django's `migrate`, with a short cut for an empty database."""

from typing import Any

from django.core.management.commands import migrate
from django.db import connections

from core.schema import create_if_empty

_PARTICULAR = ("app_label", "fake", "fake_initial", "plan", "check_unapplied", "prune")


class Command(migrate.Command):
    def handle(self, *args: Any, **options: Any) -> None:
        if not any(options[name] for name in _PARTICULAR):
            create_if_empty(connections[options["database"]])
        super().handle(*args, **options)
