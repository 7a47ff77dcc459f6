"""The desk over REST."""

from .desk import Absences, Agents, Categories, Skills, SLAs
from .queues import MyQueue
from .statements import Statements
from .work import Tickets

__all__ = ["MyQueue", "resources"]

resources = {
    "tickets": Tickets,
    "agents": Agents,
    "absences": Absences,
    "slas": SLAs,
    "statements": Statements,
    "categories": Categories,
    "skills": Skills,
}
