"""What every REST resource does: list, read, edit, named actions and history."""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

from django import forms
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import decorators, mixins, serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from core import history
from core.actions import edits
from core.actions.base import Action
from core.errors import Refused

from .access import ByRole, caller
from .serializers import Moment, StrictSerializer

SYNCED = ("source", "external_id")


class HistoryEntrySerializer(serializers.Serializer):
    at = serializers.DateTimeField()
    by = serializers.CharField()
    changes = serializers.ListField(child=serializers.CharField())


class ReadOnlyResource(viewsets.ReadOnlyModelViewSet):
    permission_classes = [ByRole]
    lookup_value_regex = "[0-9]+"
    newest_first = False
    permission_for: ClassVar[Mapping[str, str]] = {}
    row_actions: ClassVar[Sequence[Action]] = ()

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        for row_action in cls.row_actions:
            setattr(cls, row_action.name, _action_route(row_action))
        if cls.queryset is not None and history.is_tracked(cls.queryset.model):
            cls.history = _history_route()  # type: ignore[attr-defined]

    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        # A misspelt filter would otherwise pass for a list in which every row matches.
        filters = getattr(self, "filterset_fields", [])
        lookups = filters if isinstance(filters, Mapping) else dict.fromkeys(filters, ("exact",))
        known = [f"{name}__{lookup}".removesuffix("__exact") for name in lookups for lookup in lookups[name]]
        known += ["search"] * hasattr(self, "search_fields")
        if unknown := set(request.query_params) - {*known, "cursor", "page_size", "format"}:
            message = _("Unknown filter. The filters are: %s.") % ", ".join(known)
            raise ValidationError(dict.fromkeys(sorted(unknown), message))
        return super().list(request, *args, **kwargs)

    def get_queryset(self) -> QuerySet[Any]:
        rows: QuerySet[Any] = super().get_queryset()
        return rows if getattr(self, "swagger_fake_view", False) else rows & rows.model.visible_to(self.request.user)


class Resource(mixins.CreateModelMixin, mixins.UpdateModelMixin, mixins.DestroyModelMixin, ReadOnlyResource):
    @transaction.atomic
    def create(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        edits.hold(self.get_queryset().model)
        return super().create(request, *args, **kwargs)

    @transaction.atomic
    def update(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        self._hold_editable()
        return super().update(request, *args, **kwargs)

    @transaction.atomic
    def destroy(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        self._hold_editable()
        if reason := self.get_object().why_not_deletable():
            raise Refused(reason)
        return super().destroy(request, *args, **kwargs)

    def _hold_editable(self) -> None:
        edits.hold(self.get_queryset().model, self.kwargs["pk"])
        edits.require_editable(self.get_object())

    def perform_create(self, serializer: Any) -> None:
        edits.saved(caller(self.request), serializer.save(), created=True)

    def perform_update(self, serializer: Any) -> None:
        edits.saved(caller(self.request), serializer.save(), created=False)


class NamedResource(Resource):
    filterset_fields = ["name", *SYNCED]
    search_fields = ["name"]


def _action_route(row_action: Action) -> Callable[..., Response]:
    inputs = _serializer_of(row_action.inputs)

    def route(resource: ReadOnlyResource, request: Request, pk: str) -> Response:
        row = resource.get_object()
        row_action.check(caller(request), row)
        given = inputs(data=request.data)
        given.is_valid(raise_exception=True)
        form = row_action.inputs(given.validated_data)
        if not form.is_valid():
            raise ValidationError(form.errors.as_data())
        row_action(caller(request), row, **form.cleaned_data)
        return Response(resource.get_serializer(row).data)

    route.__name__, route.__doc__ = row_action.name, row_action.function.__doc__
    documented = extend_schema(request=inputs if row_action.inputs.base_fields else None)
    return documented(decorators.action(detail=True, methods=["post"])(route))


@functools.cache
def _serializer_of(form: type[forms.Form]) -> type[StrictSerializer]:
    fields = {name: _field_for(field) for name, field in form.base_fields.items()}
    return type(f"{form.__name__.removesuffix('Form')}Serializer", (StrictSerializer,), fields)


def _field_for(field: forms.Field) -> serializers.Field:
    """Only checks the JSON type. The form checks the rest."""
    options: dict[str, Any] = {"required": field.required, "help_text": field.help_text or None}
    if isinstance(field, forms.ModelMultipleChoiceField):
        return serializers.ListField(child=serializers.IntegerField(), **options)
    if isinstance(field, forms.BooleanField):
        return serializers.BooleanField(**options)
    options["allow_null"] = not field.required
    if isinstance(field, forms.FloatField | forms.DecimalField):
        return serializers.FloatField(**options)
    if isinstance(field, forms.ModelChoiceField | forms.IntegerField):
        return serializers.IntegerField(**options)
    if isinstance(field, forms.DateTimeField):
        return Moment(**options)
    return serializers.CharField(allow_blank=True, **options)


def _history_route() -> Callable[..., Response]:
    def route(resource: ReadOnlyResource, request: Request, pk: str) -> Response:
        """Who changed what and when, newest first."""
        return Response(HistoryEntrySerializer(history.history_of(resource.get_object()), many=True).data)

    route.__name__ = "history"
    unpaged = decorators.action(detail=True, pagination_class=None, filter_backends=[])
    return extend_schema(responses=HistoryEntrySerializer(many=True))(unpaged(route))
