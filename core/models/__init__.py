from .base import Links, Named, Record, Synced
from .calendars import Calendar
from .events import Event, Mail
from .organisation import Customer, Team
from .proposals import Approval, Proposal
from .runs import Run, RunDocument
from .users import Token, User

__all__ = [
    "Approval",
    "Calendar",
    "Customer",
    "Event",
    "Links",
    "Mail",
    "Named",
    "Proposal",
    "Record",
    "Run",
    "RunDocument",
    "Synced",
    "Team",
    "Token",
    "User",
]
