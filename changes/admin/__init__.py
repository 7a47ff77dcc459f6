"""Changes, their costs and their schedules in the admin."""

from . import changes, results, rules

__all__ = ["changes", "results", "rules"]
