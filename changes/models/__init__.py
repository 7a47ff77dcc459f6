from .requests import Change
from .results import ImpactCost, Schedule, ScheduleEntry
from .windows import Window

__all__ = ["Change", "ImpactCost", "Schedule", "ScheduleEntry", "Window"]
