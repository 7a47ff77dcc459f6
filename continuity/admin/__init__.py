"""Critical services, scenarios, contingency plans and incidents in the admin."""

from . import incidents, plans, services

__all__ = ["incidents", "plans", "services"]
