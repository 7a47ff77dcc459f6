"""Checks and prices a large contingency plan with optional fields, apart from the library. Sizes are whole numbers."""

import math
from collections import Counter
from typing import Any


def price_of(problem: dict[str, Any], result: dict[str, Any]) -> float:
    sites, services = ({row["id"]: row for row in problem[table]} for table in ("sites", "services"))
    opened, homes = set(result["open"]), result["assignment"]
    normal_load = Counter[str]()
    for key, service in services.items():
        allowed = [service["current"]] if problem.get("keep_current") else service["sites"]
        _require(homes[key] in opened and homes[key] in allowed, f"{key} has no valid normal site")
        normal_load[homes[key]] += service.get("size", 1)
    _require_room(sites, normal_load)
    total = sum(sites[key]["setup_cost"] for key in opened)
    for scenario in problem["scenarios"]:
        response, down, load = result["scenarios"][scenario["id"]], set(scenario["down"]), normal_load.copy()
        displaced = [key for key, home in homes.items() if home in down]
        _require(sorted(displaced) == sorted([*response["moves"], *response["stranded"]]), "the wrong services move")
        for key, target in response["moves"].items():
            site, service = sites[target], services[key]
            delay = site.get("switch_time", 0) + (0 if target in opened else site.get("activation_time", 0))
            running = target not in down and (target in opened or target in response["activate"])
            in_time = delay <= service.get("recovery_time", math.inf)
            _require(running and in_time and target in service["sites"], f"{key} cannot move to {target}")
            load[target] += service.get("size", 1)
        _require_room(sites, load)
        cost = sum(sites[key]["recourse_cost"] for key in response["activate"])
        cost += sum(services[key].get("loss", 0) for key in response["stranded"])
        _require(cost <= problem.get("max_scenario_cost", math.inf), f"{scenario['id']} passes the cap")
        total += scenario["probability"] * cost
    return float(total)


def vital_stranded(problem: dict[str, Any], result: dict[str, Any]) -> float:
    """The expected number of stranded services that have no loss."""
    vital = {service["id"] for service in problem["services"] if "loss" not in service}
    counts = (len(vital.intersection(response["stranded"])) for response in result["scenarios"].values())
    return math.fsum(s["probability"] * count for s, count in zip(problem["scenarios"], counts, strict=True))


def _require_room(sites: dict[str, Any], load: Counter[str]) -> None:
    _require(all(size <= sites[key].get("capacity", math.inf) for key, size in load.items()), "a site is over capacity")


def _require(holds: bool, fault: str) -> None:
    if not holds:
        raise SystemExit(f"The plan is not valid: {fault}.")
