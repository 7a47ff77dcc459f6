"""Counts the search's work, so that it ends by the clock if there is a time limit and repeatably if there is none."""

import math

from .._kind import Budget

# A rate that even a slow, busy machine reaches. It turns the seconds that are left into a kernel's quota.
_SURE_WORK_A_SECOND = 4e7


class Meter:
    """A unit of work is about one step of an inner loop."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.used = 0.0
        self.quota = math.inf

    def spent(self) -> bool:
        return self.used >= self.quota or self.budget.expired()

    def affordable(self) -> float:
        """The work that may be done without another look at the clock."""
        return max(0.0, min(self.quota - self.used, self.budget.remaining() * _SURE_WORK_A_SECOND))
