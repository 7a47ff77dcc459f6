"""Working hours: how much of a stretch of time counts, and when a target falls due."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Container, Iterable, Iterator, Mapping
from datetime import UTC, date, datetime, timedelta, timezone
from itertools import accumulate
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

__all__ = ["Calendar"]

# Instants are whole microseconds since the start of 1 January of year 1, a Monday, so that no sum is rounded.
_ORIGIN = datetime.min.replace(tzinfo=UTC)
_TICK = timedelta(microseconds=1)
_MINUTE = 60_000_000
_DAY = 24 * 60 * _MINUTE
_LAST_DAY = date.max.toordinal() - 1
_BLOCK = 366 * _DAY
_CACHED_BLOCKS = 400
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_SPAN = re.compile(r"([01]?[0-9]|2[0-3]):([0-5][0-9])\s*[-–]\s*([01]?[0-9]|2[0-3]|24(?=:00)):([0-5][0-9])")

_Interval = tuple[int, int]
_Pauses = Iterable[tuple[datetime, datetime]]


class Calendar:
    """Weekly opening hours on the local clock of `zone`, such as `{"mon": ["09:00-12:00", "22:00-06:00"]}`.

    A span that ends on the next day belongs to the day on which it starts, and a holiday closes that day's spans.
    `country` and `subdivision`, such as "DE" and "BY", add the public holidays of any year to `holidays`.
    Keep one calendar for many calls: it remembers the hours that it has worked out. Threads may share it.
    """

    def __init__(
        self,
        zone: str,
        hours: Mapping[str, Iterable[str]],
        holidays: Iterable[date] = (),
        *,
        country: str | None = None,
        subdivision: str | None = None,
    ) -> None:
        self._zone = _read_zone(zone)
        self._week = _read_week(hours)
        self._holidays = _read_holidays(holidays)
        self._region = _read_region(country, subdivision)
        self._public: dict[int, dict[date, str]] = {}
        self._blocks: dict[int, _Block] = {}

    def elapsed(self, start: datetime, end: datetime, pauses: _Pauses = ()) -> timedelta:
        """The working time that really passes from `start` to `end` outside `pauses`; none if `end` comes first."""
        since, until = _instant(start, "start"), _instant(end, "end")
        worked = 0
        for paused, resumed in _read_pauses(pauses):
            worked += self._worked(since, min(paused, until))
            since = max(since, resumed)
        return _TICK * (worked + self._worked(since, until))

    def due(self, start: datetime, target: timedelta, pauses: _Pauses = ()) -> datetime:
        """The earliest moment by which `target` has been worked since `start`, outside `pauses`."""
        if not isinstance(target, timedelta) or target < timedelta(0):
            raise ValueError(f"target should be a timedelta of zero or more, not {target!r}")
        since, left = _instant(start, "start"), target // _TICK
        for paused, resumed in _read_pauses(pauses):
            worked = self._worked(since, paused)
            if worked >= left:
                break
            since, left = max(since, resumed), left - worked
        return self._local(self._after(since, left))

    def spans(self, start: datetime, end: datetime) -> list[tuple[datetime, datetime]]:
        """The times `(opens, closes)` in which it is open from `start` to `end`, in order and cut to fit."""
        since, until = _instant(start, "start"), _instant(end, "end")
        blocks = map(self._block, range(since // _BLOCK, until // _BLOCK + 1))
        inside = _merge(interval for block in blocks for interval in block.between(since, until))
        return [(self._local(opens), self._local(closes)) for opens, closes in inside]

    def public_holidays(self, year: int) -> dict[date, str]:
        """The days of `year` that the country closes, in order, with their names."""
        return dict(self._public_in(year))

    def _public_in(self, year: int) -> dict[date, str]:
        if year not in self._public:
            self._public[year] = _public_holidays(*self._region, year) if self._region else {}
        return self._public[year]

    def _is_holiday(self, day: date) -> bool:
        return day in self._holidays or day in self._public_in(day.year)

    def _local(self, moment: int) -> datetime:
        # A fixed offset, because Python subtracts and compares datetimes of one zone by their wall clocks.
        offset = self._offset(moment)
        return (_ORIGIN + _TICK * (moment + offset)).replace(tzinfo=timezone(_TICK * offset))

    def _worked(self, since: int, until: int) -> int:
        if until <= since:
            return 0
        first, last = since // _BLOCK, until // _BLOCK
        whole = sum(self._block(number).total for number in range(first, last))
        return whole - self._block(first).worked_by(since) + self._block(last).worked_by(until)

    def _after(self, since: int, work: int) -> int:
        if work == 0:
            return since
        number = since // _BLOCK
        work += self._block(number).worked_by(since)
        while number * _BLOCK + work <= _LAST_DAY * _DAY:
            block = self._block(number)
            if work <= block.total:
                return block.moment_of(work)
            number, work = number + 1, work - block.total
        raise ValueError("the target is not reached before the end of the year 9999")

    def _block(self, number: int) -> "_Block":
        block = self._blocks.get(number)
        if block is None:
            if len(self._blocks) >= _CACHED_BLOCKS:
                self._blocks.clear()
            block = self._blocks[number] = _Block(self._open_intervals(number * _BLOCK, (number + 1) * _BLOCK))
        return block

    def _open_intervals(self, since: int, until: int) -> Iterator[_Interval]:
        for begins, ends, offset in self._steady_stretches(since, until):
            # The day before may have a night shift that reaches into the stretch.
            for day in range(max(0, (begins + offset) // _DAY - 1), min(_LAST_DAY, (ends + offset) // _DAY + 1)):
                if not self._is_holiday(date.fromordinal(day + 1)):
                    midnight = day * _DAY - offset
                    for opens, closes in self._week[day % 7]:
                        yield max(begins, midnight + opens), min(ends, midnight + closes)

    def _steady_stretches(self, since: int, until: int) -> Iterator[tuple[int, int, int]]:
        """Cut the time wherever the clocks change, and give each piece with its offset from UTC."""
        offset = self._offset(since)
        for day in range(since, until, _DAY):
            if self._offset(day + _DAY) != offset:
                before, after = day, day + _DAY
                while after - before > 1:
                    middle = (before + after) // 2
                    before, after = (middle, after) if self._offset(middle) == offset else (before, middle)
                yield since, after, offset
                since, offset = after, self._offset(after)
        yield since, until, offset

    def _offset(self, moment: int) -> int:
        representable = min(max(moment, _DAY), (_LAST_DAY - 1) * _DAY)
        return ((_ORIGIN + _TICK * representable).astimezone(self._zone).utcoffset() or timedelta(0)) // _TICK


class _Block:
    """About a year of open intervals, with the working time before each."""

    def __init__(self, intervals: Iterable[_Interval]) -> None:
        merged = _merge(intervals)
        self._opens = [opens for opens, _ in merged]
        self._before = list(accumulate((closes - opens for opens, closes in merged), initial=0))
        self.total = self._before[-1]

    def worked_by(self, moment: int) -> int:
        index = bisect_right(self._opens, moment) - 1
        return 0 if index < 0 else min(self._before[index] + moment - self._opens[index], self._before[index + 1])

    def between(self, since: int, until: int) -> Iterator[_Interval]:
        for index in range(max(0, bisect_right(self._opens, since) - 1), bisect_left(self._opens, until)):
            opens = self._opens[index]
            yield max(since, opens), min(until, opens + self._before[index + 1] - self._before[index])

    def moment_of(self, work: int) -> int:
        index = bisect_left(self._before, work) - 1
        return self._opens[index] + work - self._before[index]


def _merge(intervals: Iterable[_Interval]) -> list[_Interval]:
    merged: list[_Interval] = []
    for begins, ends in sorted(intervals):
        if merged and begins <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], ends))
        elif begins < ends:
            merged.append((begins, ends))
    return merged


def _instant(moment: datetime, name: str) -> int:
    if not isinstance(moment, datetime) or moment.utcoffset() is None:
        raise ValueError(f"{name} should be a datetime with a time zone, not {moment!r}")
    return (moment - _ORIGIN) // _TICK


def _read_pauses(pauses: _Pauses) -> list[_Interval]:
    intervals = []
    for pause in pauses:
        try:
            paused, resumed = pause
        except (TypeError, ValueError):
            raise ValueError(f"a pause should be a pair (paused, resumed), not {pause!r}") from None
        begins, ends = _instant(paused, "the start of a pause"), _instant(resumed, "the end of a pause")
        if ends < begins:
            raise ValueError(f"the pause from {paused.isoformat()} ends before it starts, at {resumed.isoformat()}")
        intervals.append((begins, ends))
    return _merge(intervals)


def _read_zone(zone: str) -> ZoneInfo:
    try:
        return ZoneInfo(zone)
    except (ZoneInfoNotFoundError, ValueError, TypeError, OSError):
        raise ValueError(f"unknown time zone {zone!r}; use a name such as 'Europe/Berlin' or 'UTC'") from None


def _read_week(hours: Mapping[str, Iterable[str]]) -> list[list[_Interval]]:
    if not isinstance(hours, Mapping):
        raise ValueError(f"hours should map days to spans, such as {{'mon': ['09:00-17:00']}}, not {hours!r}")
    for day, spans in hours.items():
        if day not in _WEEKDAYS:
            raise ValueError(f"unknown day {day!r}; choose from {', '.join(_WEEKDAYS)}")
        if isinstance(spans, str) or not isinstance(spans, Iterable):
            raise ValueError(f"{day}: should be a list of spans, such as ['09:00-17:00'], not {spans!r}")
    week = [[_read_span(day, span) for span in hours.get(day, ())] for day in _WEEKDAYS]
    if not any(week):
        raise ValueError("the calendar is never open; give at least one day a span")
    return week


def _read_span(day: str, span: str) -> _Interval:
    match = _SPAN.fullmatch(span.strip()) if isinstance(span, str) else None
    if match is None:
        raise ValueError(f"{day}: {span!r} is not a span such as '09:00-17:00', '22:00-06:00' or '00:00-24:00'")
    opens, closes = ((int(match[group]) * 60 + int(match[group + 1])) * _MINUTE for group in (1, 3))
    return opens, closes if closes > opens else closes + _DAY


def _read_region(country: str | None, subdivision: str | None) -> tuple[str, str | None] | None:
    if country is None:
        if subdivision is not None:
            raise ValueError(f"the subdivision {subdivision!r} needs its country")
        return None
    import holidays  # takes a while, and most calendars do without

    code = str(country).strip().upper()
    try:
        if not re.fullmatch("[A-Z]{2,3}", code):
            raise NotImplementedError
        known = holidays.country_holidays(code)
    except NotImplementedError:
        raise ValueError(f"unknown country {country!r}; use an ISO 3166 code such as 'DE' or 'US'") from None
    if subdivision is None:
        return code, None
    names = {name.upper(): name for name in (*known.subdivisions, *known.subdivisions_aliases)}
    if (name := names.get(str(subdivision).strip().upper().removeprefix(f"{code}-"))) is None:
        choices = f"choose from {', '.join(known.subdivisions)}" if names else "it has none with holidays of its own"
        raise ValueError(f"unknown subdivision {subdivision!r} of {code}; {choices}")
    return code, name


def _public_holidays(country: str, subdivision: str | None, year: int) -> dict[date, str]:
    import holidays

    return dict(sorted(holidays.country_holidays(country, subdivision, years=year, language="en_US").items()))


def _read_holidays(holidays: Iterable[date]) -> Container[date]:
    if isinstance(holidays, str) or not isinstance(holidays, Iterable):
        raise ValueError(f"holidays should be a list of dates, not {holidays!r}")
    days = list(holidays)
    for day in days:
        if not isinstance(day, date) or isinstance(day, datetime):
            raise ValueError(f"a holiday should be a date, not {day!r}")
    # A country's calendar from the `holidays` package is a mapping that fills in each year only when asked about it.
    return holidays if isinstance(holidays, Mapping) else frozenset(days)
