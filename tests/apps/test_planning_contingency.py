import pytest

from cmdb.models import Site
from continuity import actions
from continuity.models import Scenario
from core.errors import Stale
from core.models import Run
from tests.apps.making import run

pytestmark = pytest.mark.django_db


def test_a_standby_is_kept_where_it_is_cheaper_than_the_emergency(sites):
    made = run("contingency")
    plan = made.plan
    assert (plan.open_sites, plan.standby_sites, plan.cost) == (["North", "South"], ["South"], 40)
    assert (plan.baseline, plan.baseline_cost) == ("today’s sites", pytest.approx(10 + 0.2 * 500))
    assert [(case["moves"], case["stranded"]) for case in plan.responses] == [({"Pay": "South"}, ["Vault"])]
    assert made.warnings == ["“Flood” leaves no site for Vault."]


def test_a_rare_loss_is_met_by_activating_a_site(sites):
    Scenario.objects.update(probability_percent=1)
    plan = run("contingency").plan
    assert (plan.open_sites, plan.cost) == (["North"], pytest.approx(15))
    assert (plan.responses[0]["activate"], plan.responses[0]["cost"]) == (["South"], 500)


def test_the_next_plan_is_measured_against_the_one_in_force(sites, manager):
    actions.approve(manager, run("contingency").plan)
    Scenario.objects.update(probability_percent=1)
    plan = run("contingency").plan
    assert (plan.baseline, plan.baseline_cost, plan.saving) == ("the plan in force", 40, pytest.approx(25))


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda sites: Site.objects.update(setup_cost=1), "sites"),
        (lambda sites: sites.pay.sites.remove(sites.south), "critical services"),
        (lambda sites: sites.flood.down.add(sites.south), "scenarios"),
    ],
)
def test_a_stale_plan_is_refused_and_planned_again(sites, manager, edit, cause):
    plan = run("contingency").plan
    edit(sites)
    with pytest.raises(Stale, match=f"The {cause} have changed"):
        actions.approve(manager, plan)
    assert (plan.status, Run.objects.get(status="queued").kind) == ("stale", "contingency")


def test_a_plan_in_force_says_when_it_is_out_of_date(sites, manager, pages):
    actions.approve(manager, plan := run("contingency").plan)
    assert "have changed since" not in pages.get(plan.get_absolute_url()).text
    sites.flood.down.add(sites.south)
    assert "The scenarios have changed since it was planned." in pages.get(plan.get_absolute_url()).text
