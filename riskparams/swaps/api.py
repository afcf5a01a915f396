from django.db.models import QuerySet
from django.http import HttpRequest

from audit.runs.queries import latest
from core.api import DateField, DecimalField, IntegerField, Routes, serializer
from core.forms import day_from
from riskparams.daily.api import INSTRUMENT_DAY
from valuation.swaps.models import SwapRate
from valuation.swaps.runs import SWAP_RATES

routes = Routes("Valuation")

SWAP_RATE = serializer(
    "SwapRate",
    SwapRate,
    "basis",
    INSTRUMENT_DAY,
    tenor=IntegerField(help_text="1 and 2 are trading days; the others, calendar days."),
    days=IntegerField(help_text="Calendar days from `applies_on` to closing."),
    rate=DecimalField(help_text="In percent a year."),
    price=DecimalField(help_text="The swap in tenge, for one unit of the currency.", allow_null=True),
    settlement_rate=DecimalField(help_text="Tenge for one unit on the closing day.", allow_null=True),
)
DAY = {"date": DateField(help_text="The day of the market data; by default, the latest.")}


def swap_rates(request: HttpRequest, *, published: bool) -> QuerySet[SwapRate]:
    run = latest(SWAP_RATES, day_from(request), published=published)
    return SwapRate.objects.filter(run=run).order_by("instrument__code", "tenor")


@routes.rows("prices/swap-rates/", SWAP_RATE, query=DAY)
def calculated(request: HttpRequest) -> QuerySet[SwapRate]:
    """Swap and settlement rates at the key tenors, published or not."""
    return swap_rates(request, published=False)


urlpatterns = routes.patterns()
