"""Sites, critical services, scenarios and incidents."""

from types import SimpleNamespace

from cmdb.models import Site
from continuity import actions
from continuity.models import Scenario, Service, SiteContact
from core.models import User

from .basics import run


def site(name, setup_cost=10, recourse_cost=500, **fields):
    return Site.objects.create(name=name, setup_cost=setup_cost, recourse_cost=recourse_cost, **fields)


def service(name, *sites, **fields):
    """It runs at the first of its sites."""
    links = {link.name: fields.pop(link.name) for link in Service._meta.many_to_many if link.name in fields}
    made = Service.objects.create(name=name, **{"current_site": sites[0] if sites else None} | fields)
    for link, rows in (links | {"sites": sites}).items():
        getattr(made, link).set(rows)
    return made


def scenario(name, percent, *down):
    made = Scenario.objects.create(name=name, probability_percent=percent)
    made.down.set(down)
    return made


def sites():
    """Pay runs in North, which is lost one year in five. South as a standby (30) beats activating it (0.2 × 500)."""
    north, south = site("North"), site("South", setup_cost=30)
    pay, vault = service("Pay", north, south), service("Vault", north)
    return SimpleNamespace(north=north, south=south, pay=pay, vault=vault, flood=scenario("Flood", 20, north))


def one_of_each():
    made = sites()
    SiteContact.objects.create(site=made.south, owner=User.objects.filter(agent__name="Ann").first())
    run("contingency")
    actions.declare(None, [made.north], drill=True)


def more_of_each():
    scenario("Fire", 1, *Site.objects.all())
    SiteContact.objects.create(site=Site.objects.get(name="North"))
    run("contingency")
    actions.declare(None, Site.objects.all(), drill=True)
