"""Between moments and the numbered slots in which the decision library counts time."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Self

from django.conf import settings


@dataclass(frozen=True)
class Timeline:
    origin: datetime  # in UTC, so that adding slots adds real time across a change of the clocks
    slot: timedelta
    horizon: int

    @classmethod
    def from_moment(cls, now: datetime) -> Self:
        """The planning period, beginning with the slot that holds `now`."""
        slot = timedelta(minutes=settings.SLOT_MINUTES)
        origin = now.astimezone(UTC) - (now - datetime.fromtimestamp(0, UTC)) % slot
        return cls(origin, slot, timedelta(days=settings.PLANNING_DAYS) // slot)

    @property
    def end(self) -> datetime:
        return self.moment(self.horizon)

    def holds(self, moment: datetime) -> bool:
        return self.origin <= moment < self.end

    def moment(self, slot: int) -> datetime:
        return self.origin + slot * self.slot

    def slot_of(self, moment: datetime) -> int:
        return (moment - self.origin) // self.slot

    def first_slot_from(self, moment: datetime) -> int:
        return -((self.origin - moment) // self.slot)

    def slots_in(self, length: timedelta) -> float:
        return length / self.slot
