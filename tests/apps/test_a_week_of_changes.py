"""People do whatever the product lets them, in any order, and what it promises still holds after each step."""

import random
from datetime import timedelta

import pytest

from changes import watch
from changes.approvals import Tally
from changes.conflicts import Obstacles
from changes.models import Bundle, Change, Schedule
from changes.terms import substance_of, with_links
from core.models import Run, Team
from core.runs.execution import execute
from tests.apps.making import api_client, fresh, item, policy, run, user

pytestmark = pytest.mark.django_db

MINUTE = timedelta(minutes=1)


class Week:
    def __init__(self, seed, shop, manager, api, pages, clock):
        self.chance, self.api, self.pages, self.clock, self.manager = random.Random(seed), api, pages, clock, manager
        self.items = [one.pk for one in (shop.db, shop.db, shop.db, shop.web1, shop.web2, shop.front, item("printer"))]
        self.teams = [None, *(Team.objects.create(name=f"Team {size}", change_capacity=size).pk for size in (1, 2))]
        self.voters = [api_client(user("approver", name)) for name in "AB"]
        self.voted_on = {}
        policy("Costly", types=["standard", "normal", "emergency"], from_cost=150, required=2)

    def send(self, path, body=None, method="post", by=None):
        response = getattr(by or self.api, method)(f"/api/v1/{path}/", body or {})
        assert response.status_code in (200, 201, 400, 409), response.text
        return response

    def any_change(self, *statuses):
        keys = Change.objects.filter(status__in=statuses or Change.EDITABLE).values_list("pk", flat=True)
        return self.chance.choice(keys) if keys else self.create()

    def moment(self):
        """Often where another change ends, or where the planned days do."""
        now = self.clock.now.replace(minute=self.clock.now.minute // 15 * 15, second=0, microsecond=0)
        ends = list(Change.objects.filter(planned_end__gt=now).values_list("planned_end", flat=True))
        some = [now + MINUTE * self.chance.choice([15, 37, 60, 300, 720, 1380, 1440, 1470]) for _ in range(3)]
        return self.chance.choice([*some, *ends[:3]]).isoformat()

    def fields(self):
        pick, minutes = self.chance.choice, self.chance.choice([5, 7, 30, 50, 60, 60, 60, 200, 1600])
        return [
            {"items": sorted({pick(self.items) for _ in range(pick([1, 1, 1, 2]))})},
            {"duration_minutes": minutes, "downtime_minutes": pick([0, minutes, minutes // 2])},
            {"type": pick(["standard"] * 4 + ["normal", "emergency"])},
            {"team": pick(self.teams)},
            {"assignee": pick([None, None, self.manager.pk])},
            {"wait_cost": pick([0, 0, 20]), "move_cost": pick([0, 100])},
            {pick(["deadline", "earliest", "requested_start", "pinned_start"]): pick([None, None, self.moment()])},
        ]

    def create(self):
        body = {name: value for some in self.fields() for name, value in some.items()}
        return self.send("changes", body | {"title": "Work"}).json()["id"]

    def edit(self):
        edit = self.chance.choice([*self.fields(), {"after": [self.any_change()]}])
        self.send(f"changes/{self.any_change()}", edit, "patch")

    def vote(self):
        key = self.any_change("requested")
        for voter in self.voters:
            self.send(f"changes/{key}/{self.chance.choice(['approve'] * 9 + ['reject'])}", by=voter)

    def book(self):
        body = {"start": self.moment(), "pin": self.chance.random() < 0.3}
        self.send(f"changes/{self.any_change()}/book", body)

    def withdraw_or_submit(self):
        self.send(f"changes/{self.any_change()}/{self.chance.choice(['cancel', 'submit'])}")

    def freeze(self):
        period = dict(zip(("starts_at", "ends_at"), sorted([self.moment(), self.moment()]), strict=True))
        self.send("windows", {"name": str(self.clock()), "kind": "freeze", "items": self.items[-2:], **period})

    def start(self):
        due = Change.objects.filter(status="scheduled", planned_end__gt=self.clock.now).order_by("planned_start", "id")
        for change in due[: self.chance.choice([1, 2])]:
            late = self.chance.choice([-10, 0.3, 0.3, 12]) * MINUTE
            self.clock.now = max(self.clock.now, change.planned_start + late)
            self.send(f"changes/{change.pk}/start")

    def finish(self):
        outcome = {"outcome": self.chance.choice(["successful"] * 3 + ["failed"]), "actual_downtime_minutes": 9}
        self.send(f"changes/{self.any_change('started')}/finish", outcome)

    def wait(self):
        self.clock.now += self.chance.choice([3, 20, 70, 300]) * MINUTE
        watch.watch()
        for asked in Run.objects.filter(status="queued"):
            execute(asked.pk)
            assert fresh(asked).status == "succeeded", asked.error

    def bundle(self):
        run("impact")
        for suggested in Bundle.objects.filter(status="suggested"):
            self.send(f"bundles/{suggested.pk}/accept")
        self.plan()

    def plan(self):
        fixed = self.never_move()
        if not (schedule := Schedule.objects.filter(run=run("changes"), status="proposed").first()):
            return
        assert self.send(f"schedules/{schedule.pk}/approve").status_code == 200
        assert fixed.items() <= self.never_move().items()
        aside = {one["change"] for one in schedule.left_out}
        for entry in schedule.entries.filter(change__pinned_start=None, start__gt=self.clock.now):
            conflicts = Obstacles(entry.change, as_booked=True).at(entry.start)
            # What a pin without a place claims, and what was booked by hand beside it, is not the schedule's doing.
            faults = [one.message for one in conflicts if aside.isdisjoint(other.pk for other in one.changes)]
            assert not faults or entry.reason.endswith("so it stays."), (entry, faults)

    def never_move(self):
        booked = Change.objects.filter(planned_end__gt=self.clock.now)
        return {one.pk: one.planned_start for one in booked if one.started_at or one.pinned_start}

    def look(self):
        key = self.any_change(*Change.Status.values)
        for page in (f"changes/change/{key}/change/", self.chance.choice(["", "changes/change/calendar/"])):
            assert self.pages.get(f"/admin/{page}").status_code == 200

    def check(self):
        for change in with_links(Change.objects.filter(status__in=Change.WAITING)):
            assert change.voted_terms == substance_of(change)
            assert (change.planned_start is None) == (change.planned_end is None)
            assert change.status == "requested" or (change.status == "scheduled") == bool(change.planned_start)
            tally = Tally(change, cost=0)
            assert change.status == "requested" or tally.met, change
            work = set(change.items.all()), change.duration, change.type, change.team
            for vote in (vote for vote in tally.votes if not vote.voided_at):
                first_work, start = self.voted_on.setdefault(vote.pk, (work, change.planned_start))
                assert (first_work, start or change.planned_start) == (work, change.planned_start), change
                self.voted_on[vote.pk] = work, change.planned_start


@pytest.mark.parametrize("seed", range(2))
def test_what_is_promised_holds_whatever_people_do(seed, shop, manager, api, pages, clock, settings):
    settings.PLANNING_DAYS = 1
    week = Week(seed, shop, manager, api, pages, clock)
    often = [week.create, week.edit, week.vote, week.book, week.start, week.plan]
    steps = [*often, *often, week.withdraw_or_submit, week.freeze, week.finish, week.wait, week.bundle, week.look]
    for step in [week.create] * 4 + week.chance.choices(steps, k=45):
        step()
        week.check()
