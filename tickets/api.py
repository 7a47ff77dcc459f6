"""The desk over REST."""

from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import decorators, serializers
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.actions.base import require
from core.api.access import caller
from core.api.resources import SYNCED, NamedResource, Resource
from core.api.serializers import RecordSerializer, serializer_for
from tickets.actions import work
from tickets.models import SLA, Agent, Category, Skill, Ticket
from tickets.queues import queue_of


class QueuedTicketSerializer(RecordSerializer):
    minutes_left = serializers.SerializerMethodField(help_text="Working minutes until it is due; negative if late.")

    class Meta:
        model = Ticket
        fields = "__all__"

    def get_minutes_left(self, ticket: Ticket) -> int:
        return round(ticket.time_left().total_seconds() / 60)


_QUEUE = inline_serializer(
    "Queue",
    {
        "next": serializers.URLField(allow_null=True, help_text="Always null: a queue is one page."),
        "previous": serializers.URLField(allow_null=True),
        "results": QueuedTicketSerializer(many=True),
    },
)


def _queue(agent: Agent) -> Response:
    results: Any = QueuedTicketSerializer(queue_of(agent), many=True).data
    return Response({"next": None, "previous": None, "results": results})


class MyQueue(APIView):
    @extend_schema(responses=_QUEUE)
    def get(self, request: Request) -> Response:
        """The calling agent's work, in order."""
        require(caller(request), "tickets.view_ticket")
        agent = Agent.objects.filter(user=caller(request)).first()
        if agent is None:
            raise NotFound(_("The user %s is not linked to an agent, and so has no queue.") % request.user)
        return _queue(agent)


class Tickets(Resource):
    queryset = Ticket.objects.all()
    serializer_class = serializer_for(Ticket)
    filterset_fields = [*SYNCED, "number", "status", "customer", "priority", "category", "team", "agent"]
    search_fields = ["number", "title"]
    row_actions = work.ON_A_TICKET


class Agents(NamedResource):
    queryset = Agent.objects.prefetch_related("teams")
    serializer_class = serializer_for(Agent)
    filterset_fields = [*NamedResource.filterset_fields, "active", "teams"]
    permission_for = {"queue": "tickets.view_every_ticket"}

    @extend_schema(responses=_QUEUE)
    @decorators.action(detail=True)
    def queue(self, request: Request, pk: str) -> Response:
        """This agent's work, in order."""
        return _queue(self.get_object())


class SLAs(Resource):
    queryset = SLA.objects.select_related("customer")
    serializer_class = serializer_for(SLA)
    filterset_fields = [*SYNCED, "customer", "priority"]


class Categories(NamedResource):
    queryset = Category.objects.all()
    serializer_class = serializer_for(Category)


class Skills(Resource):
    queryset = Skill.objects.select_related("agent", "category")
    serializer_class = serializer_for(Skill)
    filterset_fields = ["agent", "category"]


resources = {"tickets": Tickets, "agents": Agents, "slas": SLAs, "categories": Categories, "skills": Skills}
