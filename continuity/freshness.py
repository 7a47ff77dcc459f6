"""Whether a plan still fits the estate, and telling those responsible once it does not."""

from collections.abc import Iterator
from typing import Any

from django.db import connection, transaction
from django.utils.translation import gettext as _

from cmdb.models import Item, Pool, Relation, Site
from continuity import differences, renaming
from continuity.models import Plan, Scenario, Service
from continuity.terms import assumptions, read_problem
from core import mail
from core.events import emit

_WATCHED = (Site, Item, Relation, Pool, Service, Scenario)


def causes_now(plan: Plan, *, wherever_services_run: bool = False) -> list[str]:
    """It also gives the plan today's names."""
    renaming.follow(plan)
    today = assumptions(read_problem())
    strays = () if wherever_services_run else _strays(plan, today)
    return differences.shortened([*differences.between_estates(plan.assumptions, today), *strays])


def _strays(plan: Plan, today: dict[str, Any]) -> Iterator[str]:
    """Services that run neither where they did when it was planned, nor where it has them."""
    for name, planned in plan.normal_sites.items():
        site = today["services"].get(name, {}).get("current")
        if site not in (None, planned, plan.assumptions["services"][name].get("current")):
            yield _("“%(name)s” now runs at %(site)s.") % {"name": name, "site": site}


def causes(plan: Plan) -> list[str]:
    """One small query, unless the estate has been written to since the last look."""
    if plan.status in Plan.CURRENT and plan.checked_state != estate_state():
        _review(plan)
    return plan.outdated


def catch_up() -> None:
    """Before stored flags are handed out."""
    for plan in Plan.objects.filter(status__in=Plan.CURRENT).exclude(checked_state=estate_state()):
        _review(plan)


def review_current() -> None:
    """A chore. It trusts no stored state, which misses a write that was committed out of turn."""
    for plan in Plan.objects.filter(status__in=Plan.CURRENT):
        _review(plan)


def _review(plan: Plan) -> None:
    state, found = estate_state(), causes_now(plan)
    if (state, found) == (plan.checked_state, plan.outdated):
        return
    plan.checked_state, plan.outdated = state, found
    with transaction.atomic():
        current = Plan.objects.filter(pk=plan.pk, status__in=Plan.CURRENT)
        # Of several who notice at once, only one finds it still unflagged.
        if found and current.filter(outdated=[]).update(outdated=found):
            _tell(plan, in_force=current.filter(status=Plan.Status.IN_FORCE).exists())
        current.update(**{name: getattr(plan, name) for name in ("checked_state", "outdated", *renaming.NAMING_FIELDS)})


def _tell(plan: Plan, in_force: bool) -> None:
    emit("plan.outdated", plan, causes=plan.outdated, in_force=in_force)
    if in_force:
        body = "\n".join([_("It is still in force, but needs planning again."), "", *plan.outdated])
        responsible = [*mail.users_who_may("continuity.request_plan"), *(row.user for row in plan.approvals.all())]
        mail.notify(responsible, _("%s is out of date") % plan, body, plan.get_absolute_url())


def estate_state() -> str:
    """The latest entry in each history that bears on a plan. Triggers write those, so no write gets past."""
    watched: tuple[Any, ...] = _WATCHED
    histories = [model.pgh_event_model for model in watched]
    histories += [
        link.history_model for model in watched for link in model._meta.many_to_many if hasattr(link, "history_model")
    ]
    tables = (connection.ops.quote_name(history._meta.db_table) for history in histories)
    with connection.cursor() as cursor:
        cursor.execute("SELECT " + ", ".join(f"(SELECT max(pgh_id) FROM {table})" for table in tables))
        return " ".join(map(str, cursor.fetchone()))
