"""The estate over REST."""

from django.utils import timezone
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import decorators
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from cmdb import actions
from cmdb.models import Demand, Item, ItemClass, Pool, Process, ProcessStep, Relation, RunningReport, Site, Uplift
from cmdb.serializers import ForecastSerializer, RunningSerializer
from core.api.access import caller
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
    permission_for = {"report_running": "cmdb.change_process"}

    @extend_schema(responses=ForecastSerializer)
    @decorators.action(detail=True, filter_backends=[])
    def forecast(self, request: Request, pk: str) -> Response:
        """The expected arrivals in each slot of the planning period, with their 80% interval."""
        from cmdb.planning.demand import forecast
        from cmdb.planning.timeline import Timeline

        timeline = Timeline.from_moment(timezone.now())
        return Response(ForecastSerializer.of(forecast(self.get_object(), timeline), timeline).data)

    @extend_schema(responses=RunningSerializer)
    @decorators.action(detail=True, filter_backends=[])
    def running(self, request: Request, pk: str) -> Response:
        """The instances under way, as last reported."""
        process = self.get_object()
        if (report := RunningReport.objects.filter(process=process).first()) is None:
            raise NotFound(_("Nobody has reported the running instances of %s.") % process)
        return Response(RunningSerializer(report).data)

    @extend_schema(request=RunningSerializer, responses=RunningSerializer)
    @running.mapping.put
    def report_running(self, request: Request, pk: str) -> Response:
        """Replace the last report. It counts in the price of a change that starts now, until it is a slot old."""
        process, given = self.get_object(), RunningSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        report = actions.report_running(caller(request), process, given.validated_data["instances"])
        return Response(RunningSerializer(report).data)


class ProcessSteps(Resource):
    queryset = ProcessStep.objects.select_related("process", "item")
    serializer_class = serializer_for(ProcessStep)
    filterset_fields = ["process", "item"]

    def perform_destroy(self, instance: ProcessStep) -> None:
        actions.delete_step(caller(self.request), instance)


class DemandIntervals(Resource):
    queryset = Demand.objects.select_related("process")
    serializer_class = serializer_for(Demand)
    filterset_fields = {"process": ["exact"], "starts_at": ["gte", "lt"]}


class Uplifts(NamedResource):
    queryset = Uplift.objects.prefetch_related("processes")
    serializer_class = serializer_for(Uplift)
    filterset_fields = [*NamedResource.filterset_fields, "processes"]

    def perform_destroy(self, instance: Uplift) -> None:
        actions.delete_uplift(caller(self.request), instance)


resources = {
    "sites": Sites,
    "item-classes": ItemClasses,
    "items": Items,
    "relations": Relations,
    "pools": Pools,
    "processes": Processes,
    "process-steps": ProcessSteps,
    "demand": DemandIntervals,
    "uplifts": Uplifts,
}
