"""The published daily figures, shifts included. Decimals are strings, and rates are in percent."""

from collections.abc import Callable
from typing import Any

from django.db.models import QuerySet
from django.urls import path
from rest_framework import serializers

from core.api import PublicList
from core.forms import day_from
from riskparams.daily import queries
from riskparams.daily.results import BoundKind, Quoted
from riskparams.register.tables import market_from


class ExactDecimal(serializers.CharField):
    """A decimal with the digits that were published."""

    def __init__(self, help_text: str = "", **options: Any) -> None:
        super().__init__(**{"allow_null": True, "help_text": help_text or None, **options})

    def to_representation(self, value: Any) -> str:
        return format(value, "f")


class DaySerializer(serializers.Serializer):
    date = serializers.DateField(source="run.as_of", help_text="The day of the market data.")
    applies_on = serializers.DateField(source="run.applies_on")
    market = serializers.CharField(source="run.market")
    version = serializers.IntegerField(source="run.version", help_text="Rises when the day is recalculated.")


class InstrumentDaySerializer(DaySerializer):
    instrument = serializers.CharField(source="instrument.code")


class DailyFiguresSerializer(InstrumentDaySerializer):
    price = ExactDecimal()
    currency = serializers.CharField()
    unit = serializers.ChoiceField(Quoted.values, help_text="Of the price and the corridor.")
    margin_rate = ExactDecimal()
    concentration_rate = ExactDecimal()
    corridor_low = ExactDecimal("For the nearest settlement day.")
    corridor_high = ExactDecimal("For the nearest settlement day.")
    range_1_low = ExactDecimal("A bond's ranges are in tenge, with accrued interest.")
    range_1_high = ExactDecimal()
    range_2_low = ExactDecimal()
    range_2_high = ExactDecimal()
    default_rate = ExactDecimal()


class DailyBoundSerializer(InstrumentDaySerializer):
    kind = serializers.ChoiceField(BoundKind.values)
    currency = serializers.CharField()
    unit = serializers.ChoiceField(Quoted.values)
    opens_in = serializers.IntegerField(
        help_text="Calendar days from `applies_on` to a repo's or swap's opening."
    )
    days = serializers.IntegerField(help_text="Calendar days from `applies_on` to settlement or closing.")
    low = ExactDecimal(allow_null=False)
    centre = ExactDecimal()
    high = ExactDecimal(allow_null=False)
    opening_price = ExactDecimal()
    revision = serializers.IntegerField(help_text="0 until an intraday shift changes the row.")


class DailyTermRateSerializer(InstrumentDaySerializer):
    tenor = serializers.IntegerField()
    days = serializers.IntegerField(help_text="Calendar days from `applies_on` to closing.")
    rate = ExactDecimal("The repo or swap rate.")
    rise = ExactDecimal()
    fall = ExactDecimal()
    concentrated_rise = ExactDecimal()
    concentrated_fall = ExactDecimal()


class DailyDefaultRateSerializer(DaySerializer):
    currency = serializers.CharField()
    counterparty = serializers.CharField(allow_blank=True)
    rate = ExactDecimal(allow_null=False)


class DailyList(PublicList):
    """The rows of the runs that `date` or `applies_on` names; by default each market's latest."""

    rows: Callable[..., QuerySet[Any]]
    lookups: dict[str, str] = {"instrument": "instrument__code"}

    def get_queryset(self) -> QuerySet[Any]:
        request = self.request._request
        runs = queries.day_runs(
            market_from(request) if request.GET.get("market") else None,
            day=day_from(request),
            applies_on=day_from(request, "applies_on"),
            published=True,
        )
        asked = {
            lookup: request.GET[name].replace("\0", "")
            for name, lookup in self.lookups.items()
            if request.GET.get(name)
        }
        return type(self).rows(runs).filter(**asked)


class DailyFigures(DailyList):
    """Each instrument's price, margin rate and bounds in force, from the market data of `date`."""

    serializer_class = DailyFiguresSerializer
    rows = queries.figures_in_force


class DailyBounds(DailyList):
    """Every range and corridor in force, by settlement day, term and currency."""

    serializer_class = DailyBoundSerializer
    rows = queries.bounds_in_force
    lookups = {**DailyList.lookups, "kind": "kind", "currency": "currency"}


class DailyTermRates(DailyList):
    """Repo and swap rates with their interest-rate risk, by key tenor."""

    serializer_class = DailyTermRateSerializer
    rows = queries.terms_in_force


class DailyDefaultRates(DailyList):
    """The default rates of money."""

    serializer_class = DailyDefaultRateSerializer
    rows = queries.default_rates
    lookups = {"currency": "currency"}


urlpatterns = [
    path("public/daily/", DailyFigures.as_view(), name="public-daily"),
    path("public/daily/bounds/", DailyBounds.as_view(), name="public-daily-bounds"),
    path("public/daily/interest-risk/", DailyTermRates.as_view(), name="public-daily-interest-risk"),
    path("public/daily/default-rates/", DailyDefaultRates.as_view(), name="public-daily-default-rates"),
]
