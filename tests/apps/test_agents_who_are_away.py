import pytest
from django.utils import timezone

from cmdb.models import Site
from core.events import emit
from core.models import Calendar, User
from core.models.calendars import DAYS
from tests.apps.making import agent, at, run, ticket
from tests.apps.making.desks import absence
from tickets.actions import work
from tickets.models import SLA, Agent, Replan, Ticket

pytestmark = pytest.mark.django_db


def places():
    run("tickets")
    return [one.agent.name if one.agent else one.why_unassigned for one in Ticket.objects.order_by("id")]


def hours(text):
    return Calendar.objects.create(name=text, **dict.fromkeys(DAYS[:5], text))


def test_open_tickets_go_to_whoever_is_left_and_otherwise_say_why_not(desk, api):
    cy = agent("Cy", network=0.5)
    absence(agent("Al", network=1))
    work.resolve(None, ticket(desk.network, agent=desk.bob))
    ticket(desk.network, agent=desk.bob), ticket(desk.network)
    work.start(None, ticket(desk.network, agent=cy))
    api.patch(f"/api/v1/agents/{desk.bob.pk}/", {"active": False})
    assert places() == ["Bob", "Cy", "Cy", "Cy"]
    absence(cy)
    assert places() == ["Bob", "away", "away", "away"]
    shown = api.get("/api/v1/slas/overview/").json()["unassignable"]
    assert (shown["count"], shown["tickets"][0]["reason"]) == (3, "Everyone with the skill is away")


def test_an_agent_whose_account_is_closed_is_away(desk):
    agent("Cy", network=0)
    ticket(desk.network, agent=desk.bob)
    User.objects.filter(username="bob").update(is_active=False)
    assert places() == ["Cy"]


def test_the_agents_of_a_lost_site_are_away_until_it_is_restored(desk):
    site = Site.objects.create(name="North", lost_at=timezone.now())
    Agent.objects.update(site=site)
    ticket(desk.mail, agent=desk.ann)
    emit("site.lost", site)
    assert (Replan.objects.get().cause, places()) == ("North was lost.", ["away"])
    Site.objects.update(lost_at=None)
    emit("site.restored", site)
    assert (Replan.objects.first().cause, places()) == ("North was restored.", ["Ann"])


def test_nobody_is_planned_to_work_outside_their_shifts_or_in_an_absence(desk, clock):
    Agent.objects.update(shifts=hours("09:00-17:00"))
    absence(desk.ann, "2027-02-08T00:00", "2027-02-09T00:00")
    clock.set("2027-02-05T16:30")
    ticket(desk.mail)
    assert (places(), f"{Ticket.objects.get().expected_at:%a %H:%M}") == (["Ann"], "Tue 09:30")


def test_without_shifts_an_agent_works_while_the_slas_run(desk, clock):
    SLA.objects.update(calendar=hours("09:00-17:00"))
    clock.set("2027-02-05T16:30")
    ticket(desk.mail, priority=1)
    problem = run("tickets").document("problem")
    assert problem["tickets"][0]["due"] == pytest.approx(65.5, abs=0.01)
    assert f"{Ticket.objects.get().expected_at:%a %H:%M}" == "Mon 09:30"


def test_an_agent_who_has_gone_home_keeps_only_what_can_wait(desk, clock):
    Agent.objects.update(shifts=hours("09:00-17:00"))
    Agent.objects.filter(pk=agent("Owl", mail=0).pk).update(shifts=hours("17:00-23:00"))
    clock.set("2027-02-01T16:55")
    ticket(desk.mail, agent=desk.ann), ticket(desk.mail, agent=desk.ann, priority=1)
    assert places() == ["Ann", "Ann"]
    clock.set("2027-02-01T17:01")
    assert places() == places() == ["Ann", "Owl"]


@pytest.fixture
def evening(desk, clock):
    """Ann has gone home, and Owl is at work."""
    Agent.objects.update(shifts=hours("09:00-17:00"))
    Agent.objects.filter(pk=agent("Owl", mail=0).pk).update(shifts=hours("17:00-23:00"))
    clock.set("2027-02-01T17:01")


def test_a_ticket_that_a_person_gave_to_someone_off_shift_stays_with_them(desk, evening):
    work.assign(None, ticket(desk.mail, priority=1), agent=desk.ann)
    assert places() == ["Ann"]


def test_a_ticket_leaves_an_agent_who_has_gone_home_only_for_a_queue_with_room(desk, evening):
    Agent.objects.update(max_queue=1)
    for _ in range(3):
        ticket(desk.mail, agent=desk.ann, priority=1)
    ticket(desk.mail, priority=1)
    assert places() == places() == ["Owl", "Ann", "Ann", "full"]


def test_a_full_queue_takes_no_more_until_a_ticket_is_started(desk):
    Agent.objects.update(max_queue=1)
    ticket(desk.mail), (urgent := ticket(desk.mail, priority=1))
    assert places() == ["full", "Ann"]
    work.start(None, urgent)
    assert places() == ["Ann", "Ann"]


def test_a_ticket_that_was_handed_back_does_not_return(desk):
    cy = agent("Cy", mail=0)
    work.hand_back(desk.ann.user, unwanted := ticket(desk.mail, agent=desk.ann), text="Not my field")
    assert (places(), unwanted.responded_at, unwanted.comments.get().text) == ([cy.name], None, "Not my field")
    work.hand_back(None, unwanted)
    assert places() == ["handed_back"]


def test_nor_is_it_planned_for_them_when_its_next_agent_is_about_to_leave_for_months(desk):
    work.hand_back(None, unwanted := ticket(desk.mail, agent=desk.ann))
    work.assign(None, unwanted, agent=(cy := agent("Cy", mail=0)))
    absence(cy, "2027-02-01T09:10", "2027-08-01T00:00")
    assert not any("left to the next run" in warning for warning in run("tickets").warnings)
    assert Ticket.objects.get().agent != desk.ann


def test_a_ticket_cannot_be_given_to_someone_who_is_away(desk, api):
    absence(desk.ann)
    refusal = api.post(f"/api/v1/tickets/{ticket(desk.mail).pk}/assign/", {"agent": desk.ann.pk}).json()
    assert refusal["errors"] == [{"field": "agent", "detail": "Ann is away until Mon 8 Feb, 00:00."}]


def test_a_replay_has_the_agents_as_they_were_at_its_moment(desk):
    absence(desk.ann)
    Agent.objects.update(shifts=hours("09:00-17:00"))
    desk.customer.as_of = at("2016-04-16T09:00")
    desk.customer.save()
    ticket(desk.mail)
    assert (places(), Ticket.objects.get().expected_at) == (["Ann"], at("2016-04-18T10:00"))
