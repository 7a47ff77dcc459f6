"""The rules of a contingency plan and its least cost, written apart from the solver, and small problems to try."""

import itertools
import json
import math

import pytest
from hypothesis import strategies as st

METHODS = ["auto", "exact", "greedy", "procedure", "procedure_greedy"]
SEARCHES = ["auto", "exact"]


def problem_of(sites, services, scenarios=None):
    """From {site: (setup, recourse, in_advance?)}, {service: sites} and {scenario: (probability, down)}.

    A string of sites stands for its letters.
    """
    fields = ("setup_cost", "recourse_cost", "in_advance")
    return {
        "kind": "contingency",
        "sites": [{"id": key, **dict(zip(fields, values, strict=False))} for key, values in sites.items()],
        "services": [{"id": key, "sites": list(options)} for key, options in services.items()],
        "scenarios": [
            {"id": key, "probability": p, "down": list(down)} for key, (p, down) in (scenarios or {}).items()
        ],
    }


def near(cost):
    return pytest.approx(cost, rel=1e-9, abs=0)


def check(problem, result):
    """Assert every rule, and that the objective is the plan's price."""
    assert json.loads(json.dumps(result, allow_nan=False)) == result
    sites, opened, homes = {site["id"]: site for site in problem["sites"]}, set(result["open"]), result["assignment"]
    assert len(opened) == len(result["open"])
    assert all(site.get("in_advance") in (None, key in opened) for key, site in sites.items())
    assert list(homes) == [service["id"] for service in problem["services"]]
    for service in problem["services"]:
        assert homes[service["id"]] in opened.intersection(service["sites"])
        if service.get("current") in opened:
            assert homes[service["id"]] == service["current"]

    costs = [sites[key]["setup_cost"] for key in opened]
    assert list(result["scenarios"]) == [scenario["id"] for scenario in problem["scenarios"]]
    for scenario in problem["scenarios"]:
        response, down = result["scenarios"][scenario["id"]], set(scenario["down"])
        displaced = {s["id"]: set(s["sites"]) - down for s in problem["services"] if homes[s["id"]] in down}
        assert response["stranded"] == [key for key, left in displaced.items() if not left]
        assert list(response["moves"]) == [key for key, left in displaced.items() if left]
        assert all(site in displaced[key] for key, site in response["moves"].items())
        assert sorted(response["activate"]) == sorted(set(response["moves"].values()) - opened)
        costs += [scenario["probability"] * sites[key]["recourse_cost"] for key in response["activate"]]
    assert result["objective"] == near(math.fsum(costs))
    assert 0 <= result["bound"] <= result["objective"]
    assert result["status"] == ("optimal" if result["bound"] == result["objective"] else "feasible")


def subsets(items):
    return (set(chosen) for size in range(len(items) + 1) for chosen in itertools.combinations(items, size))


def least_recourse(problem, opened, scenario):
    down = set(scenario["down"])
    needs = [left for service in problem["services"] if (left := set(service["sites"]) - down) and not left & opened]
    cost = {site["id"]: site["recourse_cost"] for site in problem["sites"]}
    covers = (chosen for chosen in subsets(sorted(set().union(*needs))) if all(need & chosen for need in needs))
    return min(math.fsum(cost[site] for site in chosen) for chosen in covers)


def least_cost(problem):
    """By trying every set of open sites and every answer to each scenario. None if there is no plan."""
    costs = [
        math.fsum(site["setup_cost"] for site in problem["sites"] if site["id"] in opened)
        + math.fsum(s["probability"] * least_recourse(problem, opened, s) for s in problem["scenarios"])
        for opened in subsets([site["id"] for site in problem["sites"]])
        if all(site.get("in_advance") in (None, site["id"] in opened) for site in problem["sites"])
        and all(opened.intersection(service["sites"]) for service in problem["services"])
    ]
    return min(costs, default=None)


PLAIN_COSTS = st.integers(0, 12) | st.integers(0, 4000).map(lambda cents: cents / 100)
EXTREME_COSTS = st.sampled_from([0, 1e-12, 1e-3, 1, 3, 1e9, 1e9 + 1, 1e15])


@st.composite
def problems(draw, costs=PLAIN_COSTS):
    names = list("abcdefg"[: draw(st.sampled_from([1, 3, 4, 5, 6, 7]))])
    rules = st.sampled_from([None] * 8 + [True, False])
    sites = {name: (draw(costs), draw(costs), draw(rules)) for name in names}
    options = st.lists(
        st.sampled_from(names), min_size=min(len(names), draw(st.integers(1, 2))), max_size=4, unique=True
    )
    services = {f"s{number}": draw(options) for number in range(draw(st.sampled_from([0, 1, 3, 6, 9, 12])))}
    weights = draw(st.lists(st.integers(0, 5), max_size=5))
    total = sum(weights) + draw(st.integers(0, 3)) or 1
    losses = st.lists(st.sampled_from(names), unique=True)
    problem = problem_of(sites, services, {f"e{n}": (w / total, draw(losses)) for n, w in enumerate(weights)})
    for service in problem["services"]:
        service["current"] = draw(st.none() | st.sampled_from(service["sites"]))
    return problem
