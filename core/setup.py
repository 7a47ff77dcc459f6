"""What a start does for an installation that is new: the first account and, if asked for, the demo."""

import secrets
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

from django.apps import apps
from django.contrib.auth.models import Group
from django.db import transaction
from django.db.models import QuerySet
from django.utils.module_loading import import_string

from core import registry, roles
from core.actions.runs import request_run
from core.locking import lock
from core.models import Run, Synced, User

DEMO_USERS = {
    "manager": roles.MANAGER,
    "approver": roles.APPROVER,
    "agent": roles.AGENT,
    "integration": roles.INTEGRATION,
    "viewer": roles.VIEWER,
}
FIRST_RUN_SECONDS = 3.0


@dataclass(frozen=True)
class Prepared:
    passwords: dict[str, str]
    run_ids: list[int]


def prepare(demo: bool, say: Callable[[str], None]) -> Prepared:
    """All or nothing. The demo goes only into an installation that has no data, so it never mixes with real work."""
    passwords: dict[str, str] = {}
    run_ids: list[int] = []
    with transaction.atomic():
        lock("setup")
        if not User.objects.filter(is_superuser=True).exists():
            passwords |= _create_users({"admin": roles.ADMINISTRATOR})
        if demo and not any(table.exists() for table in _tables()):
            say("Generating the demo company…")
            passwords |= _create_users(DEMO_USERS)
            for path in registry.demos:
                import_string(path)()
            run_ids = [
                request_run(None, name, time_limit=kind.time_limit and FIRST_RUN_SECONDS).pk
                for name, kind in registry.run_kinds.items()
            ]
        elif demo and not any(table.filter(source="demo").exists() for table in _tables()):
            say("This installation already holds data, so the demo is left out. For it, use another SLACKWATER_HOME.")
    return Prepared(passwords, run_ids)


def runs_finished(run_ids: Collection[int]) -> bool:
    return not Run.objects.filter(pk__in=run_ids, status__in=Run.UNFINISHED).exists()


def _tables() -> list[QuerySet[Any]]:
    return [model._default_manager.all() for model in apps.get_models() if issubclass(model, Synced)]


def _create_users(role_by_name: dict[str, str]) -> dict[str, str]:
    passwords = {}
    for name, role in role_by_name.items():
        if not User.objects.filter(username=name).exists():
            passwords[name] = "".join(secrets.choice("abcdefghjkmnpqrstuvwxyz23456789") for _ in range(16))
            user = User.objects.create_user(name, password=passwords[name], is_superuser=role == roles.ADMINISTRATOR)
            user.groups.add(Group.objects.get(name=role))
    return passwords
