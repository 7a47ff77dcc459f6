"""The part of the estate that an outage can touch, so that pricing one change need not read it all."""

from collections.abc import Collection
from dataclasses import dataclass

from django.db import connection

from cmdb.models import Pool, ProcessStep

_DEPENDANTS = """
    WITH RECURSIVE reached(id) AS (
        SELECT unnest(%s::bigint[])
        UNION
        SELECT above.id FROM reached, LATERAL (
            SELECT item_id FROM cmdb_relation WHERE target_id = reached.id
            UNION ALL
            SELECT pool.item_id FROM cmdb_pool_members member JOIN cmdb_pool pool ON pool.id = member.pool_id
            WHERE member.item_id = reached.id
        ) above(id)
    ) SELECT id FROM reached
"""
_CALLEES = """
    WITH RECURSIVE reached(id) AS (
        SELECT unnest(%s::bigint[])
        UNION
        SELECT target_id FROM reached JOIN cmdb_relation ON item_id = reached.id AND kind = 'calls'
    ) SELECT id FROM reached
"""


@dataclass(frozen=True)
class Reach:
    items: set[int]
    processes: set[int]


def reach_of(changed: Collection[int]) -> Reach:
    """All that depends on these items, with the rest of its pools and all that its processes call."""
    touched = _closure(_DEPENDANTS, changed)
    processes = set(ProcessStep.objects.filter(item__in=touched).values_list("process", flat=True))
    steps = ProcessStep.objects.filter(process__in=processes).values_list("item", flat=True)
    members = Pool.members.through.objects.filter(pool__item__in=touched).values_list("item", flat=True)
    return Reach({*touched, *members, *_closure(_CALLEES, set(steps))}, processes)


def _closure(query: str, start: Collection[int]) -> set[int]:
    with connection.cursor() as cursor:
        cursor.execute(query, [list(start)])
        return {key for (key,) in cursor.fetchall()}
