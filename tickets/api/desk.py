"""Agents, what they can do and when, and SLAs."""

from drf_spectacular.utils import extend_schema
from rest_framework import decorators
from rest_framework.request import Request
from rest_framework.response import Response

from core.api.resources import SYNCED, NamedResource, Resource
from core.api.serializers import serializer_for
from tickets.actions import overrides
from tickets.models import SLA, Absence, Agent, Category, Skill
from tickets.overview import Overview

from .overview import DeskOverviewSerializer
from .queues import QueueSerializer, queue_response


class Agents(NamedResource):
    queryset = Agent.objects.prefetch_related("teams")
    serializer_class = serializer_for(Agent)
    filterset_fields = [*NamedResource.filterset_fields, "active", "teams", "site"]
    permission_for = {"queue": "tickets.view_every_ticket"}

    @extend_schema(responses=QueueSerializer)
    @decorators.action(detail=True)
    def queue(self, request: Request, pk: str) -> Response:
        """This agent's work, in order."""
        return queue_response(self.get_object())


class Absences(Resource):
    queryset = Absence.objects.select_related("agent")
    serializer_class = serializer_for(Absence)
    filterset_fields = [*SYNCED, "agent"]


class SLAs(Resource):
    queryset = SLA.objects.select_related("customer")
    serializer_class = serializer_for(SLA)
    filterset_fields = [*SYNCED, "customer", "priority"]
    permission_for = {"overview": "tickets.view_every_ticket"}

    @extend_schema(responses=DeskOverviewSerializer)
    @decorators.action(detail=False, pagination_class=None, filter_backends=[])
    def overview(self, request: Request) -> Response:
        """How each SLA's period stands and where it is heading, the load by agent, and what nobody can take."""
        return Response(DeskOverviewSerializer(Overview()).data)


class Categories(NamedResource):
    queryset = Category.objects.all()
    serializer_class = serializer_for(Category, exclude=("has_news",))
    row_actions = [overrides.learn_effort]


class Skills(Resource):
    queryset = Skill.objects.select_related("agent", "category")
    serializer_class = serializer_for(Skill)
    filterset_fields = ["agent", "category"]
    row_actions = [overrides.learn_expertise]
