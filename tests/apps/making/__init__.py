"""Small companies whose right answers can be worked out by hand."""

from . import contingencies, desks, estate, rfcs
from .basics import api_client, at, run, side_by_side, user
from .contingencies import sites
from .desks import agent, desk, ticket
from .estate import demand, item, shop
from .rfcs import change, window

__all__ = [
    "agent",
    "api_client",
    "at",
    "change",
    "demand",
    "desk",
    "item",
    "run",
    "shop",
    "side_by_side",
    "sites",
    "ticket",
    "user",
    "window",
]

_APPS = (estate, rfcs, desks, contingencies)


def everything():
    """At least one row of every kind."""
    for app in _APPS:
        app.one_of_each()


def more_of_everything():
    """After `everything`: at least two rows of every kind."""
    for app in _APPS:
        app.more_of_each()
