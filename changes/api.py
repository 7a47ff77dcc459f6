"""Changes, their costs and their schedules over REST."""

from rest_framework import serializers

from changes import actions
from changes.models import Change, ImpactCost, Schedule, ScheduleEntry, Window
from core.api.resources import SYNCED, NamedResource, ReadOnlyResource, Resource
from core.api.serializers import ProposalSerializer, RecordSerializer, serializer_for


class Changes(Resource):
    queryset = Change.objects.prefetch_related("items", "after")
    serializer_class = serializer_for(Change, exclude=("approved_terms",))
    filterset_fields = [*SYNCED, "number", "status", "team", "items"]
    search_fields = ["number", "title"]
    row_actions = actions.ON_A_CHANGE


class Windows(NamedResource):
    queryset = Window.objects.prefetch_related("items", "item_classes")
    serializer_class = serializer_for(Window)
    filterset_fields = [*NamedResource.filterset_fields, "kind"]


class ProcessHitSerializer(serializers.Serializer):
    process = serializers.CharField()
    cost = serializers.FloatField()
    path = serializers.ListField(child=serializers.CharField(), help_text="From a changed item to the process.")


class ImpactCostSerializer(RecordSerializer):
    processes = ProcessHitSerializer(many=True, read_only=True)

    class Meta:
        model = ImpactCost
        exclude = ["terms"]


class ImpactCosts(ReadOnlyResource):
    queryset = ImpactCost.objects.select_related("change")
    serializer_class = ImpactCostSerializer
    filterset_fields = ["change", "run"]


class ScheduleEntrySerializer(RecordSerializer):
    number = serializers.CharField(source="change.number", read_only=True)
    withdrawn = serializers.BooleanField(read_only=True, help_text="It has lost this start since the approval.")

    class Meta:
        model = ScheduleEntry
        fields = ["change", "number", "start", "end", "cost", "baseline_start", "baseline_cost", "reason", "withdrawn"]


class ScheduleSerializer(ProposalSerializer):
    entries = ScheduleEntrySerializer(many=True, read_only=True)

    class Meta(ProposalSerializer.Meta):
        model = Schedule


class Schedules(ReadOnlyResource):
    queryset = Schedule.objects.prefetch_related("entries__change")
    serializer_class = ScheduleSerializer
    filterset_fields = ["status", "run"]
    newest_first = True
    row_actions = [actions.approve, actions.reject]


resources = {"changes": Changes, "windows": Windows, "impact-costs": ImpactCosts, "schedules": Schedules}
