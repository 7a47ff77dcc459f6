"""The demo's service desk: what it has promised, who works there, and its tickets."""

from datetime import timedelta
from decimal import Decimal

from django.utils import timezone

from cmdb.models import Site
from core.demo.tables import SOURCE, Row, by_name, create, link, pick, read, split
from core.models import Calendar, Customer, Team, User
from core.models.calendars import DAYS
from tickets import learning
from tickets.accounts.statements import bring_up_to_date
from tickets.models import SLA, Absence, Agent, Category, Skill

from .subjects import Subjects
from .work import Volume, create_tickets

SHIFTS = {"Early shift": "06:00-14:30", "Late shift": "13:30-22:00", "Night shift": "22:00-06:00"}
HOLIDAYS = {"country": "GB", "subdivision": "ENG"}
ABSENCES = [("Greta Mossbutton", -2, 5, "Leave"), ("Kavya Ledgerleaf", 3, 5, "Training")]  # in days from today
# A manager knows better than the resolved tickets.
OVERRIDES = [("Dev Quillfeather", "Accounts"), ("Tova Dandelwood", "Web shop")]


def generate() -> None:
    rows = read(__name__, "categories")
    create(Category, (pick(row, "name", "min_minutes", "max_minutes") for row in rows))
    Calendar.objects.filter(source=SOURCE, name="Office hours").update(**HOLIDAYS)
    create(Calendar, ({"name": name, **dict.fromkeys(DAYS[:5], hours), **HOLIDAYS} for name, hours in SHIFTS.items()))
    skills = _create_agents(read(__name__, "agents"))
    volumes = _create_slas(read(__name__, "slas"))
    create_tickets(volumes, Subjects(rows, read(__name__, "titles")), skills, absent=_create_absences())
    for customer in {volume.sla.customer for volume in volumes}:
        bring_up_to_date(customer)
    learning.learn(list(Category.objects.all()))


def _create_agents(rows: list[Row]) -> list[Skill]:
    """The first of them signs in as `agent`."""
    teams, categories, calendars, sites = by_name(Team), by_name(Category), by_name(Calendar), by_name(Site)
    user = User.objects.filter(username="agent").first()
    people = (
        pick(row, "name", "max_queue")
        | {"user": user if row is rows[0] else None, "shifts": calendars.get(row["shifts"]), "site": sites[row["site"]]}
        for row in rows
    )
    agents = create(Agent, people)
    link(Agent.teams, ((agents[row["name"]], teams[team]) for row in rows for team in split(row["teams"])))
    return Skill.objects.bulk_create(
        Skill(
            agent=agents[row["name"]],
            category=categories[category],
            expertise=Decimal(expertise),
            learned=(row["name"], category) not in OVERRIDES,
        )
        for row in rows
        for category, expertise in (skill.rsplit(maxsplit=1) for skill in split(row["skills"]))
    )


def _create_absences() -> list[Agent]:
    """Returns who is absent now."""
    agents, today = by_name(Agent), timezone.localtime().replace(hour=0, minute=0, second=0, microsecond=0)
    Absence.objects.bulk_create(
        Absence(
            source=SOURCE,
            agent=agents[name],
            starts_at=today + timedelta(first),
            ends_at=today + timedelta(last),
            note=note,
        )
        for name, first, last, note in ABSENCES
    )
    return [agents[name] for name, first, _last, _note in ABSENCES if first <= 0]


def _create_slas(rows: list[Row]) -> list[Volume]:
    customers, calendars = by_name(Customer), by_name(Calendar)
    slas = SLA.objects.bulk_create(
        SLA(
            source=SOURCE,
            customer=customers[row["customer"]],
            calendar=calendars[row["calendar"]],
            **{name: int(cell) for name, cell in pick(row, "priority", "target_minutes", "response_minutes").items()},
            **pick(row, "allowed_percent", "penalty", "response_penalty", "period"),
        )
        for row in rows
    )
    return [
        Volume(sla, int(row["resolved"]), int(row["missed_percent"]), int(row["open"]))
        for sla, row in zip(slas, rows, strict=True)
    ]
