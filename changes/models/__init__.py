from .bundles import Bundle
from .policies import ApprovalPolicy
from .requests import BOOKINGS, Change, WorkType
from .results import ImpactCost, Schedule, ScheduleEntry
from .windows import Window

__all__ = [
    "BOOKINGS",
    "ApprovalPolicy",
    "Bundle",
    "Change",
    "ImpactCost",
    "Schedule",
    "ScheduleEntry",
    "Window",
    "WorkType",
]
