"""The CMDB as a graph: where each item stands, what it relies on, and what fails with it."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

from cmdb.models import Item, Pool, Relation


class Redundancy(NamedTuple):
    key: int
    item: int
    at_least: int
    members: list[int]


class Wiring:
    """All items, or only those in `below` and whatever they rely on, however indirectly."""

    def __init__(self, below: Collection[int] | None = None) -> None:
        self.site_of: dict[int, int | None] = {}
        self.needs: dict[int, set[int]] = defaultdict(set)
        self.calls: dict[int, set[int]] = defaultdict(set)
        self.needed_by: dict[int, set[int]] = defaultdict(set)
        self.pools: dict[int, list[Redundancy]] = defaultdict(list)
        self.member_of: dict[int, list[Redundancy]] = defaultdict(list)
        if below is None:
            self._read(None)
        while below:
            self._read(below)
            below = {key for item in below for key in self.relied_on_by(item)} - self.site_of.keys()

    def relied_on_by(self, item: int) -> Iterator[int]:
        yield from self.needs[item]
        yield from self.calls[item]
        for pool in self.pools[item]:
            yield from pool.members

    def failing_with(self, item: int) -> set[int]:
        """The other items that go down: those that need a down one, or are left with too few members of a pool."""
        down, spreading = {item}, [item]
        missing: Counter[int] = Counter()
        while spreading:
            failed = spreading.pop()
            missing.update(pool.key for pool in self.member_of[failed])
            broken = {
                pool.item for pool in self.member_of[failed] if len(pool.members) - missing[pool.key] < pool.at_least
            }
            fresh = (self.needed_by[failed] | broken) - down
            down |= fresh
            spreading += fresh
        return down - {item}

    def _read(self, items: Collection[int] | None) -> None:
        def only(field: str) -> dict[str, Collection[int]]:
            return {} if items is None else {f"{field}__in": items}

        self.site_of |= dict.fromkeys(items or ())  # one may have been deleted meanwhile
        self.site_of.update(Item.objects.filter(**only("pk")).order_by().values_list("pk", "site"))
        relations = Relation.objects.filter(**only("item")).order_by()
        for item, kind, target in relations.values_list("item", "kind", "target"):
            if kind == Relation.Kind.NEEDS:
                self.needs[item].add(target)
                self.needed_by[target].add(item)
            else:
                self.calls[item].add(target)
        pools: dict[int, Redundancy] = {}
        memberships = Pool.members.through.objects.filter(**only("pool__item"))
        for key, item, at_least, member in memberships.values_list("pool", "pool__item", "pool__at_least", "item"):
            if key not in pools:
                pools[key] = Redundancy(key, item, at_least, [])
                self.pools[item].append(pools[key])
            pools[key].members.append(member)
            self.member_of[member].append(pools[key])
