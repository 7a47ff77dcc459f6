"""The demo's sites, items and business processes."""

from cmdb.models import Item, ItemClass, Pool, Process, ProcessStep, Relation, Site
from core.demo.tables import SOURCE, Row, by_name, create, link, pick, read, split

from .demand import record_demand


def generate() -> None:
    create(Site, read(__name__, "sites"))
    rows = read(__name__, "items")
    items = _create_items(rows)
    _create_relations(rows, items)
    _create_pools(rows, items)
    _create_processes(read(__name__, "processes"), items)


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
            pick(row, "name", "description", "penalty", "max_minutes") | {"queuing": bool(row["max_minutes"])}
            for row in rows
        ),
    )
    ProcessStep.objects.bulk_create(
        ProcessStep(process=processes[row["name"]], item=items[step], position=position)
        for row in rows
        for position, step in enumerate(split(row["steps"]), 1)
    )
    record_demand((processes[row["name"]], row["shape"], int(row["daily"])) for row in rows)
