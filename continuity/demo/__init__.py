"""The demo's critical services and what could happen to their sites."""

from cmdb.demo import sites_by_first_word
from continuity.models import Scenario, Service
from core.demo.tables import by_name, create, link, pick, read, split
from core.models import Customer


def generate() -> None:
    sites, customers = sites_by_first_word(), by_name(Customer)

    rows = read(__name__, "services")
    # A service runs today at the first of its sites.
    services = create(
        Service,
        (
            {"name": row["name"], "customer": customers[row["customer"]], "current_site": sites[split(row["sites"])[0]]}
            for row in rows
        ),
    )
    link(Service.sites, ((services[row["name"]], sites[site]) for row in rows for site in split(row["sites"])))

    rows = read(__name__, "scenarios")
    scenarios = create(Scenario, (pick(row, "name", "probability_percent", "description") for row in rows))
    link(Scenario.down, ((scenarios[row["name"]], sites[site]) for row in rows for site in split(row["down"])))
