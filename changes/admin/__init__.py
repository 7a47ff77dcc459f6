"""Changes, their costs and their schedules in the admin."""

from . import requests, results

__all__ = ["requests", "results"]
