"""What a plan says, on problems small enough to work out in the head."""

import pytest
from hypothesis import given

import slackwater

from .reference import METHODS, SEARCHES, check, problem_of, problems


def solved(problem, method="auto"):
    result = slackwater.solve(problem, method)
    check(problem, result)
    return result


def with_current(problem, **current):
    for service in problem["services"]:
        service["current"] = current.get(service["id"])
    return problem


@pytest.mark.parametrize("method", SEARCHES)
def test_a_standby_is_opened_where_it_costs_less_than_activating(method):
    problem = problem_of({"a": (10, 100), "b": (12, 100)}, {"mail": "ab"}, {"x": (0.2, "a"), "y": (0.3, "b")})
    result = solved(problem, method)
    assert (result["open"], result["assignment"], result["objective"]) == (["a", "b"], {"mail": "a"}, 22)
    assert result["scenarios"] == {
        "x": {"activate": [], "moves": {"mail": "b"}, "stranded": [], "cost": 0},
        "y": {"activate": [], "moves": {}, "stranded": [], "cost": 0},
    }
    assert solved(problem, "greedy")["objective"] == 10 + 0.2 * 100


@pytest.mark.parametrize("method", METHODS)
def test_a_stranded_service_does_not_hide_one_with_more_sites(method):
    problem = problem_of(
        {"a": (1, 1), "b": (50, 8)}, {"narrow": "a", "wide": "ab"}, {"x": (0.5, "a"), "y": (0.5, "ab")}
    )
    result = solved(problem, method)
    assert result["objective"] == 5
    assert result["scenarios"] == {
        "x": {"activate": ["b"], "moves": {"wide": "b"}, "stranded": ["narrow"], "cost": 8},
        "y": {"activate": [], "moves": {}, "stranded": ["narrow", "wide"], "cost": 0},
    }


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("problem", "opened"),
    [
        (problem_of({}, {}), []),
        (problem_of({}, {}, {"x": (1, "")}), []),
        (problem_of({"a": (3, 1), "b": (0, 0), "c": (0, 1, True)}, {}, {"x": (1, "a")}), ["c"]),
    ],
)
def test_without_services_only_forced_sites_open(method, problem, opened):
    result = solved(problem, method)
    assert (result["status"], result["objective"], result["open"]) == ("optimal", 0, opened)


@pytest.mark.parametrize("method", METHODS)
def test_forced_sites_open_and_barred_ones_can_still_be_activated(method):
    problem = problem_of({"a": (1, 2, False), "b": (9, 9), "c": (4, 4, True)}, {"mail": "ab"}, {"x": (0.5, "b")})
    result = solved(problem, method)
    assert (result["open"], result["scenarios"]["x"]["activate"], result["objective"]) == (["b", "c"], ["a"], 14)


@pytest.mark.parametrize("method", METHODS)
def test_services_without_a_normal_site_are_named(method):
    result = slackwater.solve(
        problem_of({"a": (1, 1), "b": (1, 1, False)}, {"ok": "ab", "none": "", "pay": "b"}), method
    )
    assert (result["status"], result["objective"], result["bound"]) == ("infeasible", None, None)
    assert (result["open"], result["assignment"], result["scenarios"]) == ([], {}, {})
    assert [(c["rule"], c["ids"]) for c in result["conflicts"]] == [("sites", ["none"]), ("in_advance", ["pay", "b"])]


def test_the_three_simple_methods_follow_their_rules():
    sites = {"a": (5, 9), "b": (5, 9), "c": (6, 7), "d": (9, 4), "e": (9, 5)}
    problem = problem_of(sites, {"mail": "adc", "pay": "bec"}, {"x": (0.5, "ab"), "y": (0.25, "c")})
    results = {method: solved(problem, method) for method in ("procedure", "procedure_greedy", "greedy")}
    assert {m: (r["open"], r["scenarios"]["x"]["activate"], r["objective"]) for m, r in results.items()} == {
        "procedure": (["a", "b"], ["d", "e"], 10 + 0.5 * 9),
        "procedure_greedy": (["a", "b"], ["c"], 10 + 0.5 * 7),
        "greedy": (["c"], [], 6 + 0.25 * 9),
    }


@pytest.mark.parametrize("method", ["procedure", "procedure_greedy"])
def test_the_procedures_start_from_todays_sites_unless_barred(method):
    sites = {"a": (1, 1), "b": (50, 1), "c": (1, 1, False), "d": (1, 1)}
    problem = with_current(problem_of(sites, {"new": "ab", "mail": "ab", "pay": "cd"}), mail="b", pay="c")
    assert solved(problem, method)["assignment"] == {"new": "b", "mail": "b", "pay": "d"}
    assert solved(problem)["assignment"] == {"new": "a", "mail": "a", "pay": "d"}


@given(problems())
def test_a_service_stays_at_its_open_site_or_else_takes_the_safest(problem):
    result = slackwater.solve(problem)

    def risk(site):
        return sum(scenario["probability"] for scenario in problem["scenarios"] if site in scenario["down"])

    for service in problem["services"] if result["status"] == "optimal" else ():
        home, usable = result["assignment"][service["id"]], set(service["sites"]) & set(result["open"])
        if service["current"] in usable:
            assert home == service["current"]
        else:
            assert risk(home) == pytest.approx(min(map(risk, usable)))


@pytest.mark.parametrize("method", SEARCHES)
@pytest.mark.parametrize(
    "sites",
    [
        pytest.param({"a": (10, 0), "b": (10, 0)}, id="a swap"),
        pytest.param({"a": (10, 0, True), "b": (5, 10)}, id="a standby that pays for itself exactly"),
        pytest.param({"a": (0, 0), "b": (0, 0)}, id="a free site"),
    ],
)
def test_of_equally_cheap_plans_the_one_without_moves_is_taken(method, sites):
    result = solved(problem_of(sites, {"mail": "ab"}, {"x": (0.5, "a")}), method)
    assert (result["assignment"], result["scenarios"]["x"]["moves"]) == ({"mail": "b"}, {})


@pytest.mark.parametrize("method", SEARCHES)
def test_of_equally_cheap_plans_todays_is_kept(method):
    problem = with_current(problem_of({"a": (10, 1), "b": (10, 1)}, {"mail": "ab"}), mail="b")
    assert solved(problem, method)["open"] == ["b"]


def test_scenarios_that_lose_the_same_sites_add_up_and_get_answers_of_their_own():
    sites = {"a": (1, 1), "b": (90, 10), "c": (1, 1)}
    result = solved(problem_of(sites, {"mail": "ab"}, {"x": (0.25, "ac"), "y": (0.5, "ca")}))
    assert result["objective"] == 8.5
    result["scenarios"]["x"]["moves"].clear()
    assert result["scenarios"]["y"]["moves"] == {"mail": "b"}
