"""Forecasts of a week, from each day after the third week of a series, beside the baseline `last_week`."""

import argparse
import statistics
import time
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

import slackwater

from ._common import print_table
from .forecast_series import GENERATED, Floats, Maker, Series, real_series

HEADER = ["Series", "Forecasts", "Absolute error, of last_week's", "Squared error, of last_week's", "Bias", "Coverage"]
SIZES = [(8, 24, 1), (8, 96, 1), (8, 96, 52), (520, 96, 1), (8, 1440, 1)]  # weeks, slots a day, weeks ahead


class Score(NamedTuple):
    forecasts: int
    absolute: float
    squared: float
    bias: float  # the sum of the forecasts over that of the values, less 1
    coverage: float

    def cells(self) -> list[object]:
        return [
            self.forecasts,
            f"{self.absolute:.3f}",
            f"{self.squared:.3f}",
            f"{self.bias:+.1%}",
            f"{self.coverage:.1%}",
        ]


def problem(history: Floats, slots_per_day: int, horizon: int) -> dict[str, Any]:
    values = np.where(np.isnan(history), np.array(None), history).tolist()
    return {"kind": "forecast", "history": values, "slots_per_day": slots_per_day, "horizon": horizon}


def backtest(several: Iterable[Series], every: int = 1) -> Score:
    weeks = []
    for values, day, longest in several:
        for now in range(21 * day, len(values) - 7 * day + 1, every * day):
            asked = problem(values[now - longest * day if longest else 0 : now], day, 7 * day)
            auto, baseline = slackwater.solve(asked), slackwater.solve(asked, "last_week")
            weeks.append([values[now : now + 7 * day], auto["mean"], auto["low"], auto["high"], baseline["mean"]])
    table = np.concatenate(weeks, axis=1)
    actual, mean, low, high, repeated = table[:, ~np.isnan(table[0])]
    absolute, squared = ((abs(mean - actual) ** p).sum() / (abs(repeated - actual) ** p).sum() for p in (1, 2))
    return Score(
        len(weeks), absolute, squared, mean.sum() / actual.sum() - 1, ((low <= actual) & (actual <= high)).mean()
    )


def real() -> Iterator[list[object]]:
    scores = {name: backtest([series]) for name, series in real_series().items()}
    yield from ([name, *score.cells()] for name, score in scores.items())
    absolute = statistics.geometric_mean(score.absolute for score in scores.values())
    squared = statistics.geometric_mean(score.squared for score in scores.values())
    yield ["Geometric mean", "", f"{absolute:.3f}", f"{squared:.3f}", "", ""]


def generated(seeds: int) -> Iterator[list[object]]:
    for name, make in GENERATED.items():
        yield [name, *backtest(map(make, range(seeds)), every=5).cells()]


def times() -> Iterator[list[object]]:
    for weeks, day, ahead in SIZES:
        asked = problem(np.resize(Maker(0, day).counts(50).values, weeks * 7 * day), day, ahead * 7 * day)
        yield [weeks, day, ahead, *(f"{milliseconds(asked, method):.1f}" for method in ("auto", "last_week"))]


def milliseconds(asked: dict[str, Any], method: str) -> float:
    taken = []
    for _ in range(15):
        began = time.perf_counter()
        slackwater.solve(asked, method)
        taken.append(time.perf_counter() - began)
    return 1000 * statistics.median(taken)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--table", choices=["generated", "time", "real"], help="print only this table")
    parser.add_argument("--seeds", type=int, default=10, help="generated series of each kind")
    options = parser.parse_args()
    if options.table in (None, "generated"):
        print_table(HEADER, generated(options.seeds))
    if options.table in (None, "time"):
        print_table(["Weeks of history", "Slots a day", "Weeks ahead", "auto, ms", "last_week, ms"], times())
    if options.table in (None, "real"):
        print_table(HEADER, real())


if __name__ == "__main__":
    main()
