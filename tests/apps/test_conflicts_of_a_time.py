"""Hand-picked times: what is in their way, and what is offered instead."""

import random
from datetime import timedelta, timezone

import pytest
from django.db.models import ProtectedError

from changes import timing
from changes.actions import schedules, times
from changes.conflicts import Obstacles
from changes.models import Change, Window, WorkType
from cmdb.models import Item, Pool, Process, ProcessStep, Relation, Site
from core.errors import Refused
from core.events import emit
from core.models import Event, Team
from tests.apps import making
from tests.apps.making import at, booked, change, fresh, item, run, side_by_side, window

pytestmark = pytest.mark.django_db

NIGHT = "2027-02-02T03:00"


def rules(of, start):
    return [conflict.rule for conflict in Obstacles(of).at(at(start))]


def test_k1_a_span_excludes_its_end_in_whatever_zone_it_is_given(shop, api):
    x = booked("2027-06-08T20:00+02:00", shop.db, duration_minutes=120)
    url = f"/api/v1/changes/{change(shop.db, deadline=None).pk}/conflicts/"
    assert api.get(url, {"start": "2027-06-08T16:00-04:00"}).json()["conflicts"] == []
    assert api.get(f"{url}?start=2027-06-08T22:00+02:00").json()["conflicts"] == []
    answer = api.get(url, {"start": "2027-06-08T15:59-04:00"}).json()
    assert [(one["rule"], one["changes"], one["overlap_minutes"]) for one in answer["conflicts"]] == [
        ("item", [x.pk], 1)
    ]
    assert [(offer["start"][11:16], round(offer["cost"])) for offer in answer["alternatives"]] == [("03:00", 20)] * 3


@pytest.mark.parametrize("minute", [0, 7])
def test_k1_the_scheduler_may_use_the_minute_in_which_another_change_ends(shop, clock, minute):
    clock.set("2027-06-07T09:00")
    handover = at("2027-06-08T16:00-04:00") + timedelta(minutes=minute)
    x = change(shop.db, pinned_start=handover - timedelta(hours=2), duration_minutes=120, deadline=None)
    fixed = {"pinned_start": handover} if minute else {"earliest": handover}
    y = change(shop.db, after=[x], deadline=handover, **fixed)
    early = change(shop.db, earliest=handover - timedelta(hours=1), wait_cost=1000, deadline=None)
    starts = dict(run("changes").schedule.entries.values_list("change", "start"))
    assert (starts[y.pk], starts[early.pk]) == (handover, at("2027-06-08T21:15" if minute else "2027-06-08T21:00"))


def test_k1_overlaps_agree_with_counting_minutes(shop):
    chance = random.Random(1)
    x, y = booked("2027-03-28T00:37", shop.db, duration_minutes=95), change(shop.db, deadline=None, duration_minutes=61)
    held = {x.planned_start + timedelta(minutes=minute) for minute in range(95)}
    obstacles = Obstacles(y)
    for offset in [-62, -61, -60, 94, 95, *chance.sample(range(-90, 120), 30)]:
        zone = timezone(timedelta(minutes=15 * chance.randint(-48, 56)))
        start = (x.planned_start + timedelta(minutes=offset)).astimezone(zone)
        shared = len(held & {start + timedelta(minutes=minute) for minute in range(61)})
        assert [conflict.overlap_minutes for conflict in obstacles.at(start)] == ([shared] if shared else [])


def test_the_item_a_parent_or_a_child_already_booked(shop):
    booked(NIGHT, shop.front)
    portal, flow = item("portal", needs=[shop.front]), item("flow")
    Relation.objects.create(item=flow, kind="calls", target=shop.front)
    found = {one.name: rules(change(one), NIGHT) for one in (shop.front, shop.db, shop.web1, portal, flow, item("far"))}
    assert found == {
        "shop": ["item"],
        "db": ["parent"],
        "web-1": ["parent"],
        "portal": ["child"],
        "flow": ["child"],
        "far": [],
    }


def test_windows_and_freezes_for_an_item_a_class_or_everything_in_their_own_zones(shop):
    window("Tokyo nights", [shop.db], weekdays=["tue"], opens="12:00", closes="13:00", time_zone="Asia/Tokyo")
    servers = window(
        "Payday", kind="freeze", weekdays=["mon"], opens="23:30", closes="23:45", time_zone="America/New_York"
    )
    servers.item_classes.add(shop.db.item_class)
    window("Audit", kind="freeze", starts_at=at("2027-02-02T20:00"), ends_at=at("2027-02-02T21:00"))
    patch = change(shop.db)
    expected = {"02:59": ["window"], "03:00": [], "03:30": [], "03:31": ["freeze"], "04:45": ["window"]}
    assert {clock: rules(patch, f"2027-02-02T{clock}") for clock in expected} == expected
    assert rules(change(shop.web1), "2027-02-02T19:01") == ["freeze"]


def test_an_emergency_passes_windows_and_freezes_unless_they_say_otherwise(shop):
    window("Weekends", weekdays=["sat"], opens="00:00", closes="06:00")
    window("Audit", kind="freeze", starts_at=at("2027-02-01T00:00"), ends_at=at("2027-02-03T00:00"))
    urgent = change(shop.db, type="emergency")
    assert rules(urgent, NIGHT) == []
    assert run("changes").schedule.entries.get().start == at(NIGHT)
    Window.objects.filter(name="Audit").update(binds_emergencies=True)
    assert rules(urgent, NIGHT) == ["freeze"]


def test_a_team_is_booked_only_where_it_is_full_and_a_person_at_once(shop, manager):
    team = Team.objects.create(name="Platform", change_capacity=2)
    booked("2027-02-02T03:00", item("a"), team=team, assignee=manager)
    booked("2027-02-02T04:00", item("b"), team=team)
    assert rules(change(item("c"), team=team), "2027-02-02T03:30") == []
    assert rules(change(item("d"), assignee=manager), "2027-02-02T03:30") == ["person"]
    booked("2027-02-02T04:20", item("e"), team=team)
    [full] = Obstacles(change(item("f"), team=team)).at(at("2027-02-02T03:30"))
    assert (full.rule, full.overlap_minutes, len(full.changes)) == ("team", 10, 2)


def test_c1_redundancy_is_broken_also_through_what_a_member_needs(shop):
    switch = item("sw-1")
    Relation.objects.create(item=shop.web1, target=switch)
    other = booked(NIGHT, shop.web2)
    booked(NIGHT, item("bystander"))
    [conflict] = Obstacles(change(switch)).at(at(NIGHT))
    assert (conflict.rule, conflict.message) == ("redundancy", f"Together with {other.number} it would take down shop.")
    price = timing.price_of(change(switch))
    assert (price.down, price.cost) == (["sw-1", "web-1"], 0)
    assert price.redundancy == [{"item": "shop", "lost": ["web-1"], "up": 1, "at_least": 1}]
    assert sorted(timing.price_of(change(switch, shop.web2)).down) == ["shop", "sw-1", "web-1", "web-2"]


def test_a_pool_of_three_takes_two_changes_but_not_a_third(shop):
    third = item("web-3")
    Pool.objects.get().members.add(third)
    booked(NIGHT, shop.web1), booked("2027-02-02T03:30", shop.web2)
    assert (rules(change(third), "2027-02-02T02:30"), rules(change(third), "2027-02-02T02:31")) == ([], ["redundancy"])


@pytest.mark.parametrize("loop", [False, True])
def test_c2_an_item_reached_twice_is_listed_and_charged_once(loop, pages):
    database = item("db")
    api, batch = item("api", needs=[database]), item("batch", needs=[database])
    billing = Process.objects.create(name="Billing", penalty=6)
    ProcessStep.objects.create(process=billing, item=item("billing", needs=[api, batch]))
    making.demand(billing, lambda start: 100)
    if loop:
        Relation.objects.create(item=database, target=batch)
    patch = change(database, downtime_minutes=30)
    price = timing.price_of(patch)
    assert (sorted(price.down), price.cost) == (["api", "batch", "billing", "db"], pytest.approx(300))
    assert sorted(node["name"] for node in price.graph) == ["Billing", "api", "batch", "billing", "db"]
    assert pages.get(patch.get_absolute_url()).status_code == 200


def test_c3_an_item_in_use_is_not_deleted_and_its_users_are_named(shop, api):
    patch = change(shop.db)
    refused = api.delete(f"/api/v1/items/{shop.db.pk}/")
    assert refused.status_code == 409
    assert "shop needs db" in refused.json()["detail"]
    assert patch.number in refused.json()["detail"]
    assert (Relation.objects.count(), patch.items.get()) == (1, shop.db)


def test_c3_nothing_that_a_change_or_its_rules_name_can_be_deleted(shop, manager):
    team, work_type = (
        Team.objects.create(name="Platform"),
        WorkType.objects.create(name="Patch"),
    )
    first, spare, approver = change(shop.db), item("spare"), making.user("approver")
    change(shop.db, after=[first], team=team, work_type=work_type, assignee=manager)
    window(items=[spare], weekdays=["mon"], opens="22:00", closes="23:00")
    making.policy(approvers=[approver])
    for row in (first, team, work_type, manager, spare, approver, shop.web1, shop.front, shop.db.item_class):
        with pytest.raises(ProtectedError):
            row.delete()


def test_order_is_broken_from_either_side(shop):
    first = booked(NIGHT, item("a"))
    middle = change(item("b"), after=[first])
    booked("2027-02-02T06:00", item("c"), after=[middle])
    expected = {
        "01:00": ["order"],
        "03:59": ["order"],
        "04:00": [],
        "05:00": [],
        "05:01": ["order"],
        "09:00": ["order"],
    }
    assert {clock: rules(middle, f"2027-02-02T{clock}") for clock in expected} == expected


def test_the_three_cheapest_free_times_are_offered(shop):
    booked(NIGHT, shop.db)
    window("Audit", kind="freeze", starts_at=at("2027-02-04T00:00"), ends_at=at("2027-02-05T00:00"))
    verdict = timing.judge(change(shop.db, deadline=at("2027-02-04T23:00")), at(NIGHT))
    assert [(offer.start, offer.cost) for offer in verdict.alternatives] == [
        (at("2027-02-03T03:00"), pytest.approx(20)),
        (at("2027-02-02T04:00"), pytest.approx(40)),
        (at("2027-02-03T04:00"), pytest.approx(40)),
    ]


@pytest.mark.parametrize("seed", range(3))
def test_a_schedule_in_force_has_no_conflict_by_the_rules_for_hand_picked_times(shop, manager, seed):
    chance, made = random.Random(seed), []
    team = Team.objects.create(name="Platform", change_capacity=2)
    items = [*Item.objects.all(), item("portal", needs=[shop.front]), item("printer")]
    window(items=[shop.db], weekdays=["mon", "tue"], opens="22:05", closes="05:10", time_zone="Europe/Berlin")
    window("Audit", kind="freeze", starts_at=at("2027-02-02T03:20"), ends_at=at("2027-02-02T03:40"))
    for _ in range(12):
        fields = {"team": chance.choice([team, None]), "assignee": chance.choice([manager, None]), "wait_cost": 1}
        fields |= {"duration_minutes": chance.randint(20, 100), "downtime_minutes": 20}
        made.append(
            change(*chance.sample(items, chance.randint(1, 2)), after=chance.sample(made, len(made) // 8), **fields)
        )
    with_a_minute_of_its_own = made[0]
    times.book(manager, with_a_minute_of_its_own, start=at("2027-02-01T21:11"))
    schedules.approve(manager, run("changes", time_limit=2).schedule)
    assert fresh(made[0]).planned_start == at("2027-02-01T21:11")
    assert {one.number: found for one in made if (found := Obstacles(fresh(one)).at(one.planned_start))} == {}


def test_a_time_with_a_conflict_is_booked_only_with_a_reason_and_never_over_another_change(shop, api):
    window("Audit", kind="freeze", starts_at=at("2027-02-02T10:00"), ends_at=at("2027-02-02T18:00"))
    booked(NIGHT, shop.db)
    url = f"/api/v1/changes/{change(shop.db).pk}/book/"
    assert "db is booked for" in api.post(url, {"start": NIGHT, "override": "Hurry"}).json()["detail"]
    assert "has passed" in api.post(url, {"start": "2027-01-02T10:00", "override": "Hurry"}).json()["detail"]
    assert "freeze Audit" in api.post(url, {"start": "2027-02-02T12:00"}).json()["detail"]
    forced = api.post(url, {"start": "2027-02-02T12:00", "override": "The auditor agrees"}).json()
    assert (forced["status"], forced["override"], forced["pinned_start"]) == (
        "scheduled",
        "The auditor agrees",
        "2027-02-02T12:00:00Z",
    )
    assert Event.objects.get(name="change.overridden").details["reason"] == "The auditor agrees"
    assert api.patch(url.removesuffix("book/"), {"pinned_start": None}).json()["planned_start"] is None


@pytest.mark.parametrize(("minutes", "start"), [(90, NIGHT), (150, None)])
def test_longer_work_keeps_its_start_only_while_it_fits(shop, api, minutes, start):
    patch = booked(NIGHT, shop.db)
    booked("2027-02-02T05:00", shop.db)
    api.patch(f"/api/v1/changes/{patch.pk}/", {"duration_minutes": minutes})
    assert fresh(patch).span == (start and (at(start), at(start) + timedelta(minutes=minutes)))


@pytest.mark.django_db(transaction=True)
def test_of_two_people_who_book_one_item_at_once_one_is_refused():
    database = making.shop().db
    rivals = [change(database), change(database)]
    outcomes = side_by_side(*(lambda one=one: times.book(None, one, start=at(NIGHT)) for one in rivals))
    assert sorted(isinstance(outcome, Refused) for outcome in outcomes) == [False, True]
    assert Change.objects.exclude(planned_start=None).count() == 1


def test_a_change_at_a_site_that_is_down_is_flagged_and_cannot_start(shop, api, pages, clock):
    site = Site.objects.create(name="North")
    Item.objects.filter(name="db").update(site=site)
    there, elsewhere = booked(NIGHT, fresh(shop.db)), booked(NIGHT, item("printer"))
    clock.set(NIGHT)
    Site.objects.update(lost_at=clock())
    emit("site.lost", site)
    assert [event.subject for event in Event.objects.filter(name="change.site_down")] == [there]
    assert {row["id"]: row["site_down"] for row in api.get("/api/v1/changes/").json()["results"]} == {
        there.pk: True,
        elsewhere.pk: False,
    }
    for url in ("/admin/changes/change/", "/admin/changes/change/calendar/", there.get_absolute_url()):
        assert pages.get(url).text.count(">Site down<") == 1
    assert "North has been down" in api.post(f"/api/v1/changes/{there.pk}/start/").json()["detail"]
    Site.objects.update(lost_at=None)
    assert api.post(f"/api/v1/changes/{there.pk}/start/").status_code == 200


def test_a_time_far_from_its_dates_still_comes_with_three_that_are_free(shop, api):
    patch = change(shop.db)
    verdict = api.get(f"/api/v1/changes/{patch.pk}/conflicts/", {"start": "2027-06-08T12:00Z"}).json()
    assert [one["rule"] for one in verdict["conflicts"]] == ["dates"]
    assert (len(verdict["alternatives"]), verdict["alternatives"][0]["start"]) == (3, "2027-02-02T03:00:00Z")
