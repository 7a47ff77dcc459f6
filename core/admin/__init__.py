"""The admin's frame, and the pages of `core`."""

from . import organisation, proposals, runs, users

__all__ = ["organisation", "proposals", "runs", "users"]
