import numpy as np

import slackwater

DAY = 96


def expected(history, horizon=DAY):
    problem = {"kind": "forecast", "history": list(history), "slots_per_day": DAY, "horizon": horizon}
    return np.array(slackwater.solve(problem)["mean"])


def wandering(seed, days=29):
    """A daily wave, and that wave times a departure which fades within hours."""
    draw, off = np.random.default_rng(seed), np.zeros(days * DAY)
    for slot in range(1, len(off)):
        off[slot] = 0.93 * off[slot - 1] + draw.normal(0, 0.05)
    usual = 5000 * (1.5 + np.sin(2 * np.pi * np.arange(len(off)) / DAY))
    return usual, usual * np.exp(off)


def test_the_next_hour_is_foreseen_better_than_by_the_true_usual_shape():
    usual, series = wandering(0)
    ours, by_shape = [], []
    for now in range(28 * DAY - 200, 29 * DAY - 4, 12):
        ours.append(np.abs(expected(series[:now], 4) / series[now : now + 4] - 1).mean())
        by_shape.append(np.abs(usual[now : now + 4] / series[now : now + 4] - 1).mean())
    assert np.mean(ours) < 0.8 * np.mean(by_shape)


def test_one_glitch_in_the_last_slot_is_not_taken_for_a_surge():
    _usual, series = wandering(1)
    glitched = np.append(series[:-1], 50 * series[-1])
    assert expected(glitched)[0] < 1.5 * expected(series)[0]
