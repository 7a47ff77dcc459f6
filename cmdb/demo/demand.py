"""Eight weeks of half-hourly demand, in shapes that follow the local clock."""

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np
from django.db import connection
from django.utils import timezone
from numpy.typing import NDArray

from cmdb.models import Demand, Process
from cmdb.planning.days_off import DaysOff
from cmdb.public_holidays import SUNDAY

MINUTES = 30
INTERVALS_A_DAY = 24 * 60 // MINUTES
DAYS = 8 * 7
SEED = 1


class Shape(NamedTuple):
    hours: dict[float, float]  # the level at some hours of the day, with straight lines between
    weekdays: tuple[float, ...]  # from Monday


_SHOPPING_WEEK = (0.85, 0.8, 0.85, 0.95, 1.15, 1.45, 0.95)
_ONLINE_WEEK = (1.1, 1.0, 0.95, 0.95, 0.85, 0.95, 1.2)
_WAREHOUSE_WEEK = (1.3, 1.2, 1.1, 1.1, 1.05, 0.7, 0.55)
SHAPES = {
    "stores": Shape({0: 7, 3.5: 2, 6: 6, 9: 50, 12.5: 100, 15: 75, 17.5: 95, 20: 35, 22: 13}, _SHOPPING_WEEK),
    "online": Shape({0: 30, 2: 12, 4: 7, 6: 15, 9: 60, 13: 80, 17: 65, 20.5: 100, 22: 75}, _ONLINE_WEEK),
    "evening": Shape({0: 42, 2: 14, 4.5: 6, 7.5: 50, 10: 38, 13: 52, 16: 45, 21: 100, 23: 70}, _ONLINE_WEEK),
    "shifts": Shape({0: 22, 3: 12, 5.5: 15, 7: 85, 13: 90, 14: 55, 15: 100, 20: 90, 22: 35}, _WAREHOUSE_WEEK),
    "early": Shape({0: 8, 3: 15, 5: 80, 7: 100, 11: 65, 15: 25, 20: 6}, (1.2, 1.25, 1.2, 1.2, 1.25, 0.6, 0.3)),
    "night": Shape({0: 70, 2: 100, 4: 80, 6: 18, 9: 6, 14: 4, 19: 7, 22: 30}, (1.1, 0.9, 0.9, 1.0, 1.1, 1.1, 0.9)),
    "care": Shape({0: 4, 4: 2, 7: 8, 9: 90, 10.5: 100, 14: 80, 18: 55, 21: 12}, (1.4, 1.2, 1.1, 1.1, 1.0, 0.7, 0.5)),
    "office": Shape(
        {0: 2, 7: 2, 9: 85, 11: 100, 12.5: 50, 14: 90, 16.5: 70, 19: 3}, (1.4, 1.4, 1.35, 1.45, 1.2, 0.1, 0.1)
    ),
}


def record_demand(processes: Iterable[tuple[Process, str, int]]) -> None:
    """For each process, the name of its shape and its arrivals on an average day."""
    rng = np.random.default_rng(SEED)
    starts = _interval_starts()
    hours = np.array([start.hour + (start.minute + MINUTES / 2) / 60 for start in starts])
    weekdays = np.array([start.weekday() for start in starts])
    days = np.array([(start.date() - starts[0].date()).days for start in starts])
    stamps = [start.isoformat() for start in starts]
    # COPY, because making a model instance of each of these rows would take longer than all the rest of the demo.
    statement = f"COPY {Demand._meta.db_table} (process_id, starts_at, minutes, arrivals, generated) FROM STDIN"
    with connection.cursor() as cursor, cursor.copy(statement) as copy:
        for process, shape, daily in processes:
            holidays = DaysOff.of(process).between(starts[0].date(), starts[-1].date())
            like = np.where(np.isin(days, [(one.day - starts[0].date()).days for one in holidays]), SUNDAY, weekdays)
            good_and_bad_days = rng.normal(1, 0.06, days[-1] + 1)[days]
            arrivals = rng.poisson(daily * _shares(SHAPES[shape], hours, like) * good_and_bad_days)
            for stamp, count in zip(stamps, arrivals.tolist(), strict=True):
                copy.write_row((process.pk, stamp, MINUTES, count, True))


def _interval_starts() -> list[datetime]:
    """In local time, up to the last interval that has ended."""
    now = timezone.localtime(timezone=timezone.get_default_timezone())
    end = now.replace(minute=now.minute // MINUTES * MINUTES, second=0, microsecond=0).astimezone(UTC)
    length = timedelta(minutes=MINUTES)
    return [(end - ago * length).astimezone(now.tzinfo) for ago in range(DAYS * INTERVALS_A_DAY, 0, -1)]


def _shares(shape: Shape, hours: NDArray[np.float64], weekdays: NDArray[np.int64]) -> NDArray[np.float64]:
    """Each interval's arrivals, as a share of an average day's."""
    levels = np.interp(hours, list(shape.hours), list(shape.hours.values()), period=24) * np.take(
        shape.weekdays, weekdays
    )
    return np.asarray(levels / levels.sum() * DAYS)
