import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import slackwater
from slackwater import ProblemError
from slackwater.forecast._days import Days
from slackwater.forecast._errors import find_noise
from tests.library.forecast.series import counts, rhythm, solve

VALUES = st.none() | st.sampled_from([0, 0, 1, 3, 1e15, 5e-324]) | st.floats(0, 1e15)
RUNS = st.lists(st.tuples(st.lists(VALUES, min_size=1, max_size=5), st.integers(1, 60)), max_size=5)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", ["auto", "last_week"])
@settings(max_examples=150)
@given(RUNS, st.sampled_from([1, 2, 3, 5, 24, 10**15]), st.integers(0, 60))
def test_any_history_gives_finite_ordered_values(method, runs, day, horizon):
    history = [value for run, times in runs for value in run * times]
    result = slackwater.solve(
        {"kind": "forecast", "history": history, "slots_per_day": day, "horizon": horizon}, method
    )
    json.dumps(result, allow_nan=False)
    assert len(result["mean"]) == horizon
    assert all(0 <= a <= b <= c for a, b, c in zip(result["low"], result["mean"], result["high"], strict=True))
    assert max(result["mean"], default=0) <= 3.001 * max(filter(None, history), default=0)


@pytest.mark.parametrize("method", ["auto", "last_week"])
@pytest.mark.parametrize(
    ("history", "mean"), [([], 0), ([None] * 9, 0), ([0] * 400, 0), ([7], 7), ([None, 7, None], 7)]
)
def test_next_to_no_history_gives_a_flat_forecast(method, history, mean):
    assert set(solve(history, method=method)["mean"]) == {mean}


def test_rounding_never_makes_a_variance_negative():
    for seed in range(200):
        mean = np.random.default_rng(seed).uniform(0, 1, (7, 24))
        days = Days(mean + mean**3 * 0.1, np.ones_like(mean), mean.size, 1.0, 1e-3)
        assert find_noise(days, mean).deviation(np.array([1e-20])) > 0


@pytest.mark.parametrize("scale", [1e-60, 1e-3, 1e12])
def test_the_unit_of_the_values_does_not_matter(scale):
    history = counts(50 * rhythm(4))
    assert solve(history * scale)["mean"] / scale == pytest.approx(solve(history)["mean"], rel=0.1)


def test_last_week_repeats_the_latest_value_of_each_slot_of_the_week():
    history = [*range(1, 8), 11, None, 13, 14, 15, 16, 17]
    assert solve(history, 1, 9, "last_week")["mean"].tolist() == [11, 2, 13, 14, 15, 16, 17, 11, 2]
    assert solve([1, 2, 3, 4, 5], 2, 3, "last_week")["mean"].tolist() == [4, 5, 4]


def test_only_the_recent_past_of_a_long_history_counts():
    recent = counts(50 * rhythm(12))
    assert np.array_equal(solve([*[9999] * 50_000, *recent])["mean"], solve(recent)["mean"])


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"history": [1, -1]}, "history[1]: "),
        ({"history": [float("nan")]}, "history[0]: "),
        ({"history": ["3"]}, "history[0]: "),
        ({"slots_per_day": 0}, "slots_per_day: "),
        ({"horizon": 1.5}, "horizon: "),
        ({"horizon": 10**12}, "SLACKWATER_MAX_FORECAST_SLOTS"),
    ],
)
def test_a_malformed_problem_names_its_field(fault, message):
    with pytest.raises(ProblemError) as refusal:
        slackwater.solve({"kind": "forecast", "history": [1], "slots_per_day": 24, "horizon": 1} | fault)
    assert message in str(refusal.value)
