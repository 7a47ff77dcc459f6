"""The estate over REST."""

from cmdb.models import Demand, Item, ItemClass, Pool, Process, ProcessStep, Relation, Site
from core.api.resources import SYNCED, NamedResource, Resource
from core.api.serializers import serializer_for


class Sites(NamedResource):
    queryset = Site.objects.all()
    serializer_class = serializer_for(Site)
    filterset_fields = [*NamedResource.filterset_fields, "region"]


class ItemClasses(NamedResource):
    queryset = ItemClass.objects.all()
    serializer_class = serializer_for(ItemClass)


class Items(NamedResource):
    queryset = Item.objects.all()
    serializer_class = serializer_for(Item)
    filterset_fields = [*NamedResource.filterset_fields, "item_class", "site"]


class Relations(Resource):
    queryset = Relation.objects.select_related("item", "target")
    serializer_class = serializer_for(Relation)
    filterset_fields = [*SYNCED, "item", "kind", "target"]


class Pools(Resource):
    queryset = Pool.objects.select_related("item").prefetch_related("members")
    serializer_class = serializer_for(Pool)
    filterset_fields = ["item"]


class Processes(NamedResource):
    queryset = Process.objects.all()
    serializer_class = serializer_for(Process)


class ProcessSteps(Resource):
    queryset = ProcessStep.objects.select_related("process", "item")
    serializer_class = serializer_for(ProcessStep)
    filterset_fields = ["process", "item"]


class DemandIntervals(Resource):
    queryset = Demand.objects.select_related("process")
    serializer_class = serializer_for(Demand)
    filterset_fields = {"process": ["exact"], "starts_at": ["gte", "lt"]}


resources = {
    "sites": Sites,
    "item-classes": ItemClasses,
    "items": Items,
    "relations": Relations,
    "pools": Pools,
    "processes": Processes,
    "process-steps": ProcessSteps,
    "demand": DemandIntervals,
}
