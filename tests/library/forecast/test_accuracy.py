import statistics

import numpy as np
import pytest

from benchmarks.forecast import backtest
from benchmarks.forecast_series import GENERATED, real_series
from tests.library.forecast.series import DAY, WEEK, counts, miss, rhythm, solve
from tests.shared_material import shared_file

SEEDS = range(3)


@pytest.mark.parametrize("day", [1, 2, 7, 24, 96])
@pytest.mark.parametrize("cut", [0, 5])
def test_any_exact_week_is_continued_exactly(day, cut):
    series = np.tile(np.random.default_rng(day).integers(0, 100, 7 * day), 6)[: -7 * day - cut]
    assert solve(series[: -7 * day], day, 7 * day)["mean"] == pytest.approx(series[-7 * day :])


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("day", [1, 24, 96])
def test_noise_is_averaged_away(day, seed):
    truth = 50 * rhythm(1, day)
    history = counts(50 * rhythm(8, day), seed)
    assert miss(solve(history, day, 7 * day), truth) < (0.07 if day == 1 else 0.03)


@pytest.mark.parametrize("factor", [0, 0.3, 1.5, 20])
@pytest.mark.parametrize("days", [7, 20])
def test_a_level_that_has_held_for_a_week_is_followed(factor, days):
    mean = 100 * rhythm(8)
    mean[-days * DAY :] *= factor
    assert abs(solve(counts(mean))["mean"] - 100 * factor * rhythm(1)).mean() < 4 * max(factor, 1)


@pytest.mark.parametrize("days", [7, 10, 16])
def test_a_service_that_has_just_begun_is_not_averaged_with_its_zeros(days):
    mean = 100 * rhythm(8)
    mean[: -days * DAY] = 0
    assert miss(solve(counts(mean)), 100 * rhythm(1)) < 0.1


@pytest.mark.parametrize("days", [7, 8, 20])
def test_a_service_that_has_ended_stays_at_zero(days):
    mean = 100 * rhythm(6)
    mean[-days * DAY :] = 0
    assert not solve(counts(mean))["mean"].any()


@pytest.mark.parametrize("days_ago", [0, 10])
def test_a_few_arrivals_together_are_neither_a_beginning_nor_an_end(days_ago):
    assert 0.01 < solve([0] * 30 + [1, 1] + [0] * days_ago, 1, 14)["mean"].mean() < 0.3


@pytest.mark.parametrize("factor", [0.5, 2])
def test_a_shift_in_the_second_week_is_not_taken_for_the_weekdays_habit(factor):
    mean = 100 * rhythm(2)
    mean[-5 * DAY :] *= factor
    assert miss(solve(counts(mean)), 100 * factor * rhythm(1)) < 0.1


def test_a_shift_is_seen_though_most_of_each_day_is_missing():
    history = counts(100 * rhythm(6) * np.repeat([1, 1, 1, 1, 1, 2], WEEK))
    history[np.random.default_rng(0).random(len(history)) < 0.7] = np.nan
    assert miss(solve(history), 200 * rhythm(1)) < 0.12


@pytest.mark.parametrize("factor", [0.5, 2])
def test_the_interval_holds_both_levels_while_a_shift_is_young(factor):
    mean = 1000 * rhythm(6)
    mean[-2 * DAY :] *= factor
    result = solve(counts(mean))
    for level in (1000 * rhythm(1), 1000 * factor * rhythm(1)):
        assert ((result["low"] <= level) & (level <= result["high"]))[3 * DAY :].mean() > 0.8


@pytest.mark.parametrize("factor", [0.3, 2])
@pytest.mark.parametrize("days_ago", [1, 2])
def test_a_return_to_the_usual_level_is_believed_at_once(factor, days_ago):
    mean = 100 * rhythm(6)
    mean[-WEEK - days_ago * DAY : -days_ago * DAY] *= factor
    assert miss(solve(counts(mean)), 100 * rhythm(1)) < 0.07


def test_the_weeks_before_a_long_gap_still_give_the_shape():
    history = counts(100 * rhythm(20))
    history[4 * WEEK : -2 * DAY] = np.nan
    assert miss(solve(history), 100 * rhythm(1)) < 0.04


@pytest.mark.parametrize("factor", [0, 4])
@pytest.mark.parametrize("days_ago", [2, 4, 12])
def test_one_odd_day_does_not_come_again(factor, days_ago):
    mean = 100 * rhythm(6)
    mean[-days_ago * DAY : (1 - days_ago) * DAY] *= factor
    assert miss(solve(counts(mean)), 100 * rhythm(1)) < 0.04


@pytest.mark.parametrize("factor", [0, 5])
@pytest.mark.parametrize("day", [1, 24])
def test_of_two_weeks_the_odd_day_is_not_learned(factor, day):
    mean = 100 * rhythm(2, day)
    mean[9 * day : 10 * day] *= factor
    assert miss(solve(counts(mean), day, 7 * day), 100 * rhythm(1, day)) < 0.1


@pytest.mark.parametrize("weeks", [1, 2, 6])
@pytest.mark.parametrize("place", [-1, -60])
def test_a_glitch_is_ignored(weeks, place):
    history = counts(100 * rhythm(weeks))
    history[place] = 1e12
    assert miss(solve(history), 100 * rhythm(1)) < 0.12


@pytest.mark.parametrize("days", [10, 14, 35])
def test_rare_lone_spikes_are_not_demand(days):
    history = counts(100 * rhythm(5))[-days * DAY :]
    clean = solve(history)["mean"]
    history[15 :: 5 * DAY + 7] *= 50
    assert miss(solve(history), clean) < 0.04


def test_rare_batches_are_demand_where_there_is_no_other():
    history = 100.0 * (np.random.default_rng(0).random(12 * WEEK) < 0.007)
    assert solve(history)["mean"].mean() > 0.25 * history.mean()


def test_a_spike_that_recurs_is_kept():
    mean = 20 * rhythm(5)
    mean[50::WEEK] = 2000
    assert solve(counts(mean))["mean"][49:52] == pytest.approx(mean[49:52], rel=0.3)


def test_bursts_that_recur_at_random_count_in_the_mean():
    bursts = 1 + 10 * (np.random.default_rng(1).random(10 * WEEK) < 0.03)
    assert solve(counts(50 * rhythm(10) * bursts))["mean"].mean() == pytest.approx(50 * 1.3, rel=0.08)


@pytest.mark.parametrize("growth", [-0.008, 0.02])
def test_a_trend_goes_on_but_not_for_ever(growth):
    mean = 200 * rhythm(9) * (1 + growth * np.arange(9 * WEEK) / DAY)
    result = solve(counts(mean[:-WEEK]), horizon=500 * WEEK)["mean"]
    assert result[:WEEK].sum() == pytest.approx(mean[-WEEK:].sum(), rel=0.04)
    assert 0.3 < result[-WEEK:].sum() / result[:WEEK].sum() < 2


def test_a_new_shape_replaces_the_old():
    mean = 100 * rhythm(8)
    mean[: 6 * WEEK] = np.roll(mean[: 6 * WEEK].reshape(-1, DAY), 6, axis=1).ravel()
    assert miss(solve(counts(mean)), 100 * rhythm(1)) < 0.08


def test_gaps_are_unknown_and_not_zero():
    history = counts(100 * rhythm(6))
    history[np.random.default_rng(0).random(len(history)) < 0.3] = np.nan
    history[2 * WEEK : 3 * WEEK] = history[-40:] = np.nan
    assert miss(solve(history), 100 * rhythm(1)) < 0.04


@pytest.mark.parametrize("weeks", [1, 2, 4])
def test_closed_hours_and_days_stay_closed(weeks):
    slots = np.arange(weeks * WEEK)
    mean = 30.0 * (slots % WEEK < 5 * DAY) * (abs(slots % DAY - 12) < 5)
    assert solve(counts(mean))["mean"][mean[:WEEK] == 0].sum() < 0.02 * mean[:WEEK].sum()


@pytest.mark.parametrize("rate", [0.02, 0.3])
def test_sparse_counts_keep_their_rate(rate):
    histories = [counts(rate * rhythm(8), seed) for seed in range(10)]
    assert np.mean([solve(history)["mean"] for history in histories]) == pytest.approx(np.mean(histories), rel=0.12)


def test_a_busy_hour_carries_over_where_it_has_before():
    sparks = np.random.default_rng(0).normal(0, 0.04, 6 * WEEK)
    mood = np.convolve(sparks, 0.9 ** np.arange(50))[: len(sparks)]
    busy, quiet = (solve(counts(2000 * rhythm(6) * (1 + np.r_[mood[:-4], [last] * 4]))) for last in (0.1, -0.1))
    ratios = busy["mean"] / quiet["mean"]
    assert (ratios[0] > 1.07, ratios[-DAY:].mean() < 1.02) == (True, True)


@pytest.mark.parametrize("kind", ["Steady", "Large counts", "Bursts", "Gaps", "Daily counts", "14 days of history"])
def test_four_values_in_five_fall_in_the_interval(kind):
    score = backtest(map(GENERATED[kind], range(4)), every=9)
    assert (score.coverage, score.absolute < 0.9) == (pytest.approx(0.8, abs=0.06), True)


def test_real_demand_is_forecast_better_than_by_last_week():
    shared_file("data/demand")
    scores = [backtest([series]) for series in real_series().values()]
    assert statistics.geometric_mean(score.absolute for score in scores) <= 0.8
    assert all(score.absolute <= 0.92 and abs(score.bias) < 0.03 and score.coverage > 0.7 for score in scores)
