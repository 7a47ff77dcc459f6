"""What a plan is held against: today's assignment, the plan in force, and plans with a milder worst case."""

import math
import time
from collections import Counter
from typing import Any

import slackwater

Problem = dict[str, Any]
Result = dict[str, Any]

MOST_POINTS = 8
_LEAST_SECONDS = 0.25


def _uncapped(problem: Problem) -> Problem:
    return {field: value for field, value in problem.items() if field != "max_scenario_cost"}


def todays_assignment(problem: Problem) -> Problem | None:
    """With the best response to each scenario, so that the saving is not flattered. Today may break the rules."""
    load: Counter[str] = Counter()
    for service in problem["services"]:
        if "current" in service:
            load[service["current"]] += service.get("size", 1)
    if not load:
        return None

    def as_it_is(site: dict[str, Any]) -> dict[str, Any]:
        room = {"capacity": max(site["capacity"], load[site["id"]])} if "capacity" in site else {}
        return site | room | {"in_advance": True, "closed": False}

    sites = [as_it_is(site) if site["id"] in load else site for site in problem["sites"]]
    return _uncapped(problem) | {"sites": sites, "keep_current": True, "standbys": False}


def with_only(problem: Problem, ready: list[str]) -> Problem:
    sites = [site | {"in_advance": site["id"] in ready and not site.get("closed")} for site in problem["sites"]]
    return _uncapped(problem) | {"sites": sites, "keep_current": False, "standbys": True}


def priced(problem: Problem | None, seconds: float | None) -> Result:
    return {"objective": None, "scenarios": {}} if problem is None else slackwater.solve(problem, time_limit=seconds)


def curve(problem: Problem, chosen: Result, seconds: float | None, seed: int) -> list[dict[str, Any]]:
    """Plans that no other beats on both expected and worst cost, found by solving with falling caps."""
    ends = time.monotonic() + (seconds or math.inf)

    def solved(cap: float | None) -> Result | None:
        if (left := ends - time.monotonic()) <= 0:
            return None
        capped = _uncapped(problem) | ({} if cap is None else {"max_scenario_cost": cap})
        result = slackwater.solve(capped, time_limit=seconds and max(_LEAST_SECONDS, left / 3), seed=seed)
        return None if result["objective"] is None else result

    found = [(solved(None) if "max_scenario_cost" in problem else None) or chosen]
    while len(found) < MOST_POINTS and (worst := found[-1]["worst_cost"]) >= 0.01:
        # Strides that reach nought with the last point. Where one goes too far, the least step may still find a plan.
        least = max(0.01, worst * 1e-6)
        stride = max(least, worst / (MOST_POINTS - len(found)))
        safer = solved(worst - stride) or (solved(worst - least) if stride > least else None)
        if safer is None:
            break
        found.append(safer)

    points: list[dict[str, Any]] = []
    for result in sorted([chosen, *found], key=lambda result: (result["objective"], result["worst_cost"])):
        if not points or result["worst_cost"] < points[-1]["worst_cost"]:
            points.append(_point(result))
    return points


def _point(result: Result) -> dict[str, Any]:
    return {
        "cost": result["objective"],
        "setup_cost": result["setup_cost"],
        "worst_cost": result["worst_cost"],
        "open_sites": sorted(result["open"]),
        "proved": result["status"] == "optimal",
    }
