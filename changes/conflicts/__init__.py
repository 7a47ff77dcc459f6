"""What stands in the way of a change at a time that someone has picked. Exact to the minute, unlike a schedule."""

from .check import Obstacles, Offer
from .conflict import Conflict

__all__ = ["Conflict", "Obstacles", "Offer"]
