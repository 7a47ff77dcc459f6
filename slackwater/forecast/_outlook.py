"""What every method of forecasting gives back."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._kind import Outcome

Floats = NDArray[np.float64]
Whole = NDArray[np.int64]
TAILS = (0.1, 0.9)  # of the 80% interval


class Outlook(NamedTuple):
    mean: Floats
    low: Floats
    high: Floats
    spread: float

    def outcome(self) -> Outcome:
        mean = np.maximum(self.mean, 0.0)
        plan = {
            "mean": mean.tolist(),
            "low": np.clip(self.low, 0.0, mean).tolist(),
            "high": np.maximum(self.high, mean).tolist(),
            "spread": float(self.spread),
        }
        return Outcome("feasible", plan=plan)


def nothing(horizon: int) -> Outlook:
    zeros = np.zeros(horizon)
    return Outlook(zeros, zeros, zeros, 0.0)


def ratio(above: Floats, below: Floats, otherwise: Floats | float) -> Floats:
    """The quotient, and `otherwise` where there is nothing to divide by."""
    known = below > 1e-12
    return np.where(known, above / np.where(known, below, 1.0), otherwise)


def quantile(values: Floats, share: float) -> float:
    """As numpy's, whose generality costs more than the sorting does."""
    ranked, place = np.sort(values), share * (len(values) - 1)
    below = int(place)
    return float(ranked[below] + (place - below) * (ranked[min(below + 1, len(values) - 1)] - ranked[below]))
