"""Generated change problems of any size, for what the reference files do not cover."""

import math
import random
from collections.abc import Collection
from typing import Any

_DAY = 96


def generated(changes: int, days: int, estates: int = 1, seed: int = 0) -> dict[str, Any]:
    """Quarter-hour slots and nightly windows. An estate has 24 hosts, 60 services, 34 workflows and 18 processes."""
    draw, horizon = random.Random(seed), days * _DAY
    hosts = [{"id": f"host{n}"} for n in range(24 * estates)]
    clusters = [
        {"id": f"cluster{n}", "pools": [{"of": _ids(draw.sample(hosts, draw.choice([2, 2, 3]))), "at_least": 1}]}
        for n in range(4 * estates)
    ]
    services = [
        {"id": f"service{n}", "duration": draw.uniform(0.05, 0.2), "needs": [draw.choice(hosts + 2 * clusters)["id"]]}
        for n in range(60 * estates)
    ]
    flows = [
        {"id": f"flow{n}", "steps": _ids(draw.choices(services, k=draw.randint(2, 5)))} for n in range(34 * estates)
    ]
    teams = [{"id": f"team{n}", "capacity": 2 - n % 2} for n in range(max(1, changes // 50))]
    targets = _ids(hosts + services + flows + clusters[:estates])
    plain = [_change(draw, f"change{n}", targets, teams, horizon) for n in range(changes)]
    for position in range(3, changes, 4):
        first = plain[position - draw.randint(1, 3)]["id"]
        plain[position]["after"] = [{"change": first, "wait_for": draw.choice(["end", "end", "start"])}]
    return {
        "kind": "changes",
        "horizon": horizon,
        "items": hosts + clusters + services + flows,
        "processes": [_process(draw, f"process{n}", flows, horizon) for n in range(18 * estates)],
        "teams": teams,
        "changes": plain + [_bundle(plain[n], plain[n + 1]) for n in range(0, changes - 1, 20)],
    }


def with_conflicts(problem: dict[str, Any], count: int, seed: int = 0) -> dict[str, Any]:
    """Adds independent conflicts of every rule, each among two or three changes of which one has to be left out."""
    draw, items, teams, changes = random.Random(seed), [], [], []
    for n in range(count):
        first, hosts = draw.randrange(problem["horizon"] - 20), [f"spare{n}-{m}" for m in range(3)]
        items += [*({"id": key} for key in hosts), {"id": f"spares{n}", "pools": [{"of": hosts, "at_least": 1}]}]
        teams.append({"id": f"crew{n}", "capacity": 1})
        dates = {"earliest": first, "deadline": first + 9}
        shapes: list[list[dict[str, Any]]] = [
            [{"items": hosts[:1], "pinned": first + m} for m in range(2)],
            [{"items": hosts[:1], **dates}] * 3,
            [{"team": f"crew{n}", **dates}] * 3,
            [{"holds": [f"person{n}"], **dates}] * 3,
            [{"items": [key], "earliest": first, "deadline": first + 4} for key in hosts],
            [dates, *({"after": [{"change": f"clash{n}-{m}"}], **dates} for m in range(2))],
        ]
        for m, fields in enumerate(shapes[n % len(shapes)]):
            changes.append({"id": f"clash{n}-{m}", "items": [], "downtime": [[1, 1]], "duration": 5, **fields})
    more = {"items": items, "teams": teams, "changes": changes}
    return problem | {key: problem[key] + rows for key, rows in more.items()} | {"leave_out": True}


def without(problem: dict[str, Any], dropped: Collection[str]) -> dict[str, Any]:
    """The problem less some plain changes, and less the bundles that carry them or wait for them."""

    def stays(change: dict[str, Any]) -> bool:
        needed = [change["id"], *change.get("replaces", []), *(rule["change"] for rule in change.get("after", []))]
        return not set(needed) & set(dropped)

    changes = [change for change in problem["changes"] if stays(change)]
    return {**problem, "changes": changes, "leave_out": False, "keep": []}


def _ids(rows: list[Any]) -> list[str]:
    return [row["id"] for row in rows]


def _process(draw: random.Random, key: str, flows: list[Any], horizon: int) -> dict[str, Any]:
    peak, busiest = draw.uniform(10, 100), draw.gauss(54, 8)
    daily = [peak * (0.06 + (1 + math.cos(2 * math.pi * (slot - busiest) / _DAY)) ** 2 / 4) for slot in range(_DAY)]
    weekly = [daily[slot % _DAY] * (0.5 if slot // _DAY % 7 > 4 else 1) for slot in range(horizon)]
    return {
        "id": key,
        "steps": _ids(draw.choices(flows, k=draw.randint(2, 5))),
        "demand": [round(mean * draw.uniform(0.9, 1.1), 1) for mean in weekly],
        "penalty": draw.choice([1, 2, 5]),
        "queuing": draw.random() < 0.4,
        "max_duration": draw.uniform(4, 7),
    }


def _change(draw: random.Random, key: str, targets: list[str], teams: list[Any], horizon: int) -> dict[str, Any]:
    longest = draw.choice([6, 8, 10])
    shapes: list[list[float]] = [
        [(1 + n) ** -3 for n in range(longest + 1)],
        [math.comb(longest, n) for n in range(longest + 1)],
    ]
    weights = draw.choice(shapes)
    return {
        "id": key,
        "items": draw.sample(targets, draw.choice([1, 1, 2])),
        "downtime": [[slots, weight / sum(weights)] for slots, weight in enumerate(weights)],
        "duration": longest // 2 + 2,
        "team": draw.choice(teams)["id"],
        "earliest": draw.randrange(horizon // 3),
        "deadline": draw.randrange(2 * horizon // 3, horizon),
        "windows": [[max(0, night - 16), night + 32] for night in range(0, horizon + 1, _DAY)],
        "late_cost": draw.choice([0, 20, 100]),
        "wait_cost": draw.choice([0, 0.02, 0.1]),
        "overrun_cost": 50,
    }


def _bundle(one: dict[str, Any], other: dict[str, Any]) -> dict[str, Any]:
    longer = max(one, other, key=lambda change: change["duration"])
    return {
        **longer,
        "id": f"{one['id']}+{other['id']}",
        "items": sorted({*one["items"], *other["items"]}),
        "duration": longer["duration"] + 1,
        "earliest": max(one["earliest"], other["earliest"]),
        "deadline": min(one["deadline"], other["deadline"]),
        "replaces": [one["id"], other["id"]],
    }
