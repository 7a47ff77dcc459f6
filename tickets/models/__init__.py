from .agreements import SLA, Priority
from .people import Agent, Category, Skill
from .work import Pause, Ticket

__all__ = ["SLA", "Agent", "Category", "Pause", "Priority", "Skill", "Ticket"]
