"""Files into the estate."""

from .demand import DemandImporter

__all__ = ["DemandImporter"]
