"""What each optional field means, on problems small enough to work out in the head."""

import pytest

import slackwater

from .constrained import check
from .reference import METHODS, SEARCHES, problem_of

PAPER = ["greedy", "procedure", "procedure_greedy"]


def given_fields(problem, **fields):
    """Set top-level fields, and those of a site or service by its id."""
    for row in problem["sites"] + problem["services"]:
        row |= fields.pop(row["id"], {})
    return problem | fields


def solved(problem, method="auto"):
    result = slackwater.solve(problem, method)
    check(problem, result)
    return result


def conflicts(problem, method="auto"):
    result = slackwater.solve(problem, method)
    assert (result["status"], result["open"], result["setup_cost"], result["worst_cost"]) == (
        "infeasible",
        [],
        None,
        None,
    )
    return [(conflict["rule"], conflict["ids"]) for conflict in result["conflicts"]]


def two_sites(**fields):
    return given_fields(problem_of({"a": (1, 1), "b": (30, 8)}, {"mail": "ab"}, {"x": (0.5, "a")}), **fields)


@pytest.mark.parametrize("method", METHODS)
def test_the_result_prices_each_scenario(method):
    result = solved(two_sites(), method)
    assert (result["setup_cost"], result["scenarios"]["x"]["cost"], result["worst_cost"]) == (1, 8, 8)


@pytest.mark.parametrize("method", METHODS)
def test_a_closed_site_is_not_even_activated(method):
    assert solved(two_sites(b={"closed": True}), method)["scenarios"]["x"]["stranded"] == ["mail"]


def test_a_closed_site_cannot_be_forced_open():
    with pytest.raises(slackwater.ProblemError, match=r"sites\[1\].in_advance: a closed site"):
        slackwater.solve(two_sites(b={"closed": True, "in_advance": True}))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("times", "opened", "stranded"),
    [((0.2, 0.1), ["a"], []), ((0.3, 0.1), ["a", "b"], []), ((0, 0.4), ["a"], ["mail"])],
    ids=["just in time", "only as a standby", "too slow even then"],
)
def test_a_recovery_time_rules_out_slow_sites(method, times, opened, stranded):
    slow = {"activation_time": times[0], "switch_time": times[1]}
    result = solved(two_sites(b=slow, mail={"recovery_time": 0.3, "current": "a"}, keep_current=True), method)
    assert (result["open"], result["scenarios"]["x"]["stranded"]) == (opened, stranded)


@pytest.mark.parametrize("method", METHODS)
def test_a_vital_service_lives_where_it_need_not_move_if_no_move_is_quick_enough(method):
    result = solved(two_sites(b={"switch_time": 5}, mail={"recovery_time": 1}), method)
    assert (result["assignment"], result["objective"]) == ({"mail": "b"}, 30)


@pytest.mark.parametrize("method", [*SEARCHES, "greedy"])
@pytest.mark.parametrize(("loss", "stranded", "cost"), [(5, ["mail"], 5), (20, [], 8)])
def test_a_service_with_a_loss_is_stranded_only_where_that_is_cheaper(method, loss, stranded, cost):
    response = solved(two_sites(mail={"loss": loss}), method)["scenarios"]["x"]
    assert (response["stranded"], response["cost"]) == (stranded, cost)


@pytest.mark.parametrize("method", METHODS)
def test_short_room_goes_to_vital_services_first_and_the_rest_is_reported(method):
    problem = problem_of(
        {"a": (1, 1), "b": (1, 9, False)}, dict.fromkeys(["shop", "big", "pay", "mail"], "ab"), {"x": (1, "a")}
    )
    result = solved(given_fields(problem, b={"capacity": 2}, shop={"loss": 1000}, big={"size": 2}), method)
    assert result["scenarios"]["x"] == {
        "activate": ["b"],
        "moves": {"pay": "b", "mail": "b"},
        "stranded": ["shop", "big"],
        "cost": 1009,
    }


@pytest.mark.parametrize("method", METHODS)
def test_a_service_whose_site_is_up_does_not_make_way(method):
    problem = problem_of(dict.fromkeys("abc", (1, 1)), {"pay": "ab", "mail": "bc"}, {"x": (1, "a")})
    problem = given_fields(problem, b={"capacity": 1}, pay={"current": "a"}, mail={"current": "b"}, keep_current=True)
    assert solved(problem, method)["scenarios"]["x"]["stranded"] == ["pay"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("size", "capacity", "fit"), [(0.1, 0.3, True), (2 / 3, 2, True), (1e14, 3e14, True), (0.1, 0.2999999, False)]
)
def test_sizes_add_up_as_on_paper(method, size, capacity, fit):
    problem = problem_of({"a": (1, 1), "b": (9, 9)}, {"pay": "ab", "mail": "ab", "shop": "ab"})
    problem = given_fields(
        problem, a={"capacity": capacity}, pay={"size": size}, mail={"size": size}, shop={"size": size}
    )
    assert ("b" not in slackwater.solve(problem, method)["open"]) == fit


def packing(sizes, capacity):
    problem = problem_of(dict.fromkeys("abc", (1, 1)), {f"s{n}": "ab" for n in range(len(sizes))} | {"apart": "c"})
    fields = {f"s{number}": {"size": size} for number, size in enumerate(sizes)}
    return given_fields(problem, a={"capacity": capacity}, b={"capacity": capacity}, **fields)


@pytest.mark.parametrize("method", METHODS)
def test_a_packing_that_no_simple_rule_finds(method):
    assert solved(packing([5, 5, 4, 4, 3, 3, 3, 3], 15), method)["objective"] == 3
    assert solved(packing([3, 3, 2, 2, 2], 6), method)["objective"] == 3


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("capacity", [2, 3], ids=["too little room", "room in the wrong pieces"])
def test_services_that_do_not_fit_are_named_with_their_sites(method, capacity):
    assert conflicts(packing([2, 2, 2], capacity), method) == [("capacity", ["a", "b", "s0", "s1", "s2"])]


@pytest.mark.parametrize(
    ("fields", "conflict"),
    [
        ({"a": {"closed": True}, "b": {"capacity": 0}}, ("closed", ["mail", "a", "b"])),
        ({"a": {"capacity": 0.5}, "b": {"in_advance": False}}, ("capacity", ["mail", "a", "b"])),
        ({"a": {"closed": True}, "mail": {"current": "a"}, "keep_current": True}, ("keep_current", ["mail", "a"])),
    ],
)
def test_a_service_without_a_normal_site_is_named(fields, conflict):
    assert conflicts(two_sites(**fields)) == [conflict]


@pytest.mark.parametrize("method", SEARCHES)
@pytest.mark.parametrize(("standbys", "opened", "cost"), [(True, ["a", "b"], 11), (False, ["a"], 60)])
def test_todays_assignment_with_and_without_standbys(method, standbys, opened, cost):
    problem = problem_of({"a": (10, 1), "b": (1, 100)}, {"mail": "ab"}, {"x": (0.5, "a")})
    result = solved(given_fields(problem, mail={"current": "a"}, keep_current=True, standbys=standbys), method)
    assert (result["open"], result["assignment"], result["objective"]) == (opened, {"mail": "a"}, cost)


def test_a_service_stays_at_todays_site_where_that_costs_nothing():
    sites = {"a": (1, 1, True), "b": (1, 1, True)}
    problem = problem_of(sites, {"mail": "ab", "pay": "ab"}, {"x": (0.5, "a")})
    fields = {"a": {"switch_time": 9}, "mail": {"recovery_time": 1, "current": "b"}, "pay": {"current": "a"}}
    assert solved(given_fields(problem, **fields))["assignment"] == {"mail": "b", "pay": "a"}


@pytest.mark.parametrize("method", SEARCHES)
@pytest.mark.parametrize(("cap", "cost", "worst"), [(8, 5, 8), (7.99, 30, 0), (0, 30, 0)])
def test_a_falling_cap_buys_safety(method, cap, cost, worst):
    result = solved(two_sites(max_scenario_cost=cap), method)
    assert (result["status"], result["objective"], result["worst_cost"]) == ("optimal", cost, worst)


@pytest.mark.parametrize("method", SEARCHES)
def test_the_cap_is_not_kept_by_stranding_a_vital_service(method):
    assert conflicts(two_sites(b={"in_advance": False}, max_scenario_cost=7), method) == [("max_scenario_cost", ["x"])]


@pytest.mark.parametrize("method", SEARCHES)
def test_scenarios_that_pass_the_cap_only_together_are_named_together(method):
    problem = problem_of(
        dict.fromkeys("abc", (1, 1)), {"mail": "ab"}, {"x": (0.1, "a"), "calm": (0.1, "c"), "y": (0, "b")}
    )
    fields = {"a": {"switch_time": 2}, "b": {"switch_time": 2}, "mail": {"recovery_time": 1, "loss": 9}}
    assert conflicts(given_fields(problem, **fields, max_scenario_cost=5), method) == [
        ("max_scenario_cost", ["x", "y"])
    ]


@pytest.mark.parametrize("method", PAPER)
def test_the_papers_methods_refuse_a_cap(method):
    with pytest.raises(slackwater.ProblemError, match="max_scenario_cost: the paper's methods cannot keep a cap"):
        slackwater.solve(two_sites(max_scenario_cost=9), method)


@pytest.mark.parametrize("method", SEARCHES)
@pytest.mark.parametrize("scenarios", [None, {"x": (1, "")}])
@pytest.mark.parametrize("sites", [{}, {"a": (3, 1)}])
def test_nothing_to_plan(method, sites, scenarios):
    result = solved(problem_of(sites, {}, scenarios) | {"keep_current": True, "max_scenario_cost": 0}, method)
    assert (result["status"], result["objective"], result["worst_cost"]) == ("optimal", 0, 0)
