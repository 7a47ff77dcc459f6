"""The fields and rules of a forecast problem."""

from typing import Literal

from .._limits import Limit
from .._validation import Amount, Count, PositiveCount, Problem

FORECAST_SLOTS = Limit("SLACKWATER_MAX_FORECAST_SLOTS", 2_000_000, "slots to forecast")


class ForecastProblem(Problem):
    """Continue a series, such as the arrivals in each quarter of an hour."""

    kind: Literal["forecast"]
    """The kind of problem."""
    history: list[Amount | None]
    """One value for each slot, oldest first; null where it is missing."""
    slots_per_day: PositiveCount
    """How many slots make a day. A week is seven days."""
    horizon: Count
    """How many slots to forecast, from the one after the history."""

    def check(self) -> None:
        FORECAST_SLOTS.check(self.horizon, ("horizon",))
