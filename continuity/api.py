"""Critical services, scenarios and contingency plans over REST."""

from rest_framework import serializers

from continuity import actions
from continuity.models import Plan, Scenario, Service
from core.api.resources import NamedResource, ReadOnlyResource
from core.api.serializers import ProposalSerializer, serializer_for


class Services(NamedResource):
    queryset = Service.objects.prefetch_related("sites")
    serializer_class = serializer_for(Service)
    filterset_fields = [*NamedResource.filterset_fields, "customer", "current_site"]


class Scenarios(NamedResource):
    queryset = Scenario.objects.prefetch_related("down")
    serializer_class = serializer_for(Scenario)


class ScenarioResponseSerializer(serializers.Serializer):
    scenario = serializers.CharField()
    probability = serializers.FloatField(help_text="From 0 to 1.")
    down = serializers.ListField(child=serializers.CharField())
    activate = serializers.ListField(child=serializers.CharField())
    moves = serializers.DictField(child=serializers.CharField(), help_text="From service to its site meanwhile.")
    stranded = serializers.ListField(child=serializers.CharField())
    cost = serializers.FloatField(help_text="If it happens.")


class PlanSerializer(ProposalSerializer):
    normal_sites = serializers.DictField(child=serializers.CharField(), read_only=True)
    responses = ScenarioResponseSerializer(many=True, read_only=True)

    class Meta(ProposalSerializer.Meta):
        model = Plan


class Plans(ReadOnlyResource):
    queryset = Plan.objects.all()
    serializer_class = PlanSerializer
    filterset_fields = ["status", "run"]
    newest_first = True
    row_actions = [actions.approve, actions.reject]


resources = {"services": Services, "scenarios": Scenarios, "plans": Plans}
