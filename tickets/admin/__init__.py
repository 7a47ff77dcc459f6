"""The desk in the admin."""

from . import desk, statements, work

__all__ = ["desk", "statements", "work"]
