"""The rules of a plan with the optional fields, and the best plan by brute force, written apart from the solver."""

import functools
import itertools
import json
import math
import random
from collections import Counter
from decimal import Decimal

from .reference import near, subsets

FIELDS = ["capacity", "closed", "in_advance", "keep_current", "standbys", "recovery_time", "loss", "max_scenario_cost"]


@functools.cache
def exact(number):
    return Decimal(str(number))


def fits(problem, places):
    """Whether the services at these sites, in the problem's order and None where stranded, keep every capacity."""
    loads = Counter()
    for service, site in zip(problem["services"], places, strict=True):
        loads[site] += exact(service.get("size", 1))
    return all(loads[site["id"]] <= exact(site["capacity"]) for site in problem["sites"] if "capacity" in site)


def may_open(problem, opened, homes):
    return all(
        site.get("in_advance") in (None, site["id"] in opened)
        and not (site["id"] in opened and site.get("closed"))
        and (site["id"] not in opened or problem.get("standbys", True) or site["id"] in homes or site.get("in_advance"))
        for site in problem["sites"]
    )


def normal_choices(problem, service):
    return [service["current"]] if problem.get("keep_current") and service.get("current") else service["sites"]


def refuges(problem, service, opened, down):
    return [
        site["id"]
        for site in problem["sites"]
        if site["id"] in service["sites"] and site["id"] not in down and not site.get("closed")
        if exact(site.get("switch_time", 0)) + exact(0 if site["id"] in opened else site.get("activation_time", 0))
        <= exact(service.get("recovery_time", 10**20))
    ]


def price(problem, opened, places):
    """How many services without a loss are stranded, and the scenario's cost."""
    used = set(places) - opened
    stranded = [service for service, at in zip(problem["services"], places, strict=True) if at is None]
    costs = [site["recourse_cost"] for site in problem["sites"] if site["id"] in used]
    return sum("loss" not in s for s in stranded), math.fsum(costs + [s.get("loss", 0) for s in stranded])


def totals(problem, opened, prices):
    """The weighted stranding, the expected cost and each scenario's cost."""
    chances = [scenario["probability"] for scenario in problem["scenarios"]]
    stranding = sum(max(1, round(p * 10**6)) * count for p, (count, _) in zip(chances, prices, strict=True))
    setup = [site["setup_cost"] for site in problem["sites"] if site["id"] in opened]
    costs = [cost for _, cost in prices]
    return stranding, math.fsum(setup + [p * cost for p, cost in zip(chances, costs, strict=True)]), costs


def check(problem, result):
    """Assert every rule and every price, and return the plan's weighted stranding."""
    assert json.loads(json.dumps(result, allow_nan=False)) == result
    services, opened, homes = problem["services"], set(result["open"]), list(result["assignment"].values())
    assert list(result["assignment"]) == [service["id"] for service in services]
    assert all(h in opened and h in normal_choices(problem, s) for s, h in zip(services, homes, strict=True))
    assert may_open(problem, opened, homes)
    assert fits(problem, homes)
    assert list(result["scenarios"]) == [scenario["id"] for scenario in problem["scenarios"]]
    prices = []
    for scenario in problem["scenarios"]:
        response, down = result["scenarios"][scenario["id"]], scenario["down"]
        moves, displaced = response["moves"], {s["id"]: s for s, h in zip(services, homes, strict=True) if h in down}
        assert response["stranded"] == [key for key in displaced if key not in moves]
        assert all(site in refuges(problem, displaced[key], opened, down) for key, site in moves.items())
        assert sorted(response["activate"]) == sorted(set(moves.values()) - opened)
        places = [moves.get(key) if key in displaced else home for key, home in result["assignment"].items()]
        assert fits(problem, places)
        prices.append(price(problem, opened, places))
    stranding, cost, costs = totals(problem, opened, prices)
    assert [response["cost"] for response in result["scenarios"].values()] == near(costs)
    assert (result["objective"], result["worst_cost"]) == (near(cost), near(max(costs, default=0)))
    assert result["setup_cost"] == near(math.fsum(s["setup_cost"] for s in problem["sites"] if s["id"] in opened))
    assert within_cap(problem, costs)
    assert 0 <= result["bound"] <= result["objective"]
    assert result["status"] == "feasible" or result["bound"] == result["objective"]
    return stranding


def within_cap(problem, costs):
    return all(cost <= problem.get("max_scenario_cost", math.inf) * (1 + 1e-9) for cost in costs)


def every_plan(problem):
    """The `totals` of each choice of open and normal sites, with the best answer to each scenario."""
    services, has_room = problem["services"], functools.cache(lambda places: fits(problem, places))
    plans = []
    for opened in subsets([site["id"] for site in problem["sites"]]):
        price_of = functools.cache(functools.partial(price, problem, opened))
        ways = [[[None, *refuges(problem, s, opened, e["down"])] for s in services] for e in problem["scenarios"]]
        for homes in itertools.product(*(sorted(opened.intersection(normal_choices(problem, s))) for s in services)):
            if may_open(problem, opened, homes) and has_room(homes):
                prices = []
                for scenario, away in zip(problem["scenarios"], ways, strict=True):
                    choices = [w if home in scenario["down"] else [home] for w, home in zip(away, homes, strict=True)]
                    prices.append(min(map(price_of, filter(has_room, itertools.product(*choices)))))
                plans.append(totals(problem, opened, prices))
    return plans


def small_problem(fields, seed, costs=None):
    """A problem that brute force can solve, and in which each of these fields is likely to matter."""
    draw = random.Random(f"{fields} {seed}")
    names = list("abcde"[: draw.choice([3, 4, 4, 5])])

    def cost(highest):
        return (
            draw.choice(costs)
            if costs
            else draw.choice([draw.randint(0, highest), draw.randint(0, 100 * highest) / 100])
        )

    def sometimes(field, chance, **values):
        return values if field in fields and draw.random() < chance else {}

    def service(number):
        sites = draw.sample(names, draw.choice([1, 2, 2, 3, 3, 3]))
        return (
            {"id": f"s{number}", "sites": sites, "current": draw.choice([None, *sites, *sites])}
            | sometimes("capacity", 0.6, size=draw.choice([0, 0.1, 0.2, 0.7, 1, 2]))
            | sometimes("recovery_time", 0.7, recovery_time=draw.choice([0, 0.2, 0.3, 1, 4]))
            | sometimes("loss", 0.6, loss=cost(30))
        )

    weights = [draw.randint(0, 5) for _ in range(draw.randint(1, 4))]
    total = sum(weights) + draw.randint(1, 3)
    return {
        "kind": "contingency",
        "sites": [
            {"id": name, "setup_cost": cost(12), "recourse_cost": cost(25)}
            | (sometimes("closed", 0.15, closed=True) or sometimes("in_advance", 0.25, in_advance=draw.random() < 0.5))
            | sometimes("capacity", 0.85, capacity=draw.choice([0.3, 1, 1, 2, 2, 2, 3]))
            | sometimes(
                "recovery_time", 0.8, activation_time=draw.choice([0, 0.2, 2, 9]), switch_time=draw.choice([0, 0.1, 1])
            )
            for name in names
        ],
        "services": [service(number) for number in range(draw.randint(2, 5))],
        "scenarios": [
            {"id": f"e{number}", "probability": weight / total, "down": draw.sample(names, draw.choice([1, 1, 2, 3]))}
            for number, weight in enumerate(weights)
        ],
        **sometimes("keep_current", 1, keep_current=True),
        **sometimes("standbys", 1, standbys=False),
        **sometimes("max_scenario_cost", 1, max_scenario_cost=cost(15)),
    }
