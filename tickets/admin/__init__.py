"""The desk in the admin."""

from . import desk, work

__all__ = ["desk", "work"]
