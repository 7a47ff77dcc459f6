"""What the OpenAPI document cannot work out by itself: tokens and errors."""

from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiResponse
from rest_framework import serializers

from .errors import MEDIA_TYPE


class FieldErrorSerializer(serializers.Serializer):
    field = serializers.CharField(allow_null=True, help_text="Its path in the request; null for the whole of it.")
    detail = serializers.CharField()


class ErrorSerializer(serializers.Serializer):
    type = serializers.CharField()
    title = serializers.CharField()
    status = serializers.IntegerField()
    detail = serializers.CharField()

    def get_fields(self) -> dict[str, Any]:
        # As an attribute it would hide the serializer's own `errors`.
        return super().get_fields() | {"errors": FieldErrorSerializer(many=True, required=False)}


class Schema(AutoSchema):
    def get_operation(self, *args: Any, **kwargs: Any) -> dict[str, Any] | None:
        operation = super().get_operation(*args, **kwargs)
        if operation is not None:
            refusal = OpenApiResponse(ErrorSerializer, "A problem document (RFC 9457).")
            operation["responses"]["default"] = self._get_response_for_code(refusal, "default", [MEDIA_TYPE])
        return operation


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = "core.api.access.BearerAuthentication"
    name = "token"

    def get_security_definition(self, auto_schema: AutoSchema) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer", "description": "Made by `slackwater token USER`."}
