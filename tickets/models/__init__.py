from .agreements import QUEUES, SLA, TERMS, Priority, Target
from .people import Absence, Agent, Category, Skill
from .planning import Outlook, Replan
from .statements import Breach, Statement, StatementLine
from .work import Alert, Comment, Pause, Ticket

__all__ = [
    "QUEUES",
    "SLA",
    "TERMS",
    "Absence",
    "Agent",
    "Alert",
    "Breach",
    "Category",
    "Comment",
    "Outlook",
    "Pause",
    "Priority",
    "Replan",
    "Skill",
    "Statement",
    "StatementLine",
    "Target",
    "Ticket",
]
