"""Starting and finishing as people really do, and planning around work that has begun."""

import pytest

from changes import watch
from changes.actions import schedules, votes, work
from changes.models import Change
from core.errors import Refused, Stale
from core.models import Run, Team
from tests.apps.making import at, booked, change, fresh, item, policy, run, user, window

pytestmark = pytest.mark.django_db

NIGHT = "2027-02-02T03:00"


def test_a_start_a_moment_late_is_not_held_against_a_freeze_or_the_next_change(shop, manager, clock):
    printer = item("printer")
    window(kind="freeze", items=[printer], starts_at=at("2027-02-02T04:00"), ends_at=at("2027-02-02T09:00"))
    before_the_freeze, first = booked(NIGHT, printer), booked(NIGHT, shop.db)
    booked("2027-02-02T04:00", shop.db)
    clock.set("2027-02-02T03:02")
    work.start(manager, before_the_freeze), work.start(manager, first)
    assert run("changes", cause="Drift.").summary == ["Nothing is worth moving: the starts in force stand."]
    for moment, overruns in (("2027-02-02T04:01", False), ("2027-02-02T04:03", True)):
        clock.set(moment)
        watch.notice_overruns()
        assert Run.objects.filter(kind="changes", status="queued").exists() == overruns


def test_a_short_change_under_way_frees_its_item_though_a_long_one_runs_on(shop, manager, clock):
    long, short = booked(NIGHT, item("printer"), duration_minutes=600), booked(NIGHT, shop.db)
    follower = booked("2027-02-02T04:00", shop.db)
    clock.set(NIGHT)
    work.start(manager, long), work.start(manager, short)
    entry = run("changes").schedule.entries.get()
    assert (entry.change, entry.moved) == (follower, False)


def test_a_proposal_outlives_work_that_goes_as_booked_but_not_the_start_of_what_it_moves(shop, manager, clock):
    staying = booked("2027-02-01T14:00", item("printer"))
    change(shop.web1, earliest=at(NIGHT))
    schedule = run("changes").schedule
    clock.set("2027-02-01T14:01")
    work.start(manager, staying), work.finish(manager, staying)
    schedules.approve(manager, schedule)
    assert (schedule.status, fresh(staying).status) == ("in_force", "done")

    moving = booked("2027-02-01T20:00", shop.db)
    schedule = run("changes").schedule
    clock.set("2027-02-01T20:00")
    work.start(manager, moving)
    with pytest.raises(Stale, match="has started"):
        schedules.approve(manager, schedule)


def test_nothing_is_moved_for_an_overrun_that_has_ended(shop, manager, clock):
    first, _second = booked(NIGHT, shop.db), booked("2027-02-02T04:15", shop.db)
    clock.set(NIGHT)
    work.start(manager, first)
    clock.set("2027-02-02T04:05")
    watch.notice_overruns()
    schedule = run("changes").schedule
    work.finish(manager, first)
    with pytest.raises(Stale, match="has finished"):
        schedules.approve(manager, schedule)


def test_an_emergency_approved_at_the_price_of_the_night_needs_more_votes_to_start_by_day(shop, manager, api):
    policy("Peers", types=["emergency"]), policy("Costly", types=["emergency"], from_cost=150, required=2)
    urgent, voters = change(shop.db, type="emergency", status="requested"), [user("approver", name) for name in "AB"]
    votes.approve(voters[0], urgent)
    with pytest.raises(Refused, match=r"would cost \$200, for which it also needs the approval of Costly"):
        work.start(manager, urgent)
    assert api.post(f"/api/v1/changes/{urgent.pk}/book/", {"start": "2027-02-01T09:00Z"}).status_code == 200
    votes.approve(voters[0], urgent), votes.approve(voters[1], urgent), work.start(manager, urgent)
    assert urgent.status == "started"


def test_an_emergency_can_be_recorded_after_the_fact(shop, api):
    urgent, usual = change(shop.db, type="emergency"), change(shop.db)
    times = {"started_at": "2027-02-01T02:00Z", "finished_at": "2027-02-01T02:40Z"}
    assert api.post(f"/api/v1/changes/{usual.pk}/finish/", times).status_code == 409
    assert api.post(f"/api/v1/changes/{urgent.pk}/finish/").json()["errors"][0]["field"] == "started_at"
    assert api.post(f"/api/v1/changes/{urgent.pk}/finish/", times).json()["status"] == "done"


def test_what_builds_on_a_failure_is_neither_planned_nor_free_to_book(shop, api):
    failed = change(shop.web1, status="done", outcome="rolled_back")
    follower = change(shop.db, after=[failed])
    assert run("changes").warnings == [
        f"Left out, because it builds on a change that did not succeed: {follower.number}."
    ]
    verdict = api.get(f"/api/v1/changes/{follower.pk}/conflicts/", {"start": f"{NIGHT}Z"}).json()
    assert [one["rule"] for one in verdict["conflicts"]] == ["order"]


def test_a_bundle_under_way_takes_one_place_in_its_team(shop, manager, clock):
    team = Team.objects.create(name="Platform", change_capacity=2)
    first, _second = change(shop.db, team=team), change(shop.db, team=team)
    run("impact")
    schedules.accept(manager, first.bundles.get())
    schedules.approve(manager, run("changes").schedule)
    booked("2027-02-02T03:30", item("printer"), team=team)
    clock.set(NIGHT)
    work.start(manager, first)
    assert not run("changes").schedule.entries.get().moved
    assert Change.objects.filter(bundle__isnull=False).count() == 2
