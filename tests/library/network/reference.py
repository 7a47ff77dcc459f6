"""An independent reading of the network format: a judge of results, brute force, and small random problems."""

import functools
import itertools
import math
import random

import pytest


def link(ends, setup, recourse, **fields):
    return {"id": ends, "sites": list(ends[:2]), "setup_cost": setup, "recourse_cost": recourse, **fields}


def network(links, scenarios=(), relays="", more_sites=""):
    """Sites are letters, and a link's id begins with its two ends. A scenario is (probability, lost links or sites)."""
    sites = sorted({*more_sites, *(end for each in links for end in each["sites"])})
    return {
        "kind": "network",
        "sites": [{"id": site, "required": site not in relays} for site in sites],
        "links": links,
        "scenarios": [
            {
                "id": f"s{number}",
                "probability": probability,
                "down": [name for name in lost.split() if name not in sites],
                "sites_down": [name for name in lost.split() if name in sites],
            }
            for number, (probability, lost) in enumerate(scenarios)
        ],
    }


def groups(problem, links):
    """The required sites, grouped by which can reach which over these links, in the order of the sites."""
    together = {site["id"]: {site["id"]} for site in problem["sites"]}
    for each in links:
        merged = together[each["sites"][0]] | together[each["sites"][1]]
        together.update(dict.fromkeys(merged, merged))
    required = [site["id"] for site in problem["sites"] if site.get("required") is not False]
    return list(dict.fromkeys(tuple(other for other in required if other in together[site]) for site in required))


def surviving(problem, scenario):
    down, sites_down = set(scenario.get("down") or ()), set(scenario.get("sites_down") or ())
    return [each for each in problem["links"] if each["id"] not in down and sites_down.isdisjoint(each["sites"])]


def judge(problem, result):
    """Check every rule and every reported field, and return the plan's cost."""
    links = {each["id"]: each for each in problem["links"]}
    opened, standby = set(result["open"]), set(result["standby"])
    assert result["open"] == [name for name in links if name in opened]
    assert all(each.get("in_advance") in (None, name in opened) for name, each in links.items())
    assert standby <= opened
    assert len(groups(problem, [links[name] for name in opened - standby])) <= 1
    assert list(result["scenarios"]) == [scenario["id"] for scenario in problem["scenarios"]]
    costs = [links[name]["setup_cost"] for name in opened]
    for scenario in problem["scenarios"]:
        answer, up = result["scenarios"][scenario["id"]], surviving(problem, scenario)
        activated, parts = set(answer["activate"]), groups(problem, up)
        assert activated <= {each["id"] for each in up} - opened
        assert groups(problem, [each for each in up if each["id"] in opened or each["id"] in activated]) == parts
        main = max((part for part in parts if part[0] not in (scenario.get("sites_down") or ())), key=len, default=())
        assert sorted(answer["cut_off"]) == sorted(site for part in parts if part != main for site in part)
        assert answer["cost"] == pytest.approx(sum(links[name]["recourse_cost"] for name in answer["activate"]))
        costs.append(scenario["probability"] * answer["cost"])
    assert result["objective"] == pytest.approx(math.fsum(costs), rel=1e-12, abs=0)
    assert 0 <= result["bound"] <= result["objective"]
    return result["objective"]


def least_cost(problem):
    """The optimum over every set of open links and every answer to each scenario; infinite if there is no plan."""
    links = problem["links"]

    @functools.cache
    def parts(chosen):
        return len(groups(problem, [links[number] for number in chosen]))

    @functools.cache
    def recourse(running, up):
        if parts(running) == parts(up):
            return 0
        return min(links[number]["recourse_cost"] + recourse(running | {number}, up) for number in up - running)

    ups = [frozenset(map(links.index, surviving(problem, scenario))) for scenario in problem["scenarios"]]
    best = math.inf
    for choice in itertools.product(
        *([False, True] if e.get("in_advance") is None else [e["in_advance"]] for e in links)
    ):
        opened = frozenset(itertools.compress(range(len(links)), choice))
        if parts(opened) <= 1:
            later = (
                s["probability"] * recourse(opened & up, up) for s, up in zip(problem["scenarios"], ups, strict=True)
            )
            best = min(best, sum(links[number]["setup_cost"] for number in opened) + sum(later))
    return best


PRICES = {
    "plain": lambda draw: round(draw.uniform(1, 10), 2),
    "ties": lambda draw: draw.choice([0, 1, 1, 2]),
    "tiny": lambda draw: draw.uniform(1, 10) * 1e-200,
    "wild": lambda draw: 10 ** draw.uniform(-9, 13),
}


def small_problem(seed, prices="plain"):
    """Up to six sites and nine links: parallel, forced and barred ones, with relays and sites that get cut off."""
    draw, price = random.Random(seed), PRICES[prices]
    sites = "abcdef"[: draw.randint(2, 6)]
    links = [
        link(
            "".join(draw.sample(sites, 2)) + str(number),
            price(draw),
            price(draw) * draw.choice([1, 3, 8]),
            in_advance=draw.choice([None] * 10 + [True, False, False]),
        )
        for number in range(draw.randint(len(sites), 9))
    ]
    names, count = [*sites, *(each["id"] for each in links * 3)], draw.randint(0, 6)
    scenarios = [
        (draw.choice([0, 0.3, 0.7, 1, 1]) / count, " ".join(sorted({*draw.choices(names, k=draw.randint(0, 3))})))
        for _ in range(count)
    ]
    return network(links, scenarios, [site for site in sites if draw.random() < 0.3], sites)
