"""Critical services, site contacts and scenarios over REST."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import decorators, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from continuity import actions
from continuity.actions.inputs import GenerateScenariosForm
from continuity.models import Scenario, Service, SiteContact
from continuity.siting import Holdings, Wants
from continuity.terms import possible_sites
from core.api.access import caller
from core.api.resources import NamedResource, Resource
from core.api.serializers import RecordSerializer, StrictSerializer, serializer_for

from .shared import given, names


class ServiceSerializer(RecordSerializer):
    possible_sites = serializers.SerializerMethodField()

    class Meta:
        model = Service
        fields = "__all__"

    def get_possible_sites(self, service: Service) -> list[int]:
        """Those that have what it needs, and `sites`, less `excluded_sites`."""
        if not hasattr(self, "_possible"):
            page: Any = self.parent.instance if self.parent else [service]
            self._possible = possible_sites([row.pk for row in page])
        return sorted(self._possible[service.pk])


class PossibleSiteSerializer(serializers.Serializer):
    site = serializers.IntegerField(source="site.pk")
    name = serializers.CharField(source="site.name")
    possible = serializers.BooleanField()
    reason = serializers.CharField()


class Services(NamedResource):
    queryset = Service.objects.prefetch_related(*Wants._fields, "items", "depends_on")
    serializer_class = ServiceSerializer
    filterset_fields = [*NamedResource.filterset_fields, "customer", "current_site", "moved_to"]

    @extend_schema(responses=PossibleSiteSerializer(many=True))
    @decorators.action(detail=True, pagination_class=None, filter_backends=[])
    def sites(self, request: Request, pk: str) -> Response:
        """For every site, whether it can deliver this service and why."""
        wants = Wants.of(self.get_object())
        return Response(PossibleSiteSerializer(Holdings([wants]).verdicts(wants), many=True).data)


class SiteContacts(Resource):
    queryset = SiteContact.objects.select_related("site")
    serializer_class = serializer_for(SiteContact)
    filterset_fields = ["site"]


class GenerateScenariosSerializer(StrictSerializer):
    def get_fields(self) -> dict[str, Any]:
        limits: dict[str, Any] = {"min_value": 0, "max_value": 100, "required": False, "allow_null": True}
        return {
            name: serializers.DecimalField(6, 3, help_text=field.help_text, **limits)
            for name, field in GenerateScenariosForm.base_fields.items()
        }


class GeneratedSerializer(serializers.Serializer):
    created = names()
    updated = names()
    unchanged = names()
    covered = names(help_text="Not made, since another scenario takes out the same sites.")
    deleted = names(help_text="The estate no longer gives rise to them.")
    orphaned = names(help_text="The same, but kept because they were edited.")


class Scenarios(NamedResource):
    queryset = Scenario.objects.prefetch_related("down")
    serializer_class = serializer_for(Scenario, exclude=("as_generated",))
    permission_for = {"generate": "continuity.add_scenario"}

    @extend_schema(request=GenerateScenariosSerializer, responses=GeneratedSerializer)
    @decorators.action(detail=False, methods=["post"])
    def generate(self, request: Request) -> Response:
        """Make or refresh the kinds of scenario for which a chance is given. Edits are never overwritten."""
        outcome = actions.generate_scenarios(caller(request), **given(GenerateScenariosSerializer, request.data))
        return Response(GeneratedSerializer(outcome).data)
