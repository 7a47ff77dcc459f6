"""The times that changes hold."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

from django.db.models import Q

from changes.models import Change
from changes.terms import with_links

Span = tuple[datetime, datetime]

# Work that has not been finished still holds its items, though its time is up.
_AT_LEAST_ANOTHER = timedelta(minutes=15)


@dataclass(frozen=True)
class Booking:
    change: Change
    start: datetime
    end: datetime

    @property
    def job(self) -> tuple[int | None, int | None]:
        """The same for the changes of a bundle, which take one place in a team."""
        return (self.change.bundle_id, None) if self.change.bundle_id else (None, self.change.pk)


def read_bookings(now: datetime) -> list[Booking]:
    """Started, booked and pinned changes."""
    timed = Q(started_at__isnull=False) | Q(planned_start__isnull=False) | Q(pinned_start__isnull=False)
    changes = with_links(Change.objects.filter(timed, status__in=Change.OPEN).order_by("id"))
    return [Booking(change, *span) for change in changes if (span := held(change, now)) and span[1] > now]


def held(change: Change, now: datetime) -> Span | None:
    if (span := change.span) and change.status == Change.Status.STARTED and span[1] <= now:
        return span[0], now + _AT_LEAST_ANOTHER
    return span


def stretches(bookings: Sequence[Booking]) -> Iterator[tuple[Span, list[Booking]]]:
    """The spans in which the same bookings run, with those."""
    waiting, running = sorted(bookings, key=lambda booking: booking.start, reverse=True), []
    for start, end in pairwise(sorted({edge for booking in bookings for edge in (booking.start, booking.end)})):
        while waiting and waiting[-1].start <= start:
            running.append(waiting.pop())
        if running := [booking for booking in running if booking.end > start]:
            yield (start, end), list(running)
