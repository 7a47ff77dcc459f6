from datetime import timedelta
from decimal import Decimal
from random import Random

import pytest

from core.models import Calendar
from core.models.calendars import DAYS
from tests.apps.making import agent, at, run, ticket
from tests.apps.making.desks import resolved
from tickets.actions import work
from tickets.learning import learn_from_news
from tickets.models import Category, Skill, Ticket

pytestmark = pytest.mark.django_db


def history(category, minutes_by_agent, count=12):
    for who, minutes in minutes_by_agent.items():
        for index in range(count):
            worked = minutes * (0.8, 1.2)[index % 2]
            resolved(category, "2027-01-11T09:00", 3000, agent=who, worked_minutes=worked)
    Category.objects.update(has_news=True)
    learn_from_news()
    category.refresh_from_db()


def no_overrides():
    Skill.objects.update(learned=True)
    Category.objects.update(learned=True)


def planned(who, category):
    return category.minutes_at(float(Skill.objects.get(agent=who, category=category).expertise))


def test_only_time_in_work_and_in_a_shift_counts(desk, clock):
    desk.ann.shifts = Calendar.objects.create(name="Days", **dict.fromkeys(DAYS[:5], "09:00-17:00"))
    desk.ann.save()
    worked = ticket(desk.mail, agent=desk.ann)
    steps = ("01T10:00", work.start), ("01T10:20", work.pause), ("01T15:00", work.resume), ("01T16:30", work.start)
    for moment, act in (*steps, ("02T09:10", work.resolve)):
        clock.set(f"2027-02-{moment}")
        act(None, worked)
    assert (round(worked.worked_minutes), worked.work_timed) == (20 + 30 + 10, True)


def test_tickets_in_hand_together_share_the_time(desk, clock):
    first, second = (ticket(desk.mail, agent=desk.ann) for _ in range(2))
    steps = ("10:00", work.start, first), ("10:10", work.start, second), ("10:50", work.resolve, first)
    for moment, act, one in (*steps, ("11:00", work.resolve, second)):
        clock.set(f"2027-02-01T{moment}")
        act(None, one)
    assert [round(one.worked_minutes) for one in (first, second)] == [10 + 20, 20 + 10]


def test_work_that_changed_hands_is_not_learned_from(desk):
    work.start(None, shared := ticket(desk.mail, agent=desk.ann))
    work.assign(None, shared, agent=desk.bob)
    assert not shared.work_timed


def test_plans_come_to_take_as_long_as_each_agent_does(desk):
    no_overrides()
    speeds = {desk.ann: 30, desk.bob: 48, agent("Cy"): 40}
    history(desk.mail, speeds, count=30)
    assert {who: planned(who, desk.mail) for who in speeds} == pytest.approx(speeds, rel=0.06)


def test_a_ticket_that_was_left_running_does_not_spoil_the_effort(desk):
    no_overrides()
    resolved(desk.mail, "2027-01-11T09:00", 9000, agent=desk.ann, worked_minutes=9000)
    history(desk.mail, {desk.ann: 30}, count=30)
    assert 28 < planned(desk.ann, desk.mail) < 38


def test_a_few_tickets_give_experience_but_no_effort(desk):
    work.resolve(None, ticket(desk.mail, agent=desk.bob))
    learn_from_news()
    assert Skill.objects.get(agent=desk.bob, category=desk.mail).expertise == Decimal("0.09")
    assert Category.objects.get(name="mail").max_minutes == 60


def test_overrides_outlast_learning_until_they_are_lifted(desk, api):
    no_overrides()
    history(desk.mail, {desk.ann: 30, desk.bob: 48})
    category, skill = f"/api/v1/categories/{desk.mail.pk}/", f"/api/v1/skills/{desk.ann.skills.get().pk}/"
    assert api.patch(category, {"name": "post"}).json()["learned"]
    api.patch(category, {"min_minutes": 5, "max_minutes": 200}), api.patch(skill, {"expertise": 0.1})
    history(desk.mail, {desk.ann: 30})
    assert (desk.mail.min_minutes, desk.mail.max_minutes, api.get(skill).json()["expertise"]) == (5, 200, 0.1)

    assert api.post(f"{category}learn/").json()["max_minutes"] == pytest.approx(48, abs=2)
    assert api.post(f"{skill}learn/").json()["expertise"] > 0.9
    assert api.post(f"{skill}learn/").status_code == 409


def test_a_skill_that_a_manager_removed_stays_removed(desk, api):
    api.delete(f"/api/v1/skills/{desk.ann.skills.get().pk}/")
    history(desk.mail, {desk.ann: 30})
    assert not desk.ann.skills.exists()


@pytest.mark.parametrize(
    ("now", "weekdays_left"), [("2027-02-26T00:00", 1), ("2027-02-26T18:00", 0), ("2027-02-15T00:00", 10)]
)
def test_the_volume_to_come_follows_the_days_of_the_week(desk, clock, now, weekdays_left):
    clock.set(now)
    rng, today = Random(1), at(now).replace(hour=0)
    days = [day for ago in range(42) if (day := today - timedelta(days=ago)).weekday() < 5]
    times = [
        time
        for day in days
        for _ in range(rng.randint(8, 12))
        if (time := day + timedelta(hours=rng.uniform(9, 17))) < at(now)
    ]
    known = {"customer": desk.customer, "sla": desk.urgent, "priority": 1, "status": "resolved"}
    Ticket.objects.bulk_create(
        Ticket(number=index, opened_at=time, due_at=time, resolved_at=time, **known) for index, time in enumerate(times)
    )
    expected = [sla["expected"] for sla in run("tickets").document("problem")["slas"]]
    assert expected == [pytest.approx(10 * weekdays_left, rel=0.15, abs=1), 0]
