"""What this app's routes share."""

from typing import Any

from rest_framework import serializers
from rest_framework.request import Request

from core.api.resources import ReadOnlyResource

RUNBOOK = {(200, "text/html"): str}


def names(**options: Any) -> serializers.Field:
    return serializers.ListField(child=serializers.CharField(), **options)


def given(serializer: type[serializers.Serializer], data: Any) -> dict[str, Any]:
    inputs = serializer(data=data)
    inputs.is_valid(raise_exception=True)
    return dict(inputs.validated_data)


class WithRunbook(ReadOnlyResource):
    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        # A client that accepts only HTML is right to, on this one route.
        return super().perform_content_negotiation(request, force or self.action == "runbook")
