import pytest
from django.utils import timezone

from changes.models import ImpactCost
from cmdb.models import Item, ProcessStep
from cmdb.planning.estate import read_processes
from cmdb.planning.timeline import Timeline
from tests.apps.making import api_client, at, change, item, run, user

pytestmark = pytest.mark.django_db


def entry():
    [found] = read_processes(Timeline.from_moment(timezone.now())).values()
    return found


@pytest.fixture
def add(shop, api):
    def step(name, position, branch="", share=None, choice=""):
        body = {"process": shop.orders.pk, "item": item(name).pk, "position": position}
        return api.post("/api/v1/process-steps/", body | {"branch": branch, "share_percent": share, "choice": choice})

    return step


def test_branches_become_blocks_and_are_shown(shop, add, pages):
    add("card", 1, "Card", 70), add("wallet", 2, "Wallet", 20), add("fraud", 3, "Card")
    add("wrap", 4, "Gift", 50, "Wrapping"), add("mail", 5)
    paying = [{"chance": 0.7, "steps": ["card", "fraud"]}, {"chance": 0.2, "steps": ["wallet"]}]
    assert entry()["steps"] == [
        "shop",
        {"branches": paying},
        {"branches": [{"chance": 0.5, "steps": ["wrap"]}]},
        "mail",
    ]
    page = pages.get(shop.orders.get_absolute_url()).text
    assert all(text in page for text in ("<b>70%</b> Card", "<b>10%</b> go straight on", "Wrapping"))


def test_an_outage_in_a_branch_costs_its_share(add):
    card = ProcessStep.objects.get(pk=add("card", 1, "Card", 70).json()["id"]).item
    change(card, requested_start=at("2027-02-02T12:00"))
    run("impact")
    assert ImpactCost.objects.get().cost == pytest.approx(0.7 * 2 * 100)


@pytest.mark.parametrize(
    ("step", "field", "reason"),
    [
        ((2, "", 10), "branch", "needs the name of its branch"),
        ((2, "Wallet"), "share_percent", "needs its share"),
        ((2, "Card", 60), "share_percent", "different shares: 60%, 70%"),
        ((2, "Wallet", 30.5), "share_percent", "add up to 100.5%"),
        ((9, "Wallet", 10), "choice", "Other steps stand between"),
    ],
)
def test_a_bad_branch_is_refused_over_rest(add, step, field, reason):
    add("card", 1, "Card", 70), add("mail", 5)
    [error] = add("bad", *step).json()["errors"]
    assert (error["field"], reason in error["detail"]) == (field, True)


def test_a_branch_keeps_its_share_when_a_step_goes(add, api):
    first = add("card", 1, "Card", 70).json()["id"]
    add("fraud", 2, "Card")
    other = api.post("/api/v1/processes/", {"name": "Other", "penalty": 1}).json()["id"]
    assert api.patch(f"/api/v1/process-steps/{first}/", {"process": other}).status_code == 400
    api.delete(f"/api/v1/process-steps/{first}/")
    assert entry()["steps"][1] == {"branches": [{"chance": 0.7, "steps": ["fraud"]}]}


def test_the_admin_checks_the_steps_of_a_form_together(shop, add, pages):
    add("card", 1, "Card", 70), add("wallet", 2, "Wallet", 30)

    def save(*shares, **more):
        form = {"name": "Orders", "penalty": 2, "steps-TOTAL_FORMS": 3, "steps-INITIAL_FORMS": 3}
        for index, row in enumerate(ProcessStep.objects.values("id", "process", "item", "position", "branch")):
            form |= {f"steps-{index}-{key}": value for key, value in (row | {"share_percent": shares[index]}).items()}
        return pages.post(shop.orders.get_absolute_url(), form | more)

    assert "add up to 110%" in save("", 70, 40).text
    assert save("", 30, 70).status_code == 302
    assert [branch["chance"] for branch in entry()["steps"][1]["branches"]] == [0.3, 0.7]
    assert save("", 90, 70, **{"steps-2-DELETE": "on"}).status_code == 302
    assert entry()["steps"][1] == {"branches": [{"chance": 0.9, "steps": ["card"]}]}


def test_running_instances_count_from_the_start_of_the_timeline_until_they_are_a_slot_old(shop, api, pages, clock):
    url = f"/api/v1/processes/{shop.orders.pk}/running/"
    assert (api.get(url).status_code, "running" in entry()) == (404, False)
    clock.set("2027-02-01T09:05")
    api.put(url, {"instances": [{"age_seconds": 9000}]})
    api.put(url, {"instances": [{"age_seconds": 1200, "count": 3}, {"age_seconds": 60}, {"age_seconds": 1200}]})
    assert entry()["running"] == [{"age": pytest.approx(1, abs=1e-3), "count": 4}]
    assert "The oldest for 20 min" in pages.get(shop.orders.get_absolute_url()).text
    clock.set("2027-02-01T09:19")
    assert entry()["running"][1] == {"age": pytest.approx(2, abs=1e-3), "count": 4}
    clock.set("2027-02-01T09:21")
    assert ("running" in entry(), api.get(url).json()["fresh"]) == (False, False)
    assert "too long ago" in pages.get(shop.orders.get_absolute_url()).text
    api.put(url, {"instances": []})
    assert entry()["running"] == []


def test_a_bad_or_forbidden_report_changes_nothing(shop, api):
    url = f"/api/v1/processes/{shop.orders.pk}/running/"
    for group in ({"age_seconds": -1}, {"age_seconds": "nan"}, {"age": 1}, {"age_seconds": 1, "count": 0.5}, None):
        assert api.put(url, {"instances": [group]}).json()["errors"][0]["field"].startswith("instances[0]")
    assert api_client(user("viewer")).put(url, {"instances": []}).status_code == 403
    assert "running" not in entry()


def test_reported_instances_are_priced_when_a_change_starts_now(shop, api, clock):
    Item.objects.filter(name="shop").update(call_seconds=3600)
    change(shop.db)
    clock.set("2027-02-01T09:00")

    def cost_now(count):
        api.put(f"/api/v1/processes/{shop.orders.pk}/running/", {"instances": [{"age_seconds": 600, "count": count}]})
        return run("impact").document("result")["changes"].popitem()[1]["costs"][0]

    assert cost_now(500) - cost_now(0) == pytest.approx(2 * 500)
