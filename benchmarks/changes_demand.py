"""Demand for the experiment on schedule quality: generated in three kinds, or real. Slots are quarters of an hour."""

import csv
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import slackwater

from ._common import shared_file

Floats = NDArray[np.float64]

DAY = 96
HORIZON = 21 * DAY
PROCESSES, BATCH_PROCESSES = 18, 4  # the batch processes come first
_TRAINING_DAYS = 56
_BASE_LOAD = 0.2  # of the highest ordinary peak


class Volatility(NamedTuple):
    variation: float  # of the height and the width of each daily peak
    bursts_a_day: float  # of each process, in the training weeks; they add up to half of an ordinary peak
    wild_bursts_a_day: float  # only after the training weeks; they reach up to twice the highest demand seen in those


KINDS = {"smooth": Volatility(0.15, 0, 0), "moderate": Volatility(0.5, 1 / 3, 0), "volatile": Volatility(0.5, 1 / 3, 1)}
REAL = {"taxi": "nyc_taxi", "Twitter AMZN": "Twitter_volume_AMZN", "Twitter GOOG": "Twitter_volume_GOOG"}


@dataclass
class Series:
    """The arrivals in each slot from a midnight on. They become known `grain` slots at a time."""

    arrivals: Floats
    first_weekday: int = 0
    grain: int = 1
    rate: Floats | None = None  # from which generated arrivals were drawn
    _forecasts: dict[int, Floats] = field(default_factory=dict)  # by the slots known

    def expected(self, now: int) -> Floats:
        """The series as it is believed to be at the start of slot `now`: the past, and a forecast from that alone."""
        known = now - now % self.grain
        if known not in self._forecasts:
            history = self.arrivals[:known].reshape(-1, self.grain).sum(axis=1)
            problem = {"history": history.tolist(), "slots_per_day": DAY // self.grain}
            horizon = min(HORIZON + DAY, len(self.arrivals) - known) // self.grain
            mean = slackwater.solve({"kind": "forecast", "horizon": horizon, **problem})["mean"]
            self._forecasts[known] = np.repeat(mean, self.grain) / self.grain
        return np.concatenate([self.arrivals[:known], self._forecasts[known]])


class Profile(NamedTuple):
    """The demand of each process, and the day on which the `days` to be planned begin."""

    series: list[Series]
    day: int
    days: int = HORIZON // DAY

    @property
    def slots(self) -> slice:
        return slice(self.day * DAY, (self.day + self.days) * DAY)


def generated_profile(kind: str, draw: np.random.Generator, counted: bool) -> Profile:
    """Arrivals are Poisson counts if `counted`, and otherwise exactly their rate."""
    series = []
    for process in range(PROCESSES):
        rate = _generated(KINDS[kind], process < BATCH_PROCESSES, draw)
        counts = np.asarray(draw.poisson(rate), np.float64)
        series.append(Series(counts, rate=rate) if counted else Series(rate))
    return Profile(series, _TRAINING_DAYS)


def _generated(volatility: Volatility, batch: bool, draw: np.random.Generator) -> Floats:
    """A base load, bell-shaped daily peaks and bursts at any hour give the rate of arrivals."""
    days = _TRAINING_DAYS + HORIZON // DAY
    hours = (np.arange(days * DAY) + 0.5) * 24 / DAY
    # The hour, width in hours and height of each daily peak.
    daytime = [(draw.normal(11, 1), 2.5, 1.0), (draw.normal(17, 1), 3.0, draw.uniform(0.6, 1))]
    peaks = [(draw.uniform(-1, 4), 1.5, 1.0)] if batch else daytime
    weekend, rate = 1.0 if batch else draw.uniform(0.4, 0.8), np.full(len(hours), _BASE_LOAD)
    for day in range(-1, days + 1):
        for hour, width, height in peaks:
            wider, higher = 1 + volatility.variation * draw.uniform(-1, 1, 2)
            size = (1 - _BASE_LOAD) * height * higher * (weekend if day % 7 > 4 else 1)
            rate += size * np.exp(-0.5 * ((hours - 24 * day - hour) / (width * wider)) ** 2)
    rate += _bursts(hours, volatility.bursts_a_day, 0.5, draw)
    training, planned = np.split(rate, [_TRAINING_DAYS * DAY])
    wild = _bursts(hours[len(training) :], volatility.wild_bursts_a_day, training.max(), draw)
    rate = np.concatenate([training, np.minimum(planned + wild, 2 * training.max())])
    return np.asarray(rate * 10 ** draw.uniform(3, 4))


def _bursts(hours: Floats, a_day: float, highest: float, draw: np.random.Generator) -> Floats:
    """Each rises and falls smoothly within 2 to 12 hours."""
    rate = np.zeros(len(hours))
    for _ in range(draw.poisson(a_day * len(hours) / DAY)):
        progress = (hours - draw.choice(hours)) / draw.uniform(2, 12)
        rate += draw.uniform(0, highest) * np.sin(np.pi * progress.clip(0, 1)) ** 2
    return rate


def real_profiles(name: str, planned_days: int, count: int) -> list[Profile]:
    """Periods spread evenly from the end of the third week on. All processes have the series as their demand."""
    with shared_file(f"data/demand/{REAL[name]}.csv").open(newline="") as file:
        rows = [(datetime.fromisoformat(row["timestamp"]), float(row["value"])) for row in csv.DictReader(file)]
    minutes = int((rows[1][0] - rows[0][0]).total_seconds()) // 60
    midnight = next(position for position, (when, _) in enumerate(rows) if 60 * when.hour + when.minute < minutes)
    days, grain = (len(rows) - midnight) * minutes // (24 * 60), max(1, minutes // 15)
    values = np.array([value for _, value in rows[midnight : midnight + days * 24 * 60 // minutes]])
    arrivals = values.reshape(days * DAY // grain, -1).sum(axis=1).repeat(grain) / grain
    series = Series(arrivals, rows[midnight][0].weekday(), grain)
    first_days = 21 + (np.arange(count) + 0.5) / count * (days - planned_days - 20)
    return [Profile([series] * PROCESSES, int(day), planned_days) for day in first_days]
