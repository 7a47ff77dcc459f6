"""The demo's critical services, what could happen to their sites, and a drill that is under way."""

from datetime import timedelta
from typing import Any

from django.db.models import F
from django.utils import timezone

from cmdb.demo import sites_by_first_word
from cmdb.models import Item, ItemClass, Site
from continuity.models import Incident, IncidentStep, Scenario, Service, SiteContact
from continuity.response.checklist import Revision
from core.demo.tables import by_name, create, link, pick, read, split
from core.models import Customer, User


def generate() -> None:
    sites, users = sites_by_first_word(), {user.username: user for user in User.objects.all()}
    _create_services(sites, users)
    SiteContact.objects.bulk_create(
        SiteContact(site=sites[row["site"]], owner=users[row["owner"]], instructions=row["instructions"])
        for row in read(__name__, "contacts")
    )
    rows = read(__name__, "scenarios")
    scenarios = create(Scenario, (pick(row, "name", "probability_percent", "description") for row in rows))
    link(Scenario.down, ((scenarios[row["name"]], sites[site]) for row in rows for site in split(row["down"])))
    _start_drill(scenarios["Ransomware"], users["manager"])


def _create_services(sites: dict[str, Site], users: dict[str, User]) -> None:
    rows, customers, items = read(__name__, "services"), by_name(Customer), by_name(Item)
    services = create(
        Service,
        (
            pick(row, "name", "size", "recovery_minutes", "loss", "instructions")
            | {"customer": customers[row["customer"]], "current_site": sites[row["current_site"]]}
            | {"owner": users.get(row["owner"])}
            for row in rows
        ),
    )
    linked: dict[str, dict[str, Any]] = {
        "needed_classes": by_name(ItemClass),
        "needed_items": items,
        "sites": sites,
        "excluded_sites": sites,
        "items": items,
        "depends_on": services,
    }
    for name, targets in linked.items():
        link(
            getattr(Service, name), ((services[row["name"]], targets[key]) for row in rows for key in split(row[name]))
        )


def _start_drill(scenario: Scenario, lead: User) -> None:
    """Without the solver, which the first start is still compiling."""
    start = timezone.now()
    drill = Incident.objects.create(
        title=scenario.name, description=scenario.description, drill=True, lead=lead, started_at=start, revised_at=start
    )
    drill.sites.set(scenario.down.all())
    drill.down.set(scenario.down.all())
    Revision(drill, start, solving=False).carry_out()

    ago = timedelta(minutes=22)
    Incident.objects.filter(pk=drill.pk).update(started_at=start - ago, revised_at=start - ago)
    drill.steps.update(**{name: F(name) - ago for name in ("starts_at", "ends_at", "due_at")})
    drill.steps.filter(ends_at__lt=start).update(
        status=IncidentStep.Status.DONE, done_at=F("ends_at"), done_by=F("owner")
    )
