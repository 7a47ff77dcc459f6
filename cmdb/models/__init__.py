from .estate import Item, ItemClass, Pool, Relation, Site
from .processes import Demand, Process, ProcessStep

__all__ = ["Demand", "Item", "ItemClass", "Pool", "Process", "ProcessStep", "Relation", "Site"]
