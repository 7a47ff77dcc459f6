"""Leaving long loops when the time is up."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

from .._kind import Budget

T = TypeVar("T")


class OutOfTimeError(Exception):
    """The deadline passed in a step that has nothing to show until it ends."""


def check_time(budget: Budget) -> None:
    if budget.expired():
        raise OutOfTimeError


def in_time(values: Iterable[T], budget: Budget) -> Iterator[T]:
    for value in values:
        check_time(budget)
        yield value
