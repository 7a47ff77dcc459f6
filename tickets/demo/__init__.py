"""The demo's service desk: what it has promised, who works there, and its tickets."""

from decimal import Decimal

from core.demo.tables import SOURCE, Row, by_name, create, link, pick, read, split
from core.models import Calendar, Customer, Team, User
from tickets.models import SLA, Agent, Category, Skill

from .subjects import Subjects
from .work import Volume, create_tickets


def generate() -> None:
    rows = read(__name__, "categories")
    create(Category, (pick(row, "name", "min_minutes", "max_minutes") for row in rows))
    skills = _create_agents(read(__name__, "agents"))
    volumes = _create_slas(read(__name__, "slas"))
    create_tickets(volumes, Subjects(rows, read(__name__, "titles")), skills)


def _create_agents(rows: list[Row]) -> list[Skill]:
    """The first of them signs in as `agent`."""
    teams, categories = by_name(Team), by_name(Category)
    user = User.objects.filter(username="agent").first()
    agents = create(Agent, ({"name": row["name"], "user": user if row is rows[0] else None} for row in rows))
    link(Agent.teams, ((agents[row["name"]], teams[team]) for row in rows for team in split(row["teams"])))
    return Skill.objects.bulk_create(
        Skill(agent=agents[row["name"]], category=categories[category], expertise=Decimal(expertise))
        for row in rows
        for category, expertise in (skill.rsplit(maxsplit=1) for skill in split(row["skills"]))
    )


def _create_slas(rows: list[Row]) -> list[Volume]:
    customers, calendars = by_name(Customer), by_name(Calendar)
    slas = SLA.objects.bulk_create(
        SLA(
            source=SOURCE,
            customer=customers[row["customer"]],
            priority=int(row["priority"]),
            target_minutes=int(row["target_minutes"]),
            calendar=calendars[row["calendar"]],
            **pick(row, "allowed_percent", "penalty", "period"),
        )
        for row in rows
    )
    return [
        Volume(sla, int(row["resolved"]), int(row["missed_percent"]), int(row["open"]))
        for sla, row in zip(slas, rows, strict=True)
    ]
