"""How much a phase of the search may still do."""

import math
import time


class Effort:
    """A quota of work and a deadline, whichever ends first. A unit of work is about one step of an inner loop."""

    def __init__(self, work: float = math.inf, seconds: float = math.inf, parent: "Effort | None" = None) -> None:
        self._quota, self._seconds, self._parent = work, seconds, parent
        self._began = time.monotonic()
        self._used = 0.0

    @property
    def timed(self) -> bool:
        return self._seconds < math.inf

    def part(self, work: float = math.inf, share: float = 1.0) -> "Effort":
        """At most that much work, and at most that share of what is left."""
        return Effort(min(work, share * self.work_left()), share * self.seconds_left(), self)

    def spend(self, work: float) -> None:
        self._used += work
        if self._parent is not None:
            self._parent.spend(work)

    def postpone(self, seconds: float) -> None:
        self._began += seconds

    def work_left(self) -> float:
        return max(0.0, self._quota - self._used)

    def seconds_left(self) -> float:
        return max(0.0, self._began + self._seconds - time.monotonic())

    def progress(self) -> float:
        """From 0 at the start to 1 at the end."""
        if self._quota <= 0 or self._seconds <= 0:
            return 1.0
        return min(1.0, max(self._used / self._quota, (time.monotonic() - self._began) / self._seconds))

    def spent(self) -> bool:
        return self.progress() >= 1
