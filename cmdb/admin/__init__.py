"""The estate and its demand in the admin."""

from . import estate, processes

__all__ = ["estate", "processes"]
