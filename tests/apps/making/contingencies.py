"""Sites, critical services and scenarios."""

from types import SimpleNamespace

from cmdb.models import Site
from continuity.models import Scenario, Service

from .basics import run


def sites():
    """Pay runs in North, which is lost one year in five. South as a standby (30) beats activating it (0.2 × 500)."""
    north = Site.objects.create(name="North", setup_cost=10, recourse_cost=500)
    south = Site.objects.create(name="South", setup_cost=30, recourse_cost=500)
    pay = Service.objects.create(name="Pay", current_site=north)
    pay.sites.set([north, south])
    vault = Service.objects.create(name="Vault", current_site=north)
    vault.sites.set([north])
    flood = Scenario.objects.create(name="Flood", probability_percent=20)
    flood.down.set([north])
    return SimpleNamespace(north=north, south=south, pay=pay, flood=flood)


def one_of_each():
    sites()
    run("contingency")


def more_of_each():
    Scenario.objects.create(name="Fire", probability_percent=1).down.set(Site.objects.all())
    run("contingency")
