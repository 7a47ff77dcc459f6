import io
from datetime import date, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from cmdb.models import Demand, Process, Uplift
from cmdb.planning.demand import forecast, forecasts, observed
from cmdb.planning.timeline import Timeline
from core.importing import Options, import_file
from core.models import Calendar, Event
from tests.apps.making import api_client, at, demand, user
from tests.apps.making.estate import uplift

pytestmark = pytest.mark.django_db

NOW = "2027-02-01T09:00"
WEEK = 24 * 7


def process(name="Rides", **fields):
    return Process.objects.create(name=name, penalty=1, **fields)


def hourly(of, now=NOW):
    """Expected arrivals an hour, in each slot."""
    timeline = Timeline.from_moment(at(now))
    return {timeline.moment(slot): 4 * value for slot, value in enumerate(forecast(of, timeline).arrivals)}


def office(start):
    return 100 if start.weekday() < 5 else 40 if start.weekday() == 5 else 10


@pytest.mark.parametrize(
    ("zone", "now"),
    [
        ("America/New_York", "2027-03-11T00:00"),  # the clocks go forward in the week ahead
        ("America/New_York", "2027-03-18T00:00"),  # and went in the week before
        ("America/New_York", "2027-11-04T00:00"),  # back
        ("America/New_York", "2027-11-11T00:00"),
        ("Australia/Sydney", "2027-04-01T00:00"),
    ],
)
def test_the_shape_follows_the_processs_own_clock(zone, now):
    def on_the_clock(start):
        return 10 + start.astimezone(ZoneInfo(zone)).hour

    rides = process(time_zone=zone)
    demand(rides, on_the_clock, until=now, hours=3 * WEEK)
    expected = hourly(rides, now)
    assert expected == pytest.approx({when: on_the_clock(when) for when in expected}, rel=1e-3)


def test_hours_of_utc_keep_their_edges_in_a_zone_at_an_odd_offset():
    rides = process(time_zone="Asia/Kathmandu")
    demand(rides, lambda start: 40 * (start.hour == 8), hours=2 * WEEK)
    expected = hourly(rides)
    assert expected == pytest.approx({when: 40 * (when.hour == 8) for when in expected}, abs=1e-3)


@pytest.mark.parametrize("minutes", [1, 7, 15, 50, 90, 1440, 10_080, 527_040])
@pytest.mark.parametrize("until", [NOW, "2015-06-03T17:23"])
def test_intervals_of_any_length_and_age_give_their_rate(minutes, until):
    rides = process()
    starts = (at(until) - timedelta(minutes=back * minutes) for back in range(1, 6 if minutes > 1440 else 40))
    Demand.objects.bulk_create(
        Demand(process=rides, starts_at=s, minutes=minutes, arrivals=2 * minutes) for s in starts
    )
    assert list(hourly(rides).values()) == pytest.approx([120] * 4 * WEEK)


def test_the_interval_that_has_just_begun_is_enough():
    rides = process()
    Demand.objects.create(process=rides, starts_at=at(NOW), minutes=60, arrivals=8)
    assert set(hourly(rides).values()) == {8}


def test_a_trend_of_long_ago_is_not_carried_on_for_years():
    rides, until = process(), "2015-01-31T00:00"
    demand(rides, lambda start: 200 + 2 * (start - at(until)).days, until=until, hours=6 * WEEK)
    assert 190 < max(hourly(rides).values()) < 260


def test_a_holiday_without_precedent_is_like_a_sunday_and_only_in_its_region():
    bavaria, berlin = (process(region, country="DE", subdivision=region) for region in ("BY", "BE"))
    now = "2027-05-24T00:00"  # Corpus Christi is on Thursday
    for each in (bavaria, berlin):
        demand(each, office, until="2027-05-03T00:00", hours=3 * WEEK)
    assert [hourly(each, now)[at("2027-05-27T12:00")] for each in (bavaria, berlin)] == pytest.approx([10, 100])
    assert forecast(bavaria, Timeline.from_moment(at(now))).holidays == [(date(2027, 5, 27), "Corpus Christi", 0)]


def test_past_holidays_leave_their_weekday_alone_and_foretell_the_next():
    closed = [date(2027, 1, 19), date(2027, 1, 26), date(2027, 2, 4)]
    rides = process(calendar=Calendar.objects.create(name="Works", monday="09:00-17:00", holidays=closed))
    demand(rides, lambda start: start.hour if start.date() in closed else office(start), hours=3 * WEEK)
    expected = hourly(rides)
    assert [expected[at(f"2027-02-0{day}T17:00")] for day in (2, 3, 4, 5)] == pytest.approx(
        [100, 100, 17, 100], rel=0.03
    )


def test_the_same_holiday_a_year_ago_counts_at_todays_level():
    rides = process(country="US")
    thanksgiving, veterans = date(2026, 11, 26), date(2027, 11, 11)
    demand(rides, lambda start: 300 if start.date() == thanksgiving else 100, "2026-12-10T00:00", 4 * WEEK)
    demand(rides, lambda start: 20 if start.date() == veterans else 200, "2027-11-22T00:00", 3 * WEEK)
    expected = hourly(rides, "2027-11-22T00:00")
    assert [expected[at(f"2027-11-{day}T12:00")] for day in (24, 25)] == pytest.approx([200, 600])


def test_uplifts_multiply_for_their_processes_and_their_minutes():
    rides, other = process(), process("Other")
    for each in (rides, other):
        demand(each, lambda start: 100)
    uplift(50, "2027-02-02T12:05", "2027-02-02T14:00", rides)
    uplift(-20, "2027-02-02T13:00", "2027-02-02T15:00")
    times = [at(f"2027-02-02T{time}") for time in ("11:45", "12:00", "12:15", "13:00", "14:00", "15:00")]
    assert [hourly(rides)[time] for time in times] == pytest.approx([100, 100 + 100 / 3, 150, 120, 80, 100])
    assert [hourly(other)[time] for time in times] == pytest.approx([100, 100, 100, 80, 80, 100])


@pytest.mark.parametrize("percent", [200, -100])
def test_a_past_uplift_is_taken_out_of_the_history(percent):
    rides = process()
    sale = uplift(percent, "2027-01-24T00:00", NOW)
    demand(rides, lambda start: 100 * (sale.factor if start >= sale.starts_at else 1), hours=3 * WEEK)
    assert list(hourly(rides).values()) == pytest.approx([100] * 4 * WEEK)


@pytest.mark.parametrize("luck", [0, 0.2])
def test_the_spread_is_that_of_the_level_without_the_noise_of_counting(luck):
    rides, rng = process(), np.random.default_rng(1)
    demand(rides, lambda start: rng.poisson(40 * rng.normal(1, luck)), hours=8 * WEEK)
    assert forecast(rides, Timeline.from_moment(at(NOW))).spread == pytest.approx(luck, abs=0.05)


def test_many_processes_take_four_queries_and_get_their_own_forecasts(django_assert_max_num_queries):
    calendar = Calendar.objects.create(name="Works", holidays=[date(2027, 1, 27), date(2027, 2, 4)])
    for size in range(5):
        demand(process(str(size), calendar=calendar), lambda start, size=size: 4 * size, hours=size and WEEK)
    rows = list(Process.objects.all())
    with django_assert_max_num_queries(4):
        made = forecasts(rows, Timeline.from_moment(at(NOW)))
    assert [set(made[row].arrivals) for row in rows] == [{0}, {1}, {2}, {3}, {4}]


def test_only_intervals_wholly_inside_a_span_are_observed():
    rides = process()
    demand(rides, lambda start: start.hour)
    found = observed(rides, at("2027-02-01T05:30"), at("2027-02-01T08:59"))
    assert found == [(at(f"2027-02-01T0{hour}:00"), at(f"2027-02-01T0{hour + 1}:00"), hour) for hour in (6, 7)]


def test_the_forecast_is_read_over_rest_and_drawn_on_the_page(shop, pages):
    Process.objects.update(calendar=Calendar.objects.create(name="Stocktaking", holidays=[date(2027, 2, 4)]))
    sale = uplift(50, "2027-02-01T09:00", "2027-02-02T00:00")
    made = api_client(user("viewer")).get(f"/api/v1/processes/{shop.orders.pk}/forecast/").json()
    assert (at(made["starts_at"]), made["slot_minutes"], made["arrivals"][:2]) == (
        at("2027-02-01T08:45"),
        15,
        [25, 37.5],
    )
    assert all(low <= mean <= high for low, mean, high in zip(made["low"], made["arrivals"], made["high"], strict=True))
    assert (made["uplifts"], made["holidays"][0]["day"]) == ([sale.pk], "2027-02-04")
    page = pages.get(shop.orders.get_absolute_url()).text
    assert all(text in page for text in ("<title>Sale +50%</title>", "Stocktaking, forecast like a day of rest"))


@pytest.mark.parametrize(
    ("body", "field", "reason"),
    [
        ({"time_zone": "Mars/Olympus"}, "time_zone", "no time zone"),
        ({"country": "Germany"}, "country", "such as DE"),
        ({"country": "XX"}, "country", "such as DE"),
        ({"subdivision": "BY"}, "country", "needs its country"),
        ({"country": "de", "subdivision": "Bavaria"}, "subdivision", "BW, BY"),
    ],
)
def test_an_unknown_place_is_refused(shop, api, pages, body, field, reason):
    [error] = api.patch(f"/api/v1/processes/{shop.orders.pk}/", body).json()["errors"]
    assert (error["field"], reason in error["detail"]) == (field, True)
    form = {"name": "Orders", "penalty": 1, "steps-TOTAL_FORMS": 0, "steps-INITIAL_FORMS": 0}
    assert reason in pages.post(shop.orders.get_absolute_url(), form | body).text


def test_every_change_of_an_uplift_is_an_event(shop, api, pages, manager):
    sale = {"name": "Sale", "percent": 10, "starts_at": "2027-02-02T00:00Z", "ends_at": "2027-02-03T00:00Z"}
    assert api.post("/api/v1/uplifts/", sale | {"ends_at": sale["starts_at"]}).status_code == 400
    assert api.post("/api/v1/uplifts/", sale | {"percent": -101}).status_code == 400
    first, second, third = (
        api.post("/api/v1/uplifts/", sale | {"processes": [shop.orders.pk]}).json()["id"] for _ in range(3)
    )
    assert api.delete(f"/api/v1/processes/{shop.orders.pk}/").status_code == 409
    api.patch(f"/api/v1/uplifts/{first}/", {"percent": 20})
    api.delete(f"/api/v1/uplifts/{first}/")
    pages.post(f"/admin/cmdb/uplift/{second}/delete/", {"post": "yes"})
    pages.post("/admin/cmdb/uplift/", {"action": "delete_selected", "_selected_action": third, "post": "yes"})
    events = Event.objects.filter(name="demand.uplift_changed", user=manager).order_by("id")
    assert [event.details["deleted"] for event in events] == [False] * 4 + [True] * 3
    assert not Uplift.objects.exists()


@pytest.mark.parametrize("dry_run", [False, True])
def test_an_import_is_an_event(shop, dry_run):
    file = io.BytesIO(b"timestamp,value\n2027-02-01 06:00,5\n2027-02-01 07:00,6\n")
    import_file("demand", file, "orders.csv", Options(process="Orders", dry_run=dry_run))
    assert [event.subject for event in Event.objects.filter(name="demand.imported")] == [shop.orders] * (not dry_run)
