from .estate import Item, ItemClass, Pool, Relation, Site
from .processes import Demand, Process, ProcessStep, RunningReport
from .uplifts import Uplift

__all__ = [
    "Demand",
    "Item",
    "ItemClass",
    "Pool",
    "Process",
    "ProcessStep",
    "Relation",
    "RunningReport",
    "Site",
    "Uplift",
]
