from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from cmdb.models import Item, ItemClass, Pool, Relation, Site
from continuity.actions import generate_scenarios
from continuity.models import Scenario
from tests.apps.making.contingencies import scenario, service, site

pytestmark = pytest.mark.django_db


def item(name, where=None, of="Host", needs=(), pool=(), at_least=1):
    made = Item.objects.create(name=name, site=where, item_class=ItemClass.objects.get_or_create(name=of)[0])
    Relation.objects.bulk_create(Relation(item=made, target=target) for target in needs)
    if pool:
        Pool.objects.create(item=made, at_least=at_least).members.set(pool)
    return made


def scenarios():
    return {row.name: "".join(lost.name for lost in row.down.all()) for row in Scenario.objects.all()}


@pytest.fixture
def places(db):
    return [site(name, region=region) for name, region in zip("ABCD", ["Coast", " coast", "Hills", ""], strict=True)]


def test_each_site_is_possible_or_not_for_a_stated_reason(places, api, pages):
    a, b, c, d = places
    hosts = [item(f"host {where}", where) for where in (a, b, c)]
    orders = item("orders", of="Database", pool=[item(f"copy {where}", where, "Database") for where in (a, b)])
    needs = {"needed_classes": [hosts[0].item_class_id], "needed_items": [orders.pk, item("supplier", of="Outside").pk]}
    made = api.post("/api/v1/services/", {"name": "Shop", "sites": [d.pk], "excluded_sites": [b.pk], **needs}).json()
    assert made["possible_sites"] == [a.pk, d.pk]
    assert {row["name"]: row["reason"] for row in api.get(f"/api/v1/services/{made['id']}/sites/").json()} == {
        "A": "Has an item of the class Host, orders, supplier.",
        "B": "Ruled out by hand.",
        "C": "Lacks orders.",
        "D": "Allowed by hand, although it lacks an item of the class Host, orders.",
    }
    assert "Lacks orders." in pages.get(f"/admin/continuity/service/{made['id']}/change/").text


def test_a_pool_needs_enough_members_at_the_site_and_loops_of_needs_settle(places, api):
    a, b, *_ = places
    cluster = item("cluster", pool=[item("1", a), item("2", a), item("3", b)], at_least=2)
    front = item("front", needs=[cluster])
    Relation.objects.create(item=cluster, target=front)
    assert api.post("/api/v1/services/", {"name": "x", "needed_items": [front.pk]}).json()["possible_sites"] == [a.pk]


def test_a_service_that_contradicts_itself_is_refused(places, api):
    a, b, *_ = places
    first = service("First", a)
    second = service("Second", a, depends_on=[first])
    edits = {
        "sites": {"sites": []},
        "excluded_sites": {"excluded_sites": [a.pk]},
        "current_site": {"current_site": b.pk},
        "depends_on": {"depends_on": [second.pk]},
    }
    for field, edit in edits.items():
        assert [error["field"] for error in api.patch(f"/api/v1/services/{first.pk}/", edit).json()["errors"]] == [
            field
        ]


def test_sites_and_regions_are_generated_once_and_not_where_a_scenario_covers_them(places, api):
    scenario("Fire at D", 5, places[3])
    body = {"site_percent": 2, "region_percent": 0.5}
    first, again = (api.post("/api/v1/scenarios/generate/", body).json() for _ in range(2))
    expected = {"Loss of A": "A", "Loss of B": "B", "Loss of C": "C", "Loss of the region Coast": "AB"}
    assert scenarios() == expected | {"Fire at D": "D"}
    assert first["covered"] == ["Loss of D", "Loss of the region Hills"]
    assert (again["created"], again["updated"], again["unchanged"]) == ([], [], list(expected))


def test_generating_again_follows_the_estate_and_keeps_edits(places):
    generate_scenarios(None, Decimal(2), Decimal(1))
    Scenario.objects.filter(name__in=["Loss of A", "Loss of the region Coast"]).update(probability_percent=7)
    Site.objects.filter(name="C").update(region="Coast")
    Site.objects.filter(name="D").update(role="closed")
    for _again in range(2):
        generate_scenarios(None, Decimal(3), Decimal(1))
        assert scenarios() == {"Loss of A": "A", "Loss of B": "B", "Loss of C": "C", "Loss of the region Coast": "ABC"}
        assert [row.probability_percent for row in Scenario.objects.all()] == [7, 3, 3, 7]
    Site.objects.update(region="")
    assert generate_scenarios(None, region_percent=Decimal(1)).orphaned == ["Loss of the region Coast"]


def test_a_shared_dependency_follows_needs_and_pools(places):
    a, b, c, d = places
    carrier, twins = item("carrier"), [item("dns 1"), item("dns 2")]
    router = item("router", a, needs=[carrier])
    item("a", a, needs=[router]), item("b", b, needs=[router]), item("spare", b), item("spare too", b)
    for where in (c, d):
        item(f"redundant {where}", where, pool=twins)
    generate_scenarios(None, dependency_percent=Decimal(1))
    assert scenarios() == {"Failure of carrier": "AB"}
    Pool.objects.update(at_least=2)
    generate_scenarios(None, dependency_percent=Decimal(1), least_share_percent=Decimal(50))
    assert scenarios() == {"Failure of dns 1": "CD"}


def test_chances_over_a_hundred_change_nothing(places, pages):
    with pytest.raises(ValidationError, match="at least one"):
        generate_scenarios(None)
    assert "would come to 120%" in pages.post("/admin/continuity/scenario/generate/", {"site_percent": 30}).text
    assert scenarios() == {}
