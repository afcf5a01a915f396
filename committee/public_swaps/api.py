from django.db.models import QuerySet
from django.urls import path
from rest_framework import serializers

from audit.runs.queries import latest
from committee.public_daily.api import ExactDecimal, InstrumentDaySerializer
from core.api import PublicList
from core.forms import day_from
from valuation.formulas.swaps import Source
from valuation.swaps.models import SwapRate
from valuation.swaps.runs import SWAP_RATES


class SwapRateSerializer(InstrumentDaySerializer):
    tenor = serializers.IntegerField(help_text="1 and 2 are trading days; the others, calendar days.")
    days = serializers.IntegerField(help_text="Calendar days from `applies_on` to closing.")
    rate = ExactDecimal("In percent a year.", allow_null=False)
    price = ExactDecimal("The swap in tenge, for one unit of the currency.")
    settlement_rate = ExactDecimal("Tenge for one unit on the closing day.")
    basis = serializers.ChoiceField([source.value for source in Source])


class SwapRates(PublicList):
    """Swap and settlement rates at the key tenors, from the market data of `date`; by default the latest."""

    serializer_class = SwapRateSerializer

    def get_queryset(self) -> QuerySet[SwapRate]:
        rows = SwapRate.objects.filter(
            run=latest(SWAP_RATES, day_from(self.request._request), published=True)
        )
        return rows.select_related("run", "instrument").order_by("instrument__code", "tenor")


urlpatterns = [path("public/swap-rates/", SwapRates.as_view(), name="public-swap-rates")]
