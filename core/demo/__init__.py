"""The Wrenhollow Group, an invented retailer: its business units, teams and working hours."""

from core.models import Calendar, Customer, Team
from core.models.calendars import DAYS

from .tables import create, read


def generate() -> None:
    create(Customer, read(__name__, "customers"))
    create(Team, read(__name__, "teams"))
    create(
        Calendar,
        [
            {"name": "Office hours", **dict.fromkeys(DAYS[:5], "08:00-18:00")},
            {"name": "Store hours", **dict.fromkeys(DAYS[:6], "08:00-20:00"), "sunday": "10:00-17:00"},
            {"name": "Around the clock", **dict.fromkeys(DAYS, "00:00-24:00")},
        ],
    )
