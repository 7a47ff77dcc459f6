"""Demand that is off its usual level right now stays off for some hours. That decides whether a change should start."""

import numpy as np

from ._days import Days
from ._outlook import Floats, Whole

_DAYS = 21  # from which the persistence is learned
_ODD_DAYS = 2  # the oddest of those, which would teach it alone
_LEAST_CORRELATION = 0.15  # from one slot to the next; less is chance
_LONGEST_HALF_LIFE = 0.2  # days; what lasts longer is the level's business


def with_momentum(factors: Floats, days: Days, fitted: Floats, leads: Whole) -> Floats:
    """The `factors` of the leads, begun from the present departure from `fitted`: a fading signal, seen in noise."""
    day = days.values.shape[1]
    if day < 12 or days.weeks < 2:
        return factors
    floor, lag = days.unit + 0.02 * float(fitted.mean()), max(2, day // 12)
    table = np.log((days.values + floor) / (fitted + floor)) * days.seen
    off, recent = table.ravel()[: days.now].copy(), table[days.seen.any(axis=1)][-_DAYS:]
    usual = recent[np.argsort((recent**2).sum(axis=1))[:-_ODD_DAYS]]
    own, next_slot, later = (float((usual[:, shift:] * usual[:, : day - shift]).mean()) for shift in (0, 1, lag))
    if later <= 0 or next_slot <= _LEAST_CORRELATION * own:
        return factors
    fading = min((later / next_slot) ** (1 / (lag - 1)), 0.5 ** (1 / (_LONGEST_HALF_LIFE * day)))
    signal = min(own, next_slot / fading)
    # One odd slot may be a glitch, so the last counts only as far as the one before bears it out.
    off[-1] = np.clip(off[-1], *(np.array([-1, 1]) * (1.5 * abs(off[-2]) + np.sqrt(own))))
    state, doubt = 0.0, signal
    for value in off[-lag * 3 :].tolist():
        doubt = fading**2 * doubt + (1 - fading**2) * signal
        gain = doubt / (doubt + own - signal)
        state, doubt = fading * state + gain * (value - fading * state), (1 - gain) * doubt
    left = fading ** (leads + 1.0)
    return np.asarray(np.exp(state * left) * factors ** (1 - left))
