from typing import Any

from django.db.models import QuerySet
from django.urls import path
from rest_framework import serializers

from committee.public_parameters.queries import published
from core import clock
from core.api import PublicList
from core.forms import day_from
from riskparams.register.models import Entry
from riskparams.register.tables import market_from


class ParameterSerializer(serializers.Serializer):
    """A value in force. Parts of its subject that do not apply are null."""

    parameter = serializers.CharField()
    market = serializers.CharField()
    group = serializers.CharField(allow_null=True)
    instrument = serializers.CharField(allow_null=True)
    tenor = serializers.IntegerField(allow_null=True, help_text="Days.")
    qualifier = serializers.CharField(allow_null=True)
    value = serializers.CharField(help_text="A decimal, with rates in percent, or yes or no.")
    unit = serializers.CharField(source="definition.unit.value")
    effective_from = serializers.DateField()
    last_day = serializers.DateField(allow_null=True)
    decision = serializers.CharField()

    def to_representation(self, instance: Entry) -> dict[str, Any]:
        return {name: value or None for name, value in super().to_representation(instance).items()}


class Parameters(PublicList):
    """Fundamental and approved parameters in force on `date`, by default today."""

    serializer_class = ParameterSerializer

    def get_queryset(self) -> QuerySet[Entry]:
        request = self.request._request
        entries = published(day_from(request) or clock.today())
        if request.GET.get("market"):
            entries = entries.filter(market=market_from(request))
        asked = {
            name: request.GET[name].replace("\0", "")
            for name in ("instrument", "parameter")
            if request.GET.get(name)
        }
        return entries.filter(**asked)


urlpatterns = [path("public/parameters/", Parameters.as_view(), name="public-parameters")]
