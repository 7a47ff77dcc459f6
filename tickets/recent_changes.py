"""The changes that may have caused a ticket."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import timedelta

from django.conf import settings
from django.db import connection
from django.db.models import Q

from changes.models import Change
from cmdb.models import Item, Pool, Relation
from tickets.models import Ticket

MOST_SHOWN = 20

# UNION drops what it has seen, so a loop of needs ends.
_DEPENDED_ON = f"""
    WITH RECURSIVE reached (id) AS (
        SELECT unnest(%s::bigint[])
        UNION
        SELECT link.target FROM reached, LATERAL (
            SELECT target_id FROM {Relation._meta.db_table} WHERE item_id = reached.id
            UNION ALL
            SELECT member.item_id FROM {Pool._meta.db_table} pool
            JOIN {Pool.members.through._meta.db_table} member ON member.pool_id = pool.id
            WHERE pool.item_id = reached.id
        ) link (target)
    )
    SELECT id FROM reached WHERE id = ANY(%s)
"""


@dataclass(frozen=True)
class RecentChange:
    change: Change
    items: list[Item]  # those of the change that matter here
    direct: bool  # they are the ticket's own, not ones that its items depend on
    before: timedelta | None  # from its end to the ticket's opening; None if it was under way then


def changes_before(ticket: Ticket) -> list[RecentChange]:
    """Those of its items, and of what they need, call or pool, that were under way shortly before it was opened."""
    own = {item.pk for item in ticket.items.all()}
    if not own:
        return []
    since = ticket.opened_at - timedelta(hours=settings.RECENT_CHANGE_HOURS)
    lasted = Q(change__finished_at__gte=since) | Q(change__finished_at=None, change__status=Change.Status.STARTED)
    links = Change.items.through.objects.filter(
        lasted | Q(change__started_at__gte=since), change__started_at__lte=ticket.opened_at
    )
    changed = list(links.select_related("change", "item").order_by("item__name"))
    if not changed:
        return []
    with connection.cursor() as cursor:
        cursor.execute(_DEPENDED_ON, [list(own), [link.item_id for link in changed]])
        reached = {key for (key,) in cursor.fetchall()}
    touched: dict[Change, list[Item]] = defaultdict(list)
    for link in changed:
        if link.item_id in reached:
            touched[link.change].append(link.item)
    found = []
    for change, items in touched.items():
        direct = [item for item in items if item.pk in own]
        ended = change.finished_at if change.finished_at and change.finished_at <= ticket.opened_at else None
        found.append(RecentChange(change, direct or items, bool(direct), ticket.opened_at - ended if ended else None))
    return sorted(found, key=lambda one: (not one.direct, one.before or timedelta(0), one.change.pk))[:MOST_SHOWN]
