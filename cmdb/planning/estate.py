"""Items and processes, with their names as ids."""

from collections import defaultdict
from datetime import timedelta
from typing import Any

from cmdb.models import Item, Pool, Process, ProcessStep, Relation

from .timeline import Timeline


def read_items(timeline: Timeline) -> list[dict[str, Any]]:
    rows = list(Item.objects.order_by("id").values_list("id", "name", "call_seconds"))
    names = {key: name for key, name, _ in rows}
    items: dict[int, dict[str, Any]] = {key: {"id": name} for key, name, _ in rows}
    for key, kind, target in Relation.objects.values_list("item", "kind", "target"):
        targets = items[key].setdefault("steps" if kind == Relation.Kind.CALLS else "needs", [])
        if kind == Relation.Kind.CALLS or names[target] not in targets:
            targets.append(names[target])
    members = defaultdict(list)
    for pool, member in Pool.members.through.objects.order_by("item_id").values_list("pool", "item"):
        members[pool].append(names[member])
    for pool, key, at_least in Pool.objects.values_list("id", "item", "at_least"):
        items[key].setdefault("pools", []).append({"of": members[pool], "at_least": at_least})
    for key, _, seconds in rows:
        if seconds and "steps" not in items[key]:
            items[key]["duration"] = timeline.slots_in(timedelta(seconds=float(seconds)))
    return list(items.values())


def read_processes(timeline: Timeline) -> dict[Process, dict[str, Any]]:
    """Each process that has steps, without its demand."""
    steps = defaultdict(list)
    for process_id, item in ProcessStep.objects.values_list("process", "item__name"):
        steps[process_id].append(item)
    processes = {}
    for process in Process.objects.filter(pk__in=steps).order_by("id"):
        processes[process] = {"id": process.name, "steps": steps[process.pk], "penalty": float(process.penalty)}
        if process.queuing and process.max_minutes is not None:
            longest = timeline.slots_in(timedelta(minutes=process.max_minutes))
            processes[process] |= {"queuing": True, "max_duration": longest}
    return processes
