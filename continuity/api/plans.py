"""Contingency plans over REST."""

from django.http import HttpResponse
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import decorators, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse

from continuity import actions, differences, findings, freshness
from continuity.models import Plan, PlanRequest
from continuity.response import runbook
from core.api.access import caller
from core.api.runs import RunSerializer
from core.api.serializers import ProposalSerializer, StrictSerializer
from core.models import Run

from .shared import RUNBOOK, WithRunbook, given, names


class ScenarioResponseSerializer(serializers.Serializer):
    scenario = serializers.CharField()
    probability = serializers.FloatField(help_text="From 0 to 1.")
    down = names()
    activate = names()
    moves = serializers.DictField(child=serializers.CharField(), help_text="From service to its site meanwhile.")
    stranded = names()
    stranded_today = names(required=False, help_text="Those that today's assignment would strand.")
    late = names(help_text="Services that miss their recovery time while they wait for others.")
    cost = serializers.FloatField(help_text="If it happens.")


class CurvePointSerializer(serializers.Serializer):
    cost = serializers.FloatField(help_text="Expected.")
    setup_cost = serializers.FloatField()
    worst_cost = serializers.FloatField()
    open_sites = names()
    proved = serializers.BooleanField(help_text="Whether nothing cheaper exists with so mild a worst case.")


class SinglePointSerializer(serializers.Serializer):
    site = serializers.CharField()
    probability = serializers.FloatField(help_text="Of the scenarios that take it out.")
    services = names()


class ExposedSerializer(serializers.Serializer):
    service = serializers.CharField()
    reason = serializers.CharField()
    probability = serializers.FloatField()
    scenarios = names()


class WeakPointsSerializer(serializers.Serializer):
    single_points = SinglePointSerializer(many=True)
    stranded = ExposedSerializer(many=True)
    late = ExposedSerializer(many=True)


class PlanSerializer(ProposalSerializer):
    normal_sites = serializers.DictField(child=serializers.CharField(), read_only=True)
    responses = ScenarioResponseSerializer(many=True, read_only=True)
    curve = CurvePointSerializer(many=True, read_only=True)
    outdated = names(read_only=True, help_text="What has changed since it was planned.")

    class Meta(ProposalSerializer.Meta):
        model = Plan
        exclude = ["assumptions", "checked_state"]


class PlanOptionsSerializer(StrictSerializer, serializers.ModelSerializer):
    class Meta:
        model = PlanRequest
        fields = PlanRequest.NAMES


class PointSerializer(StrictSerializer):
    point = serializers.IntegerField(help_text="Its place in `curve`, counting from 1.")


class DifferenceSerializer(serializers.Serializer):
    name = serializers.CharField()
    before = serializers.JSONField(allow_null=True)
    after = serializers.JSONField(allow_null=True)


class ComparisonSerializer(serializers.Serializer):
    before = serializers.IntegerField(source="before.pk")
    after = serializers.IntegerField(source="after.pk")
    costs = DifferenceSerializer(many=True)
    sites = DifferenceSerializer(many=True, help_text="`open`, `standby` or null.")
    services = DifferenceSerializer(many=True, help_text="Their normal sites.")
    scenarios = DifferenceSerializer(many=True, help_text="`cost`, `activate`, `stranded`, and how many are `moved`.")
    estate = names(help_text="What changed in the data between the two.")


class Plans(WithRunbook):
    queryset = Plan.objects.all()
    serializer_class = PlanSerializer
    filterset_fields = ["status", "run"]
    newest_first = True
    row_actions = [actions.approve, actions.reject, actions.carry_out]
    permission_for = dict.fromkeys(("create", "choose"), "continuity.request_plan")

    def initial(self, request: Request, *args: object, **kwargs: object) -> None:
        super().initial(request, *args, **kwargs)
        if self.action in ("list", "retrieve"):
            freshness.catch_up()

    @extend_schema(request=PlanOptionsSerializer, responses={202: RunSerializer})
    def create(self, request: Request) -> Response:
        """Queue a run with these options. One that is left out keeps its standing value."""
        return self._accepted(actions.request_plan(caller(request), **given(PlanOptionsSerializer, request.data)))

    @extend_schema(request=PointSerializer, responses={202: RunSerializer})
    @decorators.action(detail=True, methods=["post"])
    def choose(self, request: Request, pk: str) -> Response:
        """Queue a run that proposes a point of this plan's curve."""
        plan = self.get_object()
        return self._accepted(actions.choose(caller(request), plan, **given(PointSerializer, request.data)))

    @extend_schema(responses=WeakPointsSerializer)
    @decorators.action(detail=True, url_path="weak-points")
    def weak_points(self, request: Request, pk: str) -> Response:
        """Single points of failure, stranded services and missed recovery times, the likeliest first."""
        plan = self.get_object()
        found = {"single_points": findings.single_points(plan), "stranded": findings.stranded(plan)}
        return Response(WeakPointsSerializer(found | {"late": findings.late(plan)}).data)

    @extend_schema(
        parameters=[
            OpenApiParameter("with", int, description="The plan in force, or else the one before, if left out.")
        ],
        responses=ComparisonSerializer,
    )
    @decorators.action(detail=True)
    def compare(self, request: Request, pk: str) -> Response:
        """What differs from another version."""
        plan, key = self.get_object(), request.query_params.get("with")
        other = plan.counterpart() if key is None else key.isdecimal() and Plan.objects.filter(pk=key[:30]).first()
        if not other:
            raise serializers.ValidationError({"with": _("Give the id of another plan.")})
        return Response(ComparisonSerializer(differences.between_plans(other, plan)).data)

    @extend_schema(
        parameters=[OpenApiParameter("scenario", description="Its name. All if left out.")], responses=RUNBOOK
    )
    @decorators.action(detail=True)
    def runbook(self, request: Request, pk: str) -> HttpResponse:
        """One HTML file that works offline."""
        return runbook.of_plan(self.get_object(), request.query_params.get("scenario"), download=True)

    def _accepted(self, run: Run) -> Response:
        location = reverse("api:run-detail", args=[run.pk], request=self.request)
        return Response(RunSerializer(run).data, 202, headers={"Location": location})
