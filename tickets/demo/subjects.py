"""What the demo's tickets are about."""

from collections import defaultdict
from collections.abc import Sequence
from random import Random

from cmdb.models import Item
from core.demo.tables import SOURCE, Row, by_name, split
from core.models import Team
from tickets.models import SLA, Category, Ticket

# What the blanks in the titles are filled with.
DETAILS: dict[str, Sequence[str | int]] = {
    "store": split("Applecombe; Bellwick; Crumbleford; Dapplegate; Foxmere; Larkstow; Mallowby; Otterlea; Plumstoke"),
    "warehouse": split("Dunlow; Eldersea; Fernhithe"),
    "department": split("Buying; Marketing; Payroll; Customer Care; Legal; Merchandising; Transport; Property"),
    "product": split("picnic blankets; desk lamps; wooden trains; rain boots; jigsaws; bunk beds; kites; lunch boxes"),
    "database": split("orders; stock; catalogue; customer; warehouse"),
    "host": split("Alder; Birch; Cedar; Damson; Elm"),
    "order": range(410_000, 490_000),
    "asset": range(1000, 3000),
    "aisle": range(1, 41),
    "till": range(1, 9),
}


class Subjects:
    def __init__(self, categories: list[Row], titles: list[Row]) -> None:
        stored, teams = by_name(Category), by_name(Team)
        self._categories: dict[str, list[tuple[Category, Team]]] = defaultdict(list)
        for row in categories:
            for customer in split(row["customers"]):
                self._categories[customer].append((stored[row["name"]], teams[row["team"]]))
        items = by_name(Item)
        self.items = {stored[row["name"]].pk: [items[name] for name in split(row["items"])] for row in categories}
        self._titles: dict[tuple[str, int], list[str]] = defaultdict(list)
        for row in titles:
            for priority in split(row["priorities"]):
                self._titles[row["category"], int(priority)].append(row["title"])

    def ticket(self, sla: SLA, rng: Random) -> Ticket:
        """A ticket that suits this customer and priority, as yet without times."""
        category, team = rng.choice(self._categories[sla.customer.name])
        title = rng.choice(self._titles[category.name, sla.priority])
        return Ticket(
            source=SOURCE,
            title=title.format_map({blank: rng.choice(details) for blank, details in DETAILS.items()}),
            customer=sla.customer,
            priority=sla.priority,
            sla=sla,
            category=category,
            team=team,
        )
