from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from slackwater.calendars import Calendar

DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
ALWAYS = {day: ["00:00-24:00"] for day in DAYS}
MINUTE = timedelta(minutes=1)
at = datetime.fromisoformat


def weekdays(*spans):
    return {day: list(spans) for day in DAYS[:5]}


def test_midnight_costs_no_minute():
    due = Calendar("Europe/Berlin", ALWAYS).due(at("2027-01-12T22:30+01:00"), 240 * MINUTE)
    assert due.isoformat() == "2027-01-13T02:30:00+01:00"


def test_opening_hours_follow_the_local_clock_when_it_goes_forward():
    desk = Calendar("America/New_York", weekdays("09:00-17:00"))
    assert desk.due(at("2027-03-12T15:00-05:00"), 240 * MINUTE) == at("2027-03-15T11:00-04:00")


def test_only_minutes_that_really_pass_count():
    desk = Calendar("America/New_York", ALWAYS)
    assert desk.due(at("2027-03-13T23:00-05:00"), 240 * MINUTE) == at("2027-03-14T04:00-04:00")
    local = ZoneInfo("America/New_York")
    assert desk.elapsed(datetime(2027, 11, 7, tzinfo=local), datetime(2027, 11, 8, tzinfo=local)) == 25 * 60 * MINUTE


def test_a_due_time_in_the_repeated_hour_compares_as_the_instant_it_is():
    desk, start = Calendar("America/New_York", ALWAYS), at("2027-11-07T00:30-04:00")
    first, second = desk.due(start, 60 * MINUTE), desk.due(start, 120 * MINUTE)
    assert (first, second - first) == (at("2027-11-07T05:30Z"), 60 * MINUTE)


def test_a_pause_gives_back_only_the_open_minutes_inside_it():
    desk = Calendar("Europe/London", weekdays("09:00-12:00", "13:00-17:00"), holidays=[date(2027, 5, 3)])
    opened, pause = at("2027-04-30T11:00+01:00"), (at("2027-04-30T15:00+01:00"), at("2027-05-04T10:00+01:00"))
    assert desk.elapsed(opened, pause[1], pauses=[pause]) == 180 * MINUTE
    assert desk.due(opened, 360 * MINUTE, pauses=[pause]) == at("2027-05-04T14:00+01:00")


def test_a_new_target_counts_from_the_opening_and_keeps_the_pause():
    desk, opened = Calendar("UTC", weekdays("08:00-18:00")), at("2027-02-02T09:00Z")
    pauses = [(at("2027-02-02T10:00Z"), at("2027-02-02T13:00Z"))]
    assert desk.due(opened, 960 * MINUTE, pauses) == at("2027-02-03T18:00Z")
    assert desk.elapsed(opened, at("2027-02-02T13:30Z"), pauses) == 90 * MINUTE
    assert desk.due(opened, 240 * MINUTE, pauses) == at("2027-02-02T16:00Z")


def test_a_night_shift_belongs_to_the_day_on_which_it_starts():
    opened, nights = at("2027-02-06T04:30+01:00"), weekdays("22:00-06:00")
    assert Calendar("Europe/Warsaw", nights).due(opened, 180 * MINUTE) == at("2027-02-08T23:30+01:00")
    friday_off = Calendar("Europe/Warsaw", nights, holidays=[date(2027, 2, 5)])
    assert friday_off.due(opened, 180 * MINUTE) == at("2027-02-09T01:00+01:00")


def test_time_spent_resolved_does_not_count():
    desk, opened = Calendar("UTC", weekdays("09:00-17:00")), at("2027-02-08T09:00Z")
    resolved = (at("2027-02-08T11:30Z"), at("2027-02-11T16:00Z"))
    assert desk.elapsed(opened, resolved[1], [resolved]) == 150 * MINUTE
    assert desk.due(opened, 240 * MINUTE, [resolved]) == at("2027-02-12T09:30Z")


def test_ten_years_add_up_to_their_weeks():
    desk, monday = Calendar("Europe/Berlin", weekdays("09:00-17:00")), at("2017-01-02T00:00+01:00")
    assert desk.elapsed(monday, monday + timedelta(weeks=522)) == timedelta(hours=40 * 522)
    assert desk.due(monday, timedelta(hours=40 * 522)) == at("2027-01-01T17:00+01:00")


def test_a_desk_that_never_closes_counts_every_microsecond_of_any_year():
    desk, start = Calendar("Australia/Lord_Howe", ALWAYS), at("2019-06-01T10:00:00.000001Z")
    for days in range(0, 1500, 7):
        span = timedelta(days=days, microseconds=days)
        assert (desk.elapsed(start, start + span), desk.due(start, span)) == (span, start + span)


def test_nothing_is_worked_in_no_time_or_backwards():
    desk, sunday = Calendar("UTC", weekdays("09:00-17:00")), at("2027-02-07T12:00Z")
    assert desk.due(sunday, timedelta(0)) == sunday
    assert desk.elapsed(sunday, sunday - timedelta(days=5)) == timedelta(0)


def test_holidays_may_be_a_mapping_that_answers_on_demand():
    class NewYears(dict):
        def __contains__(self, day):
            return (day.month, day.day) == (1, 1)

    desk = Calendar("UTC", ALWAYS, holidays=NewYears())
    assert desk.due(at("2030-12-31T23:00Z"), 120 * MINUTE) == at("2031-01-02T01:00Z")


@pytest.mark.parametrize(
    ("country", "subdivision", "day", "closed"),
    [
        ("DE", "BY", "2027-01-06", True),
        ("de", "de-by", "2027-01-06", True),
        ("DE", "Bayern", "2027-01-06", True),
        ("DE", "BE", "2027-01-06", False),
        ("DE", None, "2027-01-06", False),
        ("DE", None, "2038-04-26", True),  # the Monday of the latest Easter there can be
        ("GB", "ENG", "2027-05-03", True),
        ("US", None, "2027-12-31", True),  # in place of the next year's first day, a Saturday
        ("SE", None, "2027-02-07", False),  # a plain Sunday
    ],
)
def test_public_holidays_close_the_day_in_their_region(country, subdivision, day, closed):
    desk, midnight = Calendar("UTC", ALWAYS, country=country, subdivision=subdivision), at(f"{day}T00:00Z")
    assert desk.elapsed(midnight, midnight + timedelta(days=1)) == timedelta(days=not closed)
    assert (midnight.date() in desk.public_holidays(midnight.year)) == closed


def test_public_holidays_and_ones_own_add_up():
    desk = Calendar("UTC", ALWAYS, [date(2027, 12, 24)], country="DE")
    assert desk.due(at("2027-12-23T23:00Z"), 120 * MINUTE) == at("2027-12-27T01:00Z")


@pytest.mark.parametrize(
    ("country", "subdivision", "message"),
    [
        ("XX", None, "unknown country 'XX'"),
        ("utils", None, "unknown country"),
        ("DE", "Texas", "unknown subdivision 'Texas' of DE; choose from BB, BE"),
        (None, "BY", "needs its country"),
    ],
)
def test_an_unknown_region_is_refused(country, subdivision, message):
    with pytest.raises(ValueError, match=message):
        Calendar("UTC", ALWAYS, country=country, subdivision=subdivision)


def test_a_desk_that_never_closes_has_one_span_over_years():
    start, end = at("2026-06-01T10:00Z"), at("2029-06-01T10:00Z")
    assert Calendar("Europe/Berlin", ALWAYS).spans(start, end) == [(start, end)]
    assert Calendar("Europe/Berlin", ALWAYS).spans(end, start) == []


# Each is shortly before the clocks change: by an hour, by half an hour, at midnight, and by a whole day.
CLOCK_CHANGES = [
    ("Europe/Berlin", "2027-03-26"),
    ("Europe/Berlin", "2027-10-29"),
    ("Australia/Lord_Howe", "2024-04-05"),
    ("America/Sao_Paulo", "2018-02-16"),
    ("America/Sao_Paulo", "2018-11-02"),
    ("Pacific/Apia", "2011-12-28"),
    ("Asia/Kathmandu", "2027-01-01"),
]
WINDOW = 4 * 24 * 60
minutes = st.integers(0, WINDOW)
clock_times = st.sampled_from([0, 30, 105, 120, 135, 150, 180, 540, 1020, 1320, 1410]) | st.integers(0, 1439)
spans = st.tuples(clock_times, clock_times | st.just(1440))


def is_open(local, week, holidays):
    minute = local.hour * 60 + local.minute
    today, yesterday = local.date(), local.date() - timedelta(days=1)
    return any(
        opens <= minute_of_day < (closes if closes > opens else closes + 1440)
        for day, minute_of_day in [(today, minute), (yesterday, minute + 1440)]
        if day not in holidays
        for opens, closes in week[day.weekday()]
    )


@given(
    place=st.sampled_from(CLOCK_CHANGES),
    week=st.lists(st.lists(spans, max_size=3), min_size=7, max_size=7).filter(any),
    days_off=st.sets(st.integers(-1, 4), max_size=2),
    pauses=st.lists(st.tuples(minutes, minutes).map(sorted), max_size=3),
    start=st.integers(0, 1440),
    data=st.data(),
)
def test_it_agrees_with_counting_minute_by_minute(place, week, days_off, pauses, start, data):
    zone, origin = place[0], at(place[1]).replace(tzinfo=UTC)
    holidays = {origin.date() + timedelta(days=day) for day in days_off}
    hours = {
        day: [f"{a // 60:02}:{a % 60:02}-{b // 60:02}:{b % 60:02}" for a, b in day_spans]
        for day, day_spans in zip(DAYS, week, strict=True)
    }
    desk = Calendar(zone, hours, holidays)

    def moment(minute):
        return (origin + minute * MINUTE).astimezone(ZoneInfo(zone))

    worked = [
        minute
        for minute in range(start, WINDOW)
        if is_open(moment(minute), week, holidays) and not any(a <= minute < b for a, b in pauses)
    ]
    paused = [(moment(a), moment(b)) for a, b in pauses]
    for end in (data.draw(minutes), WINDOW):
        assert desk.elapsed(moment(start), moment(end), paused) == sum(minute < end for minute in worked) * MINUTE
    spanned = [
        minute
        for opens, closes in desk.spans(moment(start), moment(WINDOW))
        for minute in range((opens - origin) // MINUTE, (closes - origin) // MINUTE)
    ]
    assert spanned == [minute for minute in range(start, WINDOW) if is_open(moment(minute), week, holidays)]
    for count in range(len(worked), 0, -37):
        assert desk.due(moment(start), count * MINUTE, paused) == origin + (worked[count - 1] + 1) * MINUTE


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("Europe/Atlantis", ALWAYS), "unknown time zone 'Europe/Atlantis'"),
        (("Europe", ALWAYS), "unknown time zone"),
        (("", ALWAYS), "unknown time zone"),
        ((None, ALWAYS), "unknown time zone"),
        (("UTC", ["09:00-17:00"]), "hours should map days to spans"),
        (("UTC", {"monday": ["09:00-17:00"]}), "unknown day 'monday'"),
        (("UTC", {"mon": "09:00-17:00"}), "mon: should be a list of spans"),
        (("UTC", {"tue": ["9-17"]}), "tue: '9-17' is not a span"),
        (("UTC", {"tue": ["09:00-24:01"]}), "is not a span"),
        (("UTC", {"tue": ["24:00-06:00"]}), "is not a span"),
        (("UTC", {"tue": ["09:60-17:00"]}), "is not a span"),
        (("UTC", {"tue": [9]}), "is not a span"),
        (("UTC", {}), "never open"),
        (("UTC", {"mon": []}), "never open"),
        (("UTC", ALWAYS, ["2027-01-01"]), "a holiday should be a date"),
        (("UTC", ALWAYS, [at("2027-01-01T00:00Z")]), "a holiday should be a date"),
        (("UTC", ALWAYS, date(2027, 1, 1)), "holidays should be a list"),
    ],
)
def test_a_bad_calendar_is_refused_with_the_cause(arguments, message):
    with pytest.raises(ValueError, match=message):
        Calendar(*arguments)


NOON, NAIVE = at("2027-01-04T12:00Z"), at("2027-01-04T12:00")


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("due", (NAIVE, MINUTE), "start should be a datetime with a time zone"),
        ("elapsed", (NOON, NAIVE), "end should be a datetime with a time zone"),
        ("due", (NOON, -MINUTE), "target should be a timedelta of zero or more"),
        ("due", (NOON, 4), "target should be a timedelta"),
        ("due", (NOON, timedelta.max), "year 9999"),
        ("due", (NOON, MINUTE, [(NOON, None)]), "the end of a pause should be a datetime"),
        ("due", (NOON, MINUTE, (NOON, NOON)), "a pause should be a pair"),
        ("elapsed", (NOON, NOON, [(NOON, NOON - MINUTE)]), "ends before it starts"),
    ],
)
def test_a_bad_question_is_refused_with_the_cause(method, arguments, message):
    with pytest.raises(ValueError, match=message):
        getattr(Calendar("UTC", ALWAYS), method)(*arguments)
