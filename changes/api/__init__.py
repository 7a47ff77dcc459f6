"""Changes, their costs and their schedules over REST."""

from changes.actions import schedules
from changes.models import ApprovalPolicy, Bundle, ImpactCost, Schedule, Window, WorkType
from core.api.resources import NamedResource, ReadOnlyResource
from core.api.serializers import serializer_for

from .changes import Changes
from .serializers import BundleSerializer, ImpactCostSerializer, ScheduleSerializer


class Windows(NamedResource):
    queryset = Window.objects.prefetch_related("items", "item_classes")
    serializer_class = serializer_for(Window)
    filterset_fields = [*NamedResource.filterset_fields, "kind"]


class WorkTypes(NamedResource):
    queryset = WorkType.objects.all()
    serializer_class = serializer_for(WorkType)


class ApprovalPolicies(NamedResource):
    queryset = ApprovalPolicy.objects.prefetch_related("approvers")
    serializer_class = serializer_for(ApprovalPolicy)


class ImpactCosts(ReadOnlyResource):
    queryset = ImpactCost.objects.select_related("change")
    serializer_class = ImpactCostSerializer
    filterset_fields = ["change", "run"]


class Bundles(ReadOnlyResource):
    queryset = Bundle.objects.prefetch_related("changes")
    serializer_class = BundleSerializer
    filterset_fields = ["status", "changes"]
    row_actions = [schedules.accept, schedules.dismiss]


class Schedules(ReadOnlyResource):
    queryset = Schedule.objects.prefetch_related("entries__change")
    serializer_class = ScheduleSerializer
    filterset_fields = ["status", "run"]
    newest_first = True
    row_actions = [schedules.approve, schedules.reject]


resources = {
    "changes": Changes,
    "windows": Windows,
    "work-types": WorkTypes,
    "approval-policies": ApprovalPolicies,
    "impact-costs": ImpactCosts,
    "bundles": Bundles,
    "schedules": Schedules,
}
