"""The reference problems, checked and priced by the referee."""

import pytest

import slackwater
from tests.shared_material import load_referee, shared_problem

from .reference import METHODS, SEARCHES, near

OPTIMA = {"contingency-20": 231.25608, "contingency-50": 1450.44875}


def judged(name, method, time_limit=None):
    problem = shared_problem(name)
    result = slackwater.solve(problem, method, time_limit)
    assert result["objective"] == near(load_referee().judge(problem, result))
    return result


@pytest.mark.parametrize("time_limit", [None, 600])
@pytest.mark.parametrize("method", SEARCHES)
@pytest.mark.parametrize("name", OPTIMA)
def test_the_known_optima_are_proved(name, method, time_limit):
    result = judged(name, method, time_limit)
    assert (result["status"], result["objective"]) == ("optimal", near(OPTIMA[name]))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", [*OPTIMA, "contingency-50-hard", "contingency-200-scenarios"])
def test_every_method_has_a_valid_plan_under_a_short_limit(name, method):
    assert judged(name, method, 0.1)["status"] in ("feasible", "optimal")


def test_the_hard_problem_is_solved_below_the_plain_programs_best():
    result = judged("contingency-50-hard", "auto")
    assert result["status"] == "optimal"
    assert 829.7 <= result["objective"] <= 934.393
