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
    return process["penalty"] * sum(
        chance * (arrivals_harmed(problem, change, process, start, slots) + sum(count * risk for count, risk in risks))
        for slots, chance in change["downtime"]
        for risks in [running_risks(problem, change, process, start, slots)]
    )


def arrivals_harmed(problem, change, process, start, slots):
    harmed = 0.0
    for chance, length, visits in routes(problem, change, process["steps"]) if slots else []:
        patience = process["max_duration"] - length if process.get("queuing") else 0.0
        first = math.floor((start - length) / TICK)
        for tick in range(
            max(0, first) if "running" in process else first, math.ceil((start + slots - patience) / TICK)
        ):
            arrival = (tick + 0.5) * TICK
            if any(arrival + ends > start and start + slots - (arrival + begins) > patience for begins, ends in visits):
                harmed += (
                    chance * TICK * process["demand"][min(max(0, math.floor(arrival)), len(process["demand"]) - 1)]
                )
    return harmed


def running_risks(problem, change, process, start, slots):
    """For each entry of `running`, its count and the chance of harm."""
    risks = []
    for instance in process.get("running", []) if slots else []:
        head, tail, progress = process["steps"], [], instance["age"]
        if "step" in instance:
            head, progress = [instance["step"]], instance.get("spent", 0)
            tail = list(_sequels(process["steps"], instance["step"]))[instance.get("occurrence", 1) - 1]
        heads = routes(problem, change, head)
        if "step" in instance:
            progress = min(progress, max(0, max(length for _, length, _ in heads) - 1e-6))
        heads = [route for route in heads if route[1] >= progress]
        now, risk = progress + start, 0.0
        for chance, length, visits in _joined(heads, routes(problem, change, tail)):
            met = [begins for begins, ends in visits if (ends > now or begins == now) and begins < now + slots]
            limit = process["max_duration"] if process.get("queuing") else -math.inf
            if met and instance["age"] + start + slots + length - met[0] > limit:
                risk += chance / sum(route[0] for route in heads)
        risks.append((instance.get("count", 1), risk))
    return risks


def routes(problem, change, steps):
    """Every route, one by one: its chance, its length, and when it begins and ends each call of a down item."""
    return _routes({item["id"]: item for item in problem["items"]}, steps, down(problem, change["items"]))


def timing_cost(problem, change, start):
    deadline = change.get("deadline", problem["horizon"] - 1)
    closes = min((closes for opens, closes in change.get("windows", []) if opens <= start < closes), default=math.inf)
    limits = {"wait_cost": 0, "late_cost": deadline, "overrun_cost": closes}
    stays = start == change.get("announced") and may_start({"deadline": deadline, **change}, start)
    return (0 if stays else change.get("move_cost", 0)) + sum(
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


def _routes(items, steps, lost):
    found = [(1.0, 0.0, [])]
    for step in steps:
        if isinstance(step, dict):
            skip = {"chance": 1 - sum(branch["chance"] for branch in step["branches"]), "steps": []}
            ways = [
                (branch["chance"] * chance, length, visits)
                for branch in [*step["branches"], skip]
                for chance, length, visits in _routes(items, branch["steps"], lost)
                if branch["chance"] > 1e-12
            ]
        else:
            inner = items[step].get("steps")
            ways = _routes(items, inner, lost) if inner else [(1.0, items[step].get("duration", 0), [])]
            if step in lost:
                ways = [(chance, length, [(0.0, length)]) for chance, length, _ in ways]
        found = _joined(found, ways)
    return found


def _joined(firsts, seconds):
    return [
        (chance * then, clock + length, visits + [(clock + begins, clock + ends) for begins, ends in more])
        for chance, clock, visits in firsts
        for then, length, more in seconds
    ]


def _sequels(steps, key):
    """For each call of `key` among the steps, what follows it."""
    for position, step in enumerate(steps):
        if step == key:
            yield steps[position + 1 :]
        for branch in step["branches"] if isinstance(step, dict) else []:
            yield from (rest + steps[position + 1 :] for rest in _sequels(branch["steps"], key))
