from datetime import timedelta
from functools import partial
from importlib import import_module

import pytest
from django.apps import apps

from core.models import Calendar
from core.models.calendars import DAYS
from tests.apps.making import at, ticket
from tickets.actions import work
from tickets.models import SLA, Ticket

pytestmark = pytest.mark.django_db


def promise(minutes, hours, zone="UTC", **calendar):
    weekdays = Calendar.objects.create(name="Desk", time_zone=zone, **dict.fromkeys(DAYS[:5], hours), **calendar)
    SLA.objects.update(calendar=weekdays)
    SLA.objects.filter(priority=3).update(target_minutes=minutes)
    return weekdays


def due(of):
    of.refresh_from_db()
    return (of.due_at + timedelta(seconds=1)).replace(second=0, microsecond=0)


def test_a_pause_gives_back_only_the_open_minutes_inside_it(desk, clock):
    promise(360, "09:00-12:00, 13:00-17:00", "Europe/London", holidays=["2027-05-03"])
    paused = ticket(desk.mail, opened_at=at("2027-04-30T11:00+01:00"))
    clock.set("2027-04-30T15:00+01:00")
    work.pause(None, paused)
    clock.set("2027-05-04T10:00+01:00")
    assert paused.resolution.left.total_seconds() == pytest.approx(180 * 60, abs=1)
    work.resume(None, paused)
    assert due(paused) == at("2027-05-04T14:00+01:00")


def test_a_new_priority_counts_from_the_opening_and_keeps_the_pause(desk, clock, api):
    promise(960, "08:00-18:00")
    SLA.objects.filter(priority=1).update(target_minutes=240)
    raised = ticket(desk.mail, opened_at=at("2027-02-02T09:00"))
    raised.pauses.create(starts_at=at("2027-02-02T10:00"), ends_at=at("2027-02-02T13:00"))
    raised.save()
    assert due(raised) == at("2027-02-03T18:00")
    clock.set("2027-02-02T13:30")
    assert api.patch(f"/api/v1/tickets/{raised.pk}/", {"priority": 1}).json()["due_at"] == "2027-02-02T16:00:00Z"


def test_time_spent_resolved_does_not_count(desk, clock):
    promise(240, "09:00-17:00")
    reopened = ticket(desk.mail, opened_at=at("2027-02-08T09:00"))
    clock.set("2027-02-08T11:30")
    work.resolve(None, reopened)
    clock.set("2027-02-11T16:00")
    work.reopen(None, reopened)
    assert due(reopened) == at("2027-02-12T09:30")


def test_resolving_a_paused_ticket_is_no_breach(desk, clock):
    waiting = ticket(desk.mail, priority=1)
    work.pause(None, waiting)
    clock.set("2027-02-05T09:00")
    work.resolve(None, waiting)
    assert waiting.resolved_at < waiting.due_at


def test_editing_a_contract_moves_open_tickets_and_leaves_resolved_ones(desk, api):
    still_open, resolved = (ticket(desk.mail, priority=1, opened_at=at("2027-02-01T08:00")) for _ in range(2))
    work.resolve(None, resolved)
    api.patch(f"/api/v1/slas/{desk.urgent.pk}/", {"target_minutes": 30})
    assert (due(still_open), due(resolved)) == (at("2027-02-01T08:30"), at("2027-02-01T09:30"))


def test_editing_a_calendar_moves_open_tickets(desk, api):
    calendar = promise(60, "09:00-17:00")
    waiting = ticket(desk.mail, opened_at=at("2027-02-01T08:00"))
    api.patch(f"/api/v1/calendars/{calendar.pk}/", {"holidays": ["2027-02-01"]})
    assert due(waiting) == at("2027-02-02T10:00")


ALL_WEEK = {"saturday": "00:00-24:00", "sunday": "00:00-24:00"}


@pytest.mark.parametrize(
    ("zone", "hours", "more", "opened", "minutes", "expected"),
    [
        ("Europe/Berlin", "00:00-24:00", ALL_WEEK, "2027-01-12T22:30+01:00", 240, "2027-01-13T02:30+01:00"),
        ("America/New_York", "09:00-17:00", {}, "2027-03-12T15:00-05:00", 240, "2027-03-15T11:00-04:00"),
        ("America/New_York", "00:00-24:00", ALL_WEEK, "2027-03-13T23:00-05:00", 240, "2027-03-14T04:00-04:00"),
        ("Europe/Warsaw", "22:00-06:00", {}, "2027-02-06T04:30+01:00", 180, "2027-02-08T23:30+01:00"),
        ("UTC", "09:00-17:00", {"country": "gb", "subdivision": "ENG"}, "2027-03-25T16:00Z", 120, "2027-03-30T10:00Z"),
    ],
    ids=["midnight", "office hours as clocks go forward", "real minutes as they do", "night shift", "Easter"],
)
def test_a_calendar_entered_over_rest_gives_the_due_time(
    desk, api, clock, zone, hours, more, opened, minutes, expected
):
    clock.set("2027-04-01T00:00")
    week = {"name": "Desk", "time_zone": zone, **dict.fromkeys(DAYS[:5], hours), **more}
    terms = {"calendar": api.post("/api/v1/calendars/", week).json()["id"], "target_minutes": minutes}
    api.patch(f"/api/v1/slas/{desk.urgent.pk}/", terms)
    body = {"title": "Help", "customer": desk.customer.pk, "priority": 1, "opened_at": opened}
    assert at(api.post("/api/v1/tickets/", body).json()["due_at"]) == at(expected)


@pytest.mark.parametrize(
    ("region", "field"), [({"country": "XX"}, "country"), ({"country": "DE", "subdivision": "TX"}, "subdivision")]
)
def test_an_unknown_region_names_its_field(api, region, field):
    refusal = api.post("/api/v1/calendars/", {"name": "Desk", "monday": "09:00-17:00", **region}).json()
    assert [error["field"] for error in refusal["errors"]] == [field]


def test_a_pause_after_the_breach_neither_undoes_it_nor_adds_to_it(desk, clock):
    late = ticket(desk.mail, priority=1, opened_at=at("2027-02-01T07:00"))
    clock.set("2027-02-01T09:00")
    work.pause(None, late)
    clock.set("2027-02-01T15:00")
    work.resolve(None, late)
    assert (late.resolution.late, round(late.resolution.left.total_seconds() / 60)) == (True, -30)


@pytest.mark.parametrize(
    "act", [work.start, work.resolve, partial(work.comment, text="On it")], ids=["start", "resolve", "comment"]
)
@pytest.mark.parametrize(("when", "late"), [("09:29", False), ("09:31", True)])
def test_the_first_sign_of_work_is_the_response(desk, clock, act, when, late):
    SLA.objects.update(response_minutes=30)
    clock.set("2027-02-01T09:00")
    asked = ticket(desk.mail, agent=desk.ann)
    work.comment(None, asked, text="Any news?", from_customer=True)
    assert asked.responded_at is None
    clock.set(f"2027-02-01T{when}")
    act(None, asked)
    clock.set("2027-02-01T12:00")
    work.comment(None, asked, text="Later")
    assert (f"{asked.responded_at:%H:%M}", asked.response.late) == (when, late)


def test_a_response_during_a_pause_is_in_time(desk, clock):
    SLA.objects.update(response_minutes=30)
    work.pause(None, asked := ticket(desk.mail))
    clock.set("2027-02-03T09:00")
    work.comment(None, asked, text="Still waiting for the supplier")
    assert (asked.response.late, round(asked.response.left.total_seconds() / 60)) == (False, 30)


def test_a_new_priority_moves_a_response_that_is_owed_and_not_one_that_was_given(desk, clock, api):
    (
        SLA.objects.filter(priority=3).update(response_minutes=120),
        SLA.objects.filter(priority=1).update(response_minutes=10),
    )
    answered, waiting = (ticket(desk.mail, opened_at=at("2027-02-01T08:00")) for _ in range(2))
    work.comment(None, answered, text="On it")
    dues = [
        api.patch(f"/api/v1/tickets/{one.pk}/", {"priority": 1}).json()["response_due_at"]
        for one in (answered, waiting)
    ]
    assert dues == ["2027-02-01T10:00:00Z", "2027-02-01T08:10:00Z"]


def test_a_target_that_its_calendar_can_never_reach_is_refused(desk, api):
    ticket(desk.mail, priority=1, opened_at=at("9900-01-01T00:00"))  # near the end of time, which keeps this quick
    hardly_open = Calendar.objects.create(name="Brief", monday="09:00-09:01")
    response = api.patch(f"/api/v1/slas/{desk.urgent.pk}/", {"calendar": hardly_open.pk, "target_minutes": 527_040})
    assert (response.status_code, SLA.objects.get(priority=1).calendar) == (409, None)


def test_an_upgrade_holds_no_response_against_a_ticket_that_was_taken_up_elsewhere(desk, api):
    ticket(desk.mail, agent=desk.ann, status="started", started_at=at("2027-02-01T08:59:30"), priority=1)
    ticket(desk.mail, agent=desk.ann, source="import", priority=1), ticket(desk.mail, source="import", priority=1)
    import_module("tickets.migrations.0005_carry_over_the_desk").carry_over(apps, None)
    api.patch(f"/api/v1/slas/{desk.urgent.pk}/", {"response_minutes": 5})
    started, elsewhere, new = Ticket.objects.order_by("id")
    assert (started.responded_at, started.worked_since) == (started.started_at, started.started_at)
    assert (elsewhere.response, new.response.met_at) == (None, None)


def test_emptying_the_time_of_opening_does_not_start_the_clocks_again(desk, pages):
    late = ticket(desk.mail, priority=1, opened_at=at("2027-02-01T06:00"))
    form = {"title": "Help", "number": late.number, "customer": desk.customer.pk, "priority": 1}
    assert pages.post(late.get_absolute_url(), form).status_code == 302
    assert Ticket.objects.get().due_at == late.due_at
