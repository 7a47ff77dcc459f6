"""Expected demand: the last weeks on record, averaged by local weekday and time of day."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from cmdb.models import Process

from .timeline import Timeline

HISTORY = timedelta(weeks=8)
OLD_AFTER = timedelta(weeks=1)
DAY = 24 * 60
WEEK = 7 * DAY


@dataclass(frozen=True)
class Forecast:
    arrivals: list[float]  # in each slot
    warning: str | None = None


def forecast(process: Process, timeline: Timeline) -> Forecast:
    past = process.demand.filter(starts_at__lt=timeline.origin + timeline.slot)
    latest = past.order_by("-starts_at").values_list("starts_at", flat=True).first()
    if latest is None:
        nothing = _("%s has no demand on record, so its outages are priced at nothing.") % process
        return Forecast([0.0] * timeline.horizon, nothing)

    history = past.filter(starts_at__gt=latest - HISTORY).values_list("starts_at", "minutes", "arrivals")
    total, seen = _by_minute_of_week(list(history))
    minutes_a_slot = timeline.slot // timedelta(minutes=1)
    first = int(timeline.origin.timestamp()) // 60
    ahead = _minute_of_week(first + np.arange(timeline.horizon * minutes_a_slot))
    arrivals = _weekly_shape(total, seen)[ahead].reshape(timeline.horizon, minutes_a_slot).sum(axis=1)

    warning = None
    if timeline.origin - latest > OLD_AFTER:
        warning = _(
            "The demand of %(process)s ends on %(day)s. It is continued by weekday and time of day; "
            "import recent demand for a truer price."
        ) % {"process": process, "day": date_format(timezone.localtime(latest), "j F Y")}
    elif np.count_nonzero(seen) < 0.9 * WEEK:
        warning = _("The demand of %s does not cover a whole week. The gaps are filled from the other days.") % process
    return Forecast(arrivals.round(6).tolist(), warning)


def _by_minute_of_week(history: list[tuple[datetime, int, float]]) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """The arrivals in each minute of the week, and how many recorded minutes they are the sum of."""
    starts = np.array([int(row[0].timestamp()) // 60 for row in history])
    lengths = np.array([row[1] for row in history])
    rates = np.array([row[2] for row in history]) / lengths
    # A week of a longer interval says all that there is to say, and intervals that overlap must not multiply.
    lengths = np.minimum(np.minimum(lengths, WEEK), np.maximum(1, np.diff(starts, append=starts[-1] + WEEK)))
    within = np.arange(lengths.sum()) - np.repeat(lengths.cumsum() - lengths, lengths)
    minutes = _minute_of_week(np.repeat(starts, lengths) + within)
    total = np.bincount(minutes, np.repeat(rates, lengths), WEEK).astype(np.float64)
    return total, np.bincount(minutes, minlength=WEEK)


def _minute_of_week(minutes_since_epoch: NDArray[np.int64]) -> NDArray[np.int64]:
    local = pd.to_datetime(minutes_since_epoch * 60, unit="s", utc=True).tz_convert(timezone.get_default_timezone())
    return np.asarray(local.day_of_week * DAY + local.hour * 60 + local.minute, dtype=np.int64)


def _weekly_shape(total: NDArray[np.float64], seen: NDArray[np.int64]) -> NDArray[np.float64]:
    """A minute never recorded takes the mean of that time on other days, or failing that the mean of all."""
    daily_total, daily_seen = total.reshape(7, DAY).sum(axis=0), seen.reshape(7, DAY).sum(axis=0)
    daily = np.where(daily_seen > 0, daily_total / np.maximum(daily_seen, 1), total.sum() / seen.sum())
    return np.where(seen > 0, total / np.maximum(seen, 1), np.tile(daily, 7))
