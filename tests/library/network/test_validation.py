"""Malformed network problems are refused with the path of the field."""

import jsonschema
import pytest

from slackwater import ProblemError, json_schema, solve

from .reference import link, network


def changed(rows, **fields):
    problem = network([link("ab", 1, 2), link("bc", 1, 2)], [(0.5, "ab"), (0.5, "c")])
    problem[rows][1] |= fields
    return problem


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (changed("sites", id="a"), "sites[1].id: the id 'a' is repeated"),
        (changed("sites", required=1), "sites[1].required: should be a valid boolean"),
        (changed("links", id="ab"), "links[1].id: the id 'ab' is repeated"),
        (changed("links", sites=["a", "z"]), "links[1].sites[1]: unknown site 'z'"),
        (changed("links", sites=["a", "a"]), "links[1].sites[1]: the site 'a' is repeated"),
        (changed("links", sites=["a"]), "links[1].sites: list should have at least 2"),
        (changed("links", sites=["a", "b", "c"]), "links[1].sites: list should have at most 2"),
        (changed("links", setup_cost=-1), "links[1].setup_cost: should be greater than or equal to 0"),
        (changed("links", recourse_cost=float("nan")), "links[1].recourse_cost: should be a finite number"),
        (changed("links", length=3), "links[1].length: unknown field"),
        (changed("scenarios", id="s0"), "scenarios[1].id: the id 's0' is repeated"),
        (changed("scenarios", down=["zz"]), "scenarios[1].down[0]: unknown link 'zz'"),
        (changed("scenarios", down=["ab", "ab"]), "scenarios[1].down[1]: the link 'ab' is repeated"),
        (changed("scenarios", down=["a"]), "scenarios[1].down[0]: 'a' is a site, not a link; list it in sites_down"),
        (changed("scenarios", sites_down=["ab"]), "scenarios[1].sites_down[0]: unknown site 'ab'"),
        (changed("scenarios", probability=0.6), "scenarios: the probabilities should add up to at most 1, not 1.1"),
    ],
)
def test_a_malformed_problem_says_where_and_why(problem, message):
    with pytest.raises(ProblemError) as refusal:
        solve(problem)
    assert str(refusal.value).startswith(message)


@pytest.mark.parametrize(
    "problem",
    [
        changed("sites", required=None),
        changed("links", in_advance=None),
        changed("scenarios", down=None, sites_down=None),
        changed("scenarios", probability=0.50005),
    ],
)
def test_nulls_and_rounded_probabilities_are_accepted_here_and_by_the_schema(problem):
    jsonschema.validate(problem, json_schema("network"))
    assert solve(problem)["open"] == ["ab", "bc"]


def test_too_many_scenarios_for_the_size_are_refused(monkeypatch):
    monkeypatch.setenv("SLACKWATER_MAX_SCENARIO_CELLS", "9")
    with pytest.raises(ProblemError, match=r"9 scenarios × \(sites \+ links\)"):
        solve(changed("sites"))
