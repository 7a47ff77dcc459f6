import pytest
from django.core import mail as sent

from core import mail
from core.models import Calendar, Customer, Event, User
from core.models.calendars import DAYS
from tests.apps.making import at, ticket
from tickets.actions import work
from tickets.alerts import raise_alerts
from tickets.models import SLA

pytestmark = pytest.mark.django_db


@pytest.fixture
def alerts_at(desk, manager, clock):
    """Gives what is new at a moment. Priority 1 has four office hours."""
    for user in User.objects.all():
        User.objects.filter(pk=user.pk).update(email=f"{user.username}@example.org")
    office = Calendar.objects.create(name="Office", **dict.fromkeys(DAYS[:5], "09:00-17:00"))
    SLA.objects.filter(priority=1).update(calendar=office, target_minutes=240)

    def look(moment):
        clock.set(f"2027-02-{moment}")
        Event.objects.all().delete()
        raise_alerts()
        mail.deliver()
        return [(event.name, event.details["target"]) for event in Event.objects.order_by("id")]

    return look


def urgent(desk, opened="08T09:00"):
    return ticket(desk.mail, priority=1, agent=desk.ann, opened_at=at(f"2027-02-{opened}"))


def test_the_agent_and_the_managers_are_warned_once_and_told_of_the_breach_once(desk, alerts_at):
    warned = urgent(desk)
    news = [alerts_at(f"08T{time}") for time in ("11:59", "12:01", "12:30", "13:01", "14:00")]
    assert news == [[], [("ticket.at_risk", "resolution")], [], [("ticket.breached", "resolution")], []]
    assert sorted((one.to[0], one.subject) for one in sent.outbox[:2]) == [
        (f"{name}@example.org", f"{warned.number} must be resolved within 59 min: Help") for name in ("ann", "manager")
    ]
    assert (len(sent.outbox), warned.get_absolute_url() in sent.outbox[0].body) == (4, True)


def test_the_warning_comes_before_the_weekend_if_little_working_time_is_left(desk, alerts_at):
    urgent(desk, "05T13:30")
    assert alerts_at("05T16:31") == [("ticket.at_risk", "resolution")]


def test_a_paused_ticket_raises_nothing(desk, alerts_at):
    paused = urgent(desk)
    alerts_at("08T10:00")
    work.pause(None, paused)
    assert alerts_at("10T10:00") == []
    work.resume(None, paused)
    assert (alerts_at("10T10:01"), alerts_at("10T12:01")) == ([], [("ticket.at_risk", "resolution")])


def test_a_reopening_raises_nothing(desk, alerts_at):
    SLA.objects.update(response_minutes=200)
    reopened = urgent(desk)
    alerts_at("08T11:29")
    work.resolve(None, reopened)
    assert alerts_at("11T16:00") == []
    work.reopen(None, reopened)
    assert (alerts_at("11T16:01"), sent.outbox) == ([], [])


def test_a_response_is_warned_of_until_it_is_given(desk, alerts_at):
    SLA.objects.update(response_minutes=20)
    asked = urgent(desk)
    assert alerts_at("08T09:16") == [("ticket.at_risk", "response")]
    work.comment(None, asked, text="On it")
    assert alerts_at("08T09:30") == []


def test_many_tickets_make_one_message_for_each_person(desk, alerts_at):
    for _ in range(3):
        urgent(desk)
    assert len(alerts_at("09T09:00")) == 3
    assert [one.subject for one in sent.outbox] == ["SLA targets: 0 near, 3 missed"] * 2


def test_a_replay_warns_nobody(desk, alerts_at):
    urgent(desk)
    Customer.objects.update(as_of=at("2027-02-08T12:30"))
    assert alerts_at("20T09:00") == []
