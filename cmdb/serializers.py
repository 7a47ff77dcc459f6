"""The JSON of a process's forecast and of its running instances."""

import math
from datetime import timedelta
from typing import TYPE_CHECKING, Self

from django.utils.translation import gettext as _
from rest_framework import serializers

from core.api.serializers import StrictSerializer
from core.models.fields import LONGEST_MINUTES

if TYPE_CHECKING:
    from cmdb.planning.demand import Forecast
    from cmdb.planning.timeline import Timeline

MOST_AGES = 10_000


class HolidaySerializer(serializers.Serializer):
    day = serializers.DateField(help_text="In the process’s time zone.")
    name = serializers.CharField()
    precedents = serializers.IntegerField(help_text="The past holidays that it is forecast from; 0: like a Sunday.")


def _amounts(help_text: str) -> serializers.ListField:
    return serializers.ListField(child=serializers.FloatField(), help_text=help_text)


class ForecastSerializer(serializers.Serializer):
    starts_at = serializers.DateTimeField(help_text="The start of the first slot.")
    slot_minutes = serializers.IntegerField()
    arrivals = _amounts("Expected in each slot.")
    low = _amounts("The lower end of the 80% interval.")
    high = _amounts("The upper end of the 80% interval.")
    spread = serializers.FloatField(help_text="The coefficient of variation of the level around the forecast.")
    holidays = HolidaySerializer(many=True)
    uplifts = serializers.ListField(child=serializers.IntegerField(), help_text="The ids of those that it includes.")
    warning = serializers.CharField(allow_null=True)

    @classmethod
    def of(cls, forecast: "Forecast", timeline: "Timeline") -> Self:
        period = {"starts_at": timeline.origin, "slot_minutes": timeline.slot // timedelta(minutes=1)}
        return cls(vars(forecast) | period | {"uplifts": [uplift.pk for uplift in forecast.uplifts]})


class RunningGroupSerializer(StrictSerializer):
    age_seconds = serializers.FloatField(
        min_value=0, max_value=LONGEST_MINUTES * 60, help_text="How long ago they arrived."
    )
    count = serializers.IntegerField(min_value=0, max_value=10**9, default=1)

    def validate_age_seconds(self, age: float) -> float:
        if math.isnan(age):
            raise serializers.ValidationError(_("A valid number is required."))
        return age


class RunningSerializer(StrictSerializer):
    instances = serializers.ListField(
        child=RunningGroupSerializer(), max_length=MOST_AGES, help_text="All that are under way. Empty means none."
    )
    reported_at = serializers.DateTimeField(read_only=True)
    fresh = serializers.BooleanField(read_only=True, help_text="Whether it is recent enough to be used.")
