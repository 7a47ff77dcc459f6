"""Series to forecast: three real ones, and generated ones with one difficulty each."""

import csv
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._common import shared_file

Floats = NDArray[np.float64]
WEEKS = 9


class Series(NamedTuple):
    values: Floats  # NaN where missing
    slots_per_day: int
    longest_history: int | None = None  # in days


def real_series() -> dict[str, Series]:
    def read(name: str, summed: int) -> Floats:
        with shared_file(f"data/demand/{name}.csv").open(newline="") as file:
            values = np.array([float(row["value"]) for row in csv.DictReader(file)])
        return np.asarray(values[: len(values) // summed * summed].reshape(-1, summed).sum(axis=1))

    return {
        "Taxi rides": Series(read("nyc_taxi", 1), 48),
        "Tweets on AMZN": Series(read("Twitter_volume_AMZN", 3), 96),
        "Tweets on GOOG": Series(read("Twitter_volume_GOOG", 3), 96),
    }


class Maker:
    """Poisson counts around a random daily and weekly shape, with good and bad days."""

    def __init__(self, seed: int, slots_per_day: int = 96) -> None:
        self.rng, self.day = np.random.default_rng(seed), slots_per_day
        self.time = (np.arange(WEEKS * 7 * self.day) + self.rng.integers(7 * self.day)) / self.day
        self.days = (self.time - self.time[0]).astype(int)
        waves = sum(
            self.rng.uniform(0.4, 1) / k * np.cos(2 * np.pi * (k * self.time + self.rng.random())) for k in (1, 2, 3)
        )
        weekdays = self.rng.uniform(0.9, 1.1, 7) * [1, 1, 1, 1, 1, *self.rng.uniform(0.3, 1.3, 2)]
        shape = np.exp(waves) * weekdays[self.time.astype(int) % 7]
        self.shape = shape / shape.mean()

    def counts(self, mean: Floats | float) -> Series:
        luck = self.rng.lognormal(0, 0.06, WEEKS * 7 + 1)[self.time.astype(int) - int(self.time[0])]
        return Series(self.rng.poisson(mean * self.shape * luck).astype(np.float64), self.day)

    def shifted(self) -> Series:
        return self.counts(50 * np.where(self.days < self.rng.integers(18, 45), 1, self.rng.choice([0.4, 0.7, 1.5, 3])))

    def trending(self) -> Series:
        return self.counts(50 * (1 + self.rng.choice([-0.01, 0.01, 0.03]) * self.days))

    def wandering(self) -> Series:
        return self.counts(50 * np.exp(self.rng.normal(0, 0.05, WEEKS * 7).cumsum())[self.days])

    def bursty(self) -> Series:
        sparks = (self.rng.random(len(self.time)) < 0.7 / self.day) * self.rng.lognormal(1, 0.8, len(self.time))
        return self.counts(50 * (1 + np.convolve(sparks, 0.75 ** np.arange(24))[: len(sparks)]))

    def with_gaps(self) -> Series:
        series = self.counts(50)
        lost_days = self.rng.random(WEEKS * 7) < 0.15
        series.values[lost_days[self.days] | (self.rng.random(len(self.time)) < 0.1)] = np.nan
        return series

    def with_holidays(self) -> Series:
        return self.counts(50 * np.where(self.rng.random(WEEKS * 7) < 0.05, 0.1, 1)[self.days])

    def office(self) -> Series:
        return self.counts(8.0 * (self.time % 7 < 5) * (abs(self.time % 1 - 0.55) < 0.2))

    def reshaped(self) -> Series:
        self.shape = np.where(self.days < 28, self.shape, np.roll(self.shape, self.day // 6))
        return self.counts(50)


GENERATED: dict[str, Callable[[int], Series]] = {
    "Steady": lambda seed: Maker(seed).counts(50),
    "Large counts": lambda seed: Maker(seed).counts(50_000),
    "Level shift": lambda seed: Maker(seed).shifted(),
    "Trend": lambda seed: Maker(seed).trending(),
    "Wandering level": lambda seed: Maker(seed).wandering(),
    "Shape that changes": lambda seed: Maker(seed).reshaped(),
    "Bursts": lambda seed: Maker(seed).bursty(),
    "Gaps": lambda seed: Maker(seed).with_gaps(),
    "Unannounced holidays": lambda seed: Maker(seed).with_holidays(),
    "Office hours, hourly": lambda seed: Maker(seed, 24).office(),
    "Sparse counts": lambda seed: Maker(seed).counts(0.1),
    "Daily counts": lambda seed: Maker(seed, 1).counts(40),
    "3 days of history": lambda seed: Maker(seed).counts(50)._replace(longest_history=3),
    "7 days of history": lambda seed: Maker(seed).counts(50)._replace(longest_history=7),
    "14 days of history": lambda seed: Maker(seed).counts(50)._replace(longest_history=14),
}
