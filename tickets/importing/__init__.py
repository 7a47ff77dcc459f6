"""A service desk's export into tickets: `updates` reads its rows, `replay` folds them, and the rest stores them."""

from .importer import TicketImporter

__all__ = ["TicketImporter"]
