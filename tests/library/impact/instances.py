"""An independent price: follows single instances through their steps, and counts those that an outage harms."""

import math

TICK = 0.25  # of a slot; exact for problems whose times are all multiples of it


def down(problem, changed):
    up = {item["id"]: item for item in problem["items"] if item["id"] not in changed}
    while True:
        standing = {
            key: item
            for key, item in up.items()
            if up.keys() >= set(item.get("needs", []))
            and all(len(up.keys() & pool["of"]) >= pool["at_least"] for pool in item.get("pools", []))
        }
        if len(standing) == len(up):
            return {item["id"] for item in problem["items"]} - up.keys()
        up = standing


def process_cost(problem, change, process, start):
    lost = down(problem, change["items"])
    visits = []
    length = _walk({item["id"]: item for item in problem["items"]}, process["steps"], 0.0, lost, visits)
    patience = process["max_duration"] - length if process.get("queuing") else 0.0
    cost = 0.0
    for slots, chance in change["downtime"]:
        ticks = range(math.floor((start - length) / TICK), math.ceil((start + slots - patience) / TICK))
        for arrival in [(tick + 0.5) * TICK for tick in ticks if slots]:
            if any(arrival + ends > start and start + slots - (arrival + begins) > patience for begins, ends in visits):
                rate = process["demand"][min(max(0, math.floor(arrival)), len(process["demand"]) - 1)]
                cost += chance * process["penalty"] * rate * TICK
    return cost


def timing_cost(problem, change, start):
    deadline = change.get("deadline", problem["horizon"] - 1)
    closes = min((closes for opens, closes in change.get("windows", []) if opens <= start < closes), default=math.inf)
    limits = {"wait_cost": 0, "late_cost": deadline, "overrun_cost": closes}
    return sum(
        chance * change.get(name, 0) * max(0, start + slots - limit)
        for slots, chance in change["downtime"]
        for name, limit in limits.items()
    )


def cost(problem, change, start):
    penalties = sum(process_cost(problem, change, process, start) for process in problem["processes"])
    return penalties + timing_cost(problem, change, start)


def may_start(change, start):
    if "pinned" in change:
        return start == change["pinned"]
    in_window = any(opens <= start < closes for opens, closes in change.get("windows", [(0, math.inf)]))
    return in_window and change.get("earliest", 0) <= start <= change.get("deadline", math.inf)


def _walk(items, steps, clock, lost, visits):
    for key in steps:
        begins, inner = clock, items[key].get("steps")
        if inner:
            clock = _walk(items, inner, clock, set() if key in lost else lost, visits)
        else:
            clock += items[key].get("duration", 0)
        if key in lost:
            visits.append((begins, clock))
    return clock
