"""The arrivals of a real incident log as a stream. docs/formats/tickets.md states what is assumed besides."""

import csv
import gzip
from collections import Counter
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from slackwater.calendars import Calendar

from ._common import shared_file
from .tickets_streams import Json

# The log names no time zone, so its clock is read as it stands.
OFFICE = Calendar("UTC", {day: ["08:00-17:00"] for day in ("mon", "tue", "wed", "thu", "fri")})
START, LENGTH = datetime(2016, 4, 4, tzinfo=UTC), timedelta(weeks=2)
MIN_TIME, MAX_TIME, TYPICAL_TIME = 0.5, 2.0, 1.7
# For each priority: the target in office hours, the percentage that may breach, and the penalty for each beyond.
TERMS = {"1": (3, 5, 500), "2": (5, 5, 200), "3": (9, 10, 50), "4": (27, 10, 20)}
NAMED_CUSTOMERS, TICKETS_FOR_A_SKILL, TICKETS_FOR_HALF_EXPERTISE = 4, 3, 20
OTHER = "other"


class Incident(NamedTuple):
    number: str
    opened: datetime
    category: str
    priority: str
    location: str
    agent: str


def incident_stream(load: float) -> Json:
    """The stretch from START, on a desk learned from the weeks before it and staffed to about `load`."""
    incidents = _read_incidents()
    history = [row for row in incidents if row.opened < START]
    stretch = [row for row in incidents if START <= row.opened < START + LENGTH]
    agents = _agents(history, round(len(stretch) * TYPICAL_TIME / _office_hours(START + LENGTH) / load))
    categories = sorted({category for agent in agents for category in agent["skills"]})
    customers = [name for name, _ in Counter(row.location for row in history).most_common(NAMED_CUSTOMERS)]

    def sla_of(row: Incident) -> tuple[str, str]:
        return row.location if row.location in customers else OTHER, row.priority

    before = Counter(sla_of(row) for row in history if row.opened >= START - LENGTH)
    slas = [
        {"id": f"{customer}/{priority}", "customer": customer, "forecast_error": before[customer, priority] / count}
        | dict(zip(("slo", "allowed_percent", "penalty"), TERMS[priority], strict=True))
        for (customer, priority), count in sorted(Counter(map(sla_of, stretch)).items())
    ]
    tickets = [
        {
            "id": row.number,
            "arrived": _office_hours(row.opened),
            "category": row.category if row.category in categories else OTHER,
            "sla": "/".join(sla_of(row)),
        }
        for row in stretch
    ]
    kinds = [{"id": name, "min_time": MIN_TIME, "max_time": MAX_TIME} for name in categories]
    return {
        "period": 0.25,
        "starvation_limit": 8,
        "categories": kinds,
        "agents": agents,
        "slas": slas,
        "tickets": tickets,
    }


def _read_incidents() -> list[Incident]:
    with gzip.open(shared_file("data/tickets/incident_event_log.csv.gz"), "rt", newline="") as file:
        last_rows = {row["number"]: row for row in csv.DictReader(file)}
    return [
        Incident(
            number,
            datetime.strptime(row["opened_at"], "%d/%m/%Y %H:%M").replace(tzinfo=UTC),
            row["category"],
            row["priority"][0],
            row["location"],
            row["assigned_to"],
        )
        for number, row in last_rows.items()
    ]


def _agents(history: list[Incident], count: int) -> list[Json]:
    """The people who had the most incidents, each skilled in what they had often."""
    busiest = Counter(row.agent for row in history if row.agent != "?").most_common(count)
    skills = {name: {OTHER: 0.0} for name, _ in busiest}
    for (name, category), had in Counter((row.agent, row.category) for row in history).items():
        if name in skills and had >= TICKETS_FOR_A_SKILL:
            skills[name][category] = round(had / (had + TICKETS_FOR_HALF_EXPERTISE), 2)
    return [{"id": name, "skills": levels} for name, levels in skills.items()]


def _office_hours(moment: datetime) -> float:
    return OFFICE.elapsed(START, moment) / timedelta(hours=1)
