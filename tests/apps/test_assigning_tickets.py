import pytest

from core.history import history_of
from core.models import Run
from tests.apps.making import agent, at, run, ticket
from tests.apps.making.desks import resolved
from tests.shared_material import load_referee
from tickets.actions import work
from tickets.models import Agent, Skill, Ticket
from tickets.planning.queues import QueueSnapshot
from tickets.queues import queue_of

pytestmark = pytest.mark.django_db


def owners():
    return list(Ticket.objects.order_by("id").values_list("agent__name", flat=True))


@pytest.fixture
def meanwhile(monkeypatch):
    """Has something happen once, between the snapshot and the recording of the result."""

    def arrange(happening):
        solve, pending = QueueSnapshot.solve, [happening]

        def interrupted(snapshot):
            if pending:
                pending.pop()()
            return solve(snapshot)

        monkeypatch.setattr(QueueSnapshot, "solve", interrupted)

    return arrange


def test_tickets_go_to_the_skilled_and_the_urgent_one_comes_first(desk):
    routine, urgent, cable = ticket(desk.mail), ticket(desk.mail, priority=1), ticket(desk.network)
    made = run("tickets")
    assert (list(queue_of(desk.ann)), list(queue_of(desk.bob))) == ([urgent, routine], [cable])
    assert [f"{queued.expected_at:%H:%M}" for queued in queue_of(desk.ann)] == ["09:59", "10:59"]
    assert made.summary[0] == "Queued 3 tickets (3 newly assigned) with 2 of 2 agents."


def test_the_referee_scores_a_run_as_the_run_does(desk):
    for _ in range(3):
        ticket(desk.mail, priority=1)
    ticket(None), ticket(desk.mail, agent=desk.bob)
    made = run("tickets")
    result = made.document("result")
    assert load_referee().judge(made.document("problem"), result) == pytest.approx(result["objective"])


def test_the_problem_counts_this_period_and_the_work_in_hand(desk, clock):
    resolved(desk.mail, "2027-01-01T10:00", 500, agent=desk.ann)
    resolved(desk.mail, "2027-02-03T10:00", 90, agent=desk.ann)
    resolved(desk.mail, "2027-02-04T10:00", 91, agent=desk.ann)
    clock.set("2027-02-14T23:45")
    work.start(None, ticket(desk.mail, priority=1, agent=desk.ann))
    waiting = ticket(desk.mail, priority=1)
    clock.set("2027-02-15T00:00")
    problem = run("tickets").document("problem")
    assert problem["slas"][0] == {
        "id": "Acme P1",
        "customer": "Acme",
        "allowed_percent": 0,
        "penalty": 500,
        "closed": 3,
        "breached": 1,
        "expected": pytest.approx(2, abs=1),  # five in six weeks, and two weeks to go
        "expertise_sum": 3,
    }
    assert problem["agents"][0]["busy"] == pytest.approx(0.75, abs=0.01)
    [entry] = problem["tickets"]
    assert (entry["id"], entry["arrived"], entry["due"]) == (
        waiting.number,
        pytest.approx(-0.25, abs=0.01),
        pytest.approx(1.25, abs=0.01),
    )


def test_a_customer_whose_clocks_are_stopped_is_planned_as_of_then(desk):
    desk.customer.as_of = at("2016-04-15T09:00")
    desk.customer.save()
    ticket(desk.mail, priority=1, opened_at=at("2016-04-15T08:45"))
    made = run("tickets")
    assert made.document("problem")["tickets"][0]["due"] == 1.25
    assert "as of Fri 15 Apr 2016, 09:00" in made.warnings[0]


def test_a_ticket_given_to_someone_without_the_skill_stays_and_brings_no_others(desk, manager):
    work.assign(manager, ticket(desk.mail), agent=desk.bob)
    for _ in range(5):
        ticket(desk.mail)
    run("tickets")
    assert owners() == ["Bob", *["Ann"] * 5]


def test_the_open_tickets_of_an_inactive_agent_are_handed_on(desk):
    agent("Cy", network=0.5)
    work.resolve(None, ticket(desk.network, agent=desk.bob))
    work.start(None, ticket(desk.network, agent=desk.bob))
    ticket(desk.network, agent=desk.bob)
    Agent.objects.filter(name="Bob").update(active=False)
    run("tickets")
    assert owners() == ["Bob", "Cy", "Cy"]


def test_tickets_that_nobody_can_take_are_named_with_the_reason(desk):
    vague, cable = ticket(None), ticket(desk.network, agent=desk.bob)
    Agent.objects.filter(name="Bob").update(active=False)
    assert run("tickets").warnings == [
        f"Not assigned: {vague.number}. It has no category.",
        f"Not assigned: {cable.number}. No active agent has the skill (network).",
    ]
    assert owners() == [None, None]


def test_a_paused_ticket_of_an_inactive_agent_is_pointed_out(desk):
    work.pause(None, paused := ticket(desk.network, agent=desk.bob))
    Agent.objects.filter(name="Bob").update(active=False)
    assert run("tickets").warnings == [
        f"Paused with an agent who is away, and handed on only once resumed: {paused.number}."
    ]


def test_advice_moves_nothing(desk, settings):
    settings.ASSIGNMENT = "advise"
    waiting = ticket(desk.mail)
    made = run("tickets")
    assert (made.document("result")["queues"]["Ann"], owners()) == ([waiting.number], [None])
    assert made.summary[0].startswith("Would queue 1 ticket")


def test_a_plan_never_replaces_an_owner_chosen_meanwhile(desk, manager, meanwhile):
    taken, _other = ticket(desk.mail), ticket(desk.mail)
    meanwhile(lambda: work.assign(manager, taken, agent=desk.bob))
    run("tickets")
    assert owners() == ["Bob", "Ann"]
    assert [text for entry in history_of(taken) for text in entry.changes if "Agent" in text] == ["Agent: none → Bob"]


@pytest.mark.parametrize(
    "happening", [lambda: Agent.objects.update(active=False), lambda: Skill.objects.all().delete()]
)
def test_a_plan_gives_nothing_to_an_agent_who_can_no_longer_take_it(desk, meanwhile, happening):
    ticket(desk.mail)
    meanwhile(happening)
    run("tickets")
    assert owners() == [None]


def test_a_ticket_resolved_meanwhile_stays_resolved(desk, meanwhile):
    done = ticket(desk.mail, agent=desk.ann)
    meanwhile(lambda: work.resolve(None, done))
    run("tickets")
    assert Ticket.objects.get().status == "resolved"


def test_a_run_cancelled_meanwhile_applies_nothing(desk, meanwhile):
    ticket(desk.mail)
    meanwhile(lambda: Run.objects.update(status="cancelled"))
    run("tickets", expect="cancelled")
    assert owners() == [None]


def test_starting_a_later_ticket_counts_as_overtaking(desk):
    earlier, later, latest = (ticket(desk.mail, agent=desk.ann) for _ in range(3))
    work.start(desk.ann.user, later)
    assert [Ticket.objects.get(pk=waiting.pk).overtaken for waiting in (earlier, latest)] == [1, 0]
