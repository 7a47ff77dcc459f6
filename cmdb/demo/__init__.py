"""The demo's sites, items and business processes."""

from datetime import datetime, time, timedelta
from typing import Any

from django.utils import timezone

from cmdb.actions import report_running
from cmdb.models import Item, ItemClass, Pool, Process, ProcessStep, Relation, Site, Uplift
from core.demo.tables import SOURCE, Row, by_name, create, link, pick, read, split

from .demand import record_demand


def generate() -> None:
    create(Site, read(__name__, "sites"))
    rows = read(__name__, "items")
    items = _create_items(rows)
    _create_relations(rows, items)
    _create_pools(rows, items)
    _create_processes(read(__name__, "processes"), items)
    _announce_a_sale()
    under_way = [{"age_seconds": age, "count": count} for age, count in ((5, 4), (40, 2), (540, 1))]
    report_running(None, Process.objects.get(name="Order picking"), under_way)


def sites_by_first_word() -> dict[str, Site]:
    """The tables write Ashmere for the Ashmere data centre."""
    return {name.split()[0]: site for name, site in by_name(Site).items()}


def _create_items(rows: list[Row]) -> dict[str, Item]:
    sites = sites_by_first_word()
    classes = create(ItemClass, ({"name": name} for name in dict.fromkeys(row["class"] for row in rows)))
    return create(
        Item,
        (
            pick(row, "name", "call_seconds")
            | {"item_class": classes[row["class"]], "site": sites[row["site"]] if row["site"] else None}
            for row in rows
        ),
    )


def _create_relations(rows: list[Row], items: dict[str, Item]) -> None:
    Relation.objects.bulk_create(
        Relation(
            source=SOURCE,
            item=items[row["name"]],
            kind=kind,
            target=items[target],
            position=position if kind == Relation.Kind.CALLS else 0,
        )
        for row in rows
        for kind in Relation.Kind.values
        for position, target in enumerate(split(row[kind]), 1)
    )


def _create_pools(rows: list[Row], items: dict[str, Item]) -> None:
    """A pool is written as “2 of A + B + C”."""
    for row in rows:
        for text in split(row["pools"]):
            at_least, members = split(text, " of ")
            pool = Pool.objects.create(item=items[row["name"]], at_least=int(at_least))
            link(Pool.members, ((pool, items[member]) for member in split(members, "+")))


def _create_processes(rows: list[Row], items: dict[str, Item]) -> None:
    processes = create(
        Process,
        (
            pick(row, "name", "description", "penalty", "max_minutes", "country", "subdivision")
            | {"queuing": bool(row["max_minutes"])}
            for row in rows
        ),
    )
    ProcessStep.objects.bulk_create(
        _step(processes[row["name"]], position, step, items)
        for row in rows
        for position, step in enumerate(split(row["steps"]), 1)
    )
    record_demand((processes[row["name"]], row["shape"], int(row["daily"])) for row in rows)


def _step(process: Process, position: int, text: str, items: dict[str, Item]) -> ProcessStep:
    """A step in a branch is written as “Refund 75%: Refund customer”."""
    way, _, item = text.rpartition("%: ")
    branch, _, share = way.rpartition(" ")
    percent: Any = share or None
    return ProcessStep(process=process, item=items[item], position=position, branch=branch, share_percent=percent)


def _announce_a_sale() -> None:
    day = timezone.localdate() + timedelta(days=8)
    opens, closes = (timezone.make_aware(datetime.combine(day + timedelta(days=later), time(6))) for later in (0, 2))
    sale = Uplift.objects.create(source=SOURCE, name="Two-day online sale", percent=60, starts_at=opens, ends_at=closes)
    online = ("Web orders", "Mobile app orders", "Product searches", "Click and collect")
    sale.processes.set(Process.objects.filter(name__in=online))
