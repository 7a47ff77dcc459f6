"""Changes of state of scenarios, plans, incidents and their steps."""

from .incidents import close, declare, extend, restore, revise
from .plans import approve, carry_out, choose, reject, request_plan
from .scenarios import generate_scenarios
from .steps import assign, tick, untick

__all__ = [
    "approve",
    "assign",
    "carry_out",
    "choose",
    "close",
    "declare",
    "extend",
    "generate_scenarios",
    "reject",
    "request_plan",
    "restore",
    "revise",
    "tick",
    "untick",
]
