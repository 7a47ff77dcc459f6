"""What a result says: standbys, activations, sites that are cut off, and conflicts."""

import json
import re
from pathlib import Path

import pytest

from slackwater import methods, solve

from .reference import judge, link, network

every_method = pytest.mark.parametrize("method", methods("network"))


def solved(problem, method="auto"):
    result = solve(problem, method)
    judge(problem, result)
    assert json.loads(json.dumps(result, allow_nan=False)) == result
    return result


def test_the_example_in_the_manual_gives_the_result_that_is_shown():
    page = (Path(__file__).parents[3] / "docs/formats/network.md").read_text()
    problem, shown = map(json.loads, re.findall(r"```json\n(.*?)```", page, re.DOTALL))
    assert solved(problem).items() >= shown.items()
    assert solved(problem, "greedy")["objective"] == 43


@pytest.mark.parametrize(("chance", "standby", "activate"), [(0.3, ["ab2"], []), (0.1, [], ["ab2"])])
def test_a_parallel_link_is_a_standby_only_if_that_pays(chance, standby, activate):
    result = solved(network([link("ab", 1, 50), link("ab2", 10, 50)], [(chance, "ab"), (0.6, "ab2")]))
    assert (result["standby"], result["scenarios"]["s0"]["activate"]) == (standby, activate)


def test_equal_scenarios_add_their_chances_and_get_answers_of_their_own():
    result = solved(network([link("ab", 1, 50, in_advance=True), link("ab2", 10, 50)], [(0.15, "ab")] * 2))
    assert result["standby"] == ["ab2"]
    assert result["scenarios"]["s0"]["activate"] is not result["scenarios"]["s1"]["activate"]


@every_method
def test_each_part_is_connected_and_all_but_the_largest_are_cut_off(method):
    links = [link(ends, 1, 5) for ends in ("ab", "bc", "cd", "de")] + [link("ab2", 9, 5), link("ce", 9, 7)]
    answer = solved(network(links, [(0.1, "ab bc de")]), method)["scenarios"]["s0"]
    assert answer == {"activate": ["ab2", "ce"], "cut_off": ["a", "b"], "cost": 12}


@every_method
@pytest.mark.parametrize(
    ("lost", "cut_off"), [("a", ["a"]), ("r", ["b"]), ("ar", ["b"]), ("b", ["b"]), ("a b", ["a", "b"]), ("", [])]
)
def test_a_lost_site_is_cut_off_unless_it_is_a_relay(method, lost, cut_off):
    problem = network([link("ar", 1, 1), link("rb", 1, 1)], [(0.5, lost)], relays="r")
    assert solved(problem, method)["scenarios"]["s0"]["cut_off"] == cut_off


@every_method
def test_forced_links_are_open_and_barred_ones_only_activated(method):
    links = [link("ab", 1, 1, in_advance=False), link("ab2", 5, 9), link("ar", 7, 9, in_advance=True)]
    result = solved(network(links, [(0.5, "ab2")], relays="r"), method)
    assert (result["open"], result["standby"], result["objective"]) == (["ab2", "ar"], ["ar"], 12.5)


def test_a_dear_forced_link_does_not_hide_a_small_saving():
    links = [link("ab", 1, 50), link("ab2", 2, 50), link("bc", 1e15, 1, in_advance=True)]
    assert solved(network(links, [(0.5, "ab"), (0.5, "ab2")]))["standby"] == ["ab2"]


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_a_free_link_is_opened_only_if_some_stage_needs_it(method):
    links = [link(ends, 0, 5) for ends in ("ab", "ab2", "ar", "rs", "as")] + [link("bc", 1, 9), link("bc2", 2, 9)]
    result = solved(network(links, [(0.3, "ab bc"), (0.3, "ab2 bc2")], relays="rs"), method)
    assert result["open"] == ["ab", "ab2", "bc", "bc2"]


@every_method
def test_a_scenario_of_no_chance_still_gets_its_cheapest_answer(method):
    result = solved(network([link("ab", 1, 1), link("ab2", 2, 9), link("ab3", 2, 4)], [(0, "ab")]), method)
    assert (result["objective"], result["scenarios"]["s0"]["activate"]) == (1, ["ab3"])


@every_method
@pytest.mark.parametrize(
    "problem",
    [
        network([]),
        network([], [(1, "")]),
        network([], [(1, "a")], more_sites="a"),
        network([link("ab", 1, 1)], [(1, "ab")], relays="ab"),
        network([link("ab", 1, 1)], [(1, "a")], relays="b"),
    ],
)
def test_with_nothing_to_connect_nothing_is_opened(method, problem):
    assert solved(problem, method).items() >= {"status": "optimal", "objective": 0, "open": []}.items()


@every_method
def test_an_infeasible_problem_names_the_sites_and_the_links_that_would_help(method):
    links = [link("bc", 1, 1), link("cd", 1, 1), link("ar", 1, 1), link("rb", 1, 1, in_advance=False)]
    result = solve(network(links, [(0.5, "bc")], relays="r", more_sites="z"), method)
    assert result.items() >= {"status": "infeasible", "objective": None, "open": [], "scenarios": {}}.items()
    assert [(each["rule"], each["ids"]) for each in result["conflicts"]] == [
        ("in_advance", ["a", "b", "rb"]),
        ("links", ["z", "b"]),
    ]


def test_conflicts_are_few():
    assert len(solve(network([], more_sites="abcdefghijklmnop"))["conflicts"]) == 10
