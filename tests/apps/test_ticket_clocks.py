from datetime import timedelta

import pytest

from core.models import Calendar
from core.models.calendars import DAYS
from tests.apps.making import at, ticket
from tickets.actions import work
from tickets.models import SLA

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
    assert paused.time_left().total_seconds() == pytest.approx(180 * 60, abs=1)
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


@pytest.mark.parametrize(
    ("period", "start", "end"), [("month", "2027-12-01", "2028-01-01"), ("quarter", "2027-10-01", "2028-01-01")]
)
def test_a_period_is_the_calendar_month_or_quarter(period, start, end):
    assert SLA(period=period).period_at(at("2027-12-31T23:59")) == (at(start), at(end))


def test_a_target_that_its_calendar_can_never_reach_is_refused(desk, api):
    ticket(desk.mail, priority=1, opened_at=at("9900-01-01T00:00"))  # near the end of time, which keeps this quick
    hardly_open = Calendar.objects.create(name="Brief", monday="09:00-09:01")
    response = api.patch(f"/api/v1/slas/{desk.urgent.pk}/", {"calendar": hardly_open.pk, "target_minutes": 527_040})
    assert (response.status_code, SLA.objects.get(priority=1).calendar) == (409, None)
