"""Items that are parent and child, and so are not changed at the same time."""

from collections.abc import Collection

from cmdb.models import Pool, Relation


def parents_and_children(items: Collection[int]) -> set[tuple[int, int]]:
    """Pairs among these items of which the first needs or calls the second, or has it in a pool."""
    relations = Relation.objects.filter(item__in=items, target__in=items).values_list("item", "target")
    members = Pool.members.through.objects.filter(pool__item__in=items, item__in=items)
    return {*relations, *members.values_list("pool__item", "item")}
