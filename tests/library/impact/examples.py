"""Problems for the tests of `impact` and `changes`: short ways to write one, and small random ones."""

import random

from hypothesis import strategies as st

import slackwater


def change(key, items=(), duration=1, downtime=((1, 1),), **fields):
    return {
        "id": key,
        "items": list(items),
        "duration": duration,
        "downtime": [list(pair) for pair in downtime],
        **fields,
    }


def process(key, steps, demand=(1,), penalty=1, **fields):
    return {"id": key, "steps": list(steps), "demand": list(demand), "penalty": penalty, **fields}


def block(*branches):
    """Each branch is its chance, then its steps."""
    return {"branches": [{"chance": chance, "steps": steps} for chance, *steps in branches]}


def impact(own, items=None, processes=(), method=None, **fields):
    """The result for one change."""
    return slackwater.solve(problem([own], items, processes, kind="impact", **fields), method)["changes"][own["id"]]


def problem(changes, items=None, processes=(), horizon=8, kind="changes", **fields):
    if items is None:
        items = [{"id": key} for key in dict.fromkeys(key for own in changes for key in own["items"])]
    return {
        "kind": kind,
        "horizon": horizon,
        "items": items,
        "processes": list(processes),
        "changes": changes,
        **fields,
    }


def small_problems(kind="changes"):
    return st.integers(0, 2**32).map(lambda seed: small_problem(seed, kind))


def small_problem(seed, kind="changes"):
    """Every field and rule, crowded into a few slots. All times are quarters of a slot."""
    draw = random.Random(seed)
    horizon, items = draw.randint(3, 7), _items(draw)
    ids = [item["id"] for item in items]
    teams = [{"id": f"team{n}", "capacity": draw.choice([1, 1, 2, 2, 2, 3])} for n in range(2)]
    plain = [_change(draw, f"c{n}", ids, horizon) for n in range(draw.randint(2, 5))]
    for position, own in enumerate(plain):
        earlier = [other["id"] for other in plain[:position] if draw.random() < 0.15]
        own["after"] = [{"change": key, "wait_for": draw.choice(["start", "end"])} for key in earlier]
    bundles = [_change(draw, f"b{n}", ids, horizon) for n in range(draw.choice([0, 0, 1, 2]))]
    for bundle in bundles:
        bundle["replaces"] = [own["id"] for own in draw.sample(plain, min(len(plain), draw.choice([1, 2, 2, 3])))]
    changes = draw.sample(plain + bundles, len(plain + bundles))
    processes = [_process(draw, f"p{n}", ids, horizon) for n in range(draw.randint(1, 3))]
    return problem(changes, items, processes, horizon, kind, teams=teams)


def branching_problem(seed, kind="impact"):
    """A small problem, with branches, running instances, uncertain demand and announced starts."""
    draw, case = random.Random(seed), small_problem(seed, kind)
    ids = [item["id"] for item in case["items"]]
    for position, item in enumerate(case["items"]):
        if "steps" in item and draw.random() < 0.5:
            item["steps"][draw.randrange(len(item["steps"]))] = _block(draw, ids[: min(position, 7)], nest=False)
    for served in case["processes"]:
        served["steps"] = [key if draw.random() < 0.6 else _block(draw, ids) for key in served["steps"][:3]]
        served["demand_spread"] = draw.choice([0, 0, 0.2, 1])
        if draw.random() < 0.5:
            served["running"] = [_running(draw, named(served["steps"])) for _ in range(draw.randint(0, 4))]
    for own in case["changes"]:
        if draw.random() < 0.5:
            own["move_cost"] = draw.choice([0.5, 40])
        if draw.random() < 0.5:
            own["announced"] = draw.randint(-1, case["horizon"])
    return case


def named(steps):
    nested = ([step] if isinstance(step, str) else _named_in(step["branches"]) for step in steps)
    return [key for keys in nested for key in keys]


def _named_in(branches):
    return named([step for branch in branches for step in branch["steps"]])


def _block(draw, ids, nest=True):
    def steps():
        inner = [_block(draw, ids[:7], nest=False)] if nest and draw.random() < 0.25 else []
        return [*draw.choices(ids, k=draw.choice([0, 1, 1, 2])), *inner]

    return block(*((chance, *steps()) for chance in draw.choice([[0.5], [0.7, 0.3], [0.2, 0.5], [1], [0, 0.9], []])))


def _running(draw, keys):
    instance = {"age": draw.randint(0, 8) / 4, "count": draw.choice([1, 1, 3, 20])}
    if keys and draw.random() < 0.6:
        step = draw.choice(keys)
        spent = min(instance["age"], draw.choice([0, 0.25, 1]))
        instance.update(step=step, occurrence=draw.randint(1, keys.count(step)), spent=spent)
    return instance


def _items(draw):
    hosts = [f"host{n}" for n in range(4)]
    items = [{"id": key, "duration": draw.choice([0, 0.25])} for key in hosts]
    for n in range(3):
        members = draw.sample([item["id"] for item in items], draw.randint(2, 3))
        pool = {"of": members, "at_least": draw.choice([1, 1, 1, 2])}
        items.append({"id": f"service{n}", "duration": draw.randint(0, 6) / 4, "pools": [pool]})
    for n in range(2):
        items.append({"id": f"flow{n}", "steps": [draw.choice(items)["id"] for _ in range(draw.randint(1, 3))]})
    for item in items:
        if draw.random() < 0.15:
            item["needs"] = [draw.choice(items)["id"]]
    return items


def _process(draw, key, ids, horizon):
    demand = [draw.choice([0, 1, 2.5, 7, 20]) for _ in range(draw.choice([1, horizon, horizon, horizon, horizon + 2]))]
    steps = draw.choices(ids, k=draw.randint(1, 4))
    return process(
        key, steps, demand, draw.randint(1, 5), queuing=draw.random() < 0.4, max_duration=draw.randint(0, 24) / 4
    )


def _change(draw, key, ids, horizon):
    chances = draw.choice([[1], [0.25, 0.75], [0.5, 0.3, 0.2]])
    downtime = [(draw.choice([0, 0.25, 1, 1.5, 2, 3.75, 12]), chance) for chance in chances]
    items = draw.sample(draw.choice([ids[:4], ids[:7], ids]), draw.choice([0, 1, 1, 1, 1, 2]))
    edges = sorted(draw.sample(range(horizon + 2), 4))
    optional = {
        "team": (0.6, draw.choice(["team0", "team0", "team1"])),
        "earliest": (0.2, draw.randrange(horizon // 2 + 1)),
        "deadline": (0.3, draw.randint(1, horizon + 1)),
        "windows": (0.3, [edges[:2], edges[2:]]),
        "pinned": (0.08, draw.randrange(horizon)),
        "late_cost": (0.5, 3),
        "wait_cost": (0.5, draw.choice([0.1, 2])),
        "overrun_cost": (0.5, 5),
    }
    fields = {name: value for name, (chance, value) in optional.items() if draw.random() < chance}
    return change(key, items, draw.choice([0, 1, 1, 1, 2, 2, 2, 3, 3, 9]), downtime, **fields)
