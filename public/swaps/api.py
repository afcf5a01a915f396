from django.db.models import QuerySet
from django.http import HttpRequest

from core.api import Routes
from riskparams.swaps.api import DAY, SWAP_RATE, swap_rates
from valuation.swaps.models import SwapRate

routes = Routes("Public")


@routes.rows("public/swap-rates/", SWAP_RATE, query=DAY)
def published(request: HttpRequest) -> QuerySet[SwapRate]:
    """Swap and settlement rates at the key tenors."""
    return swap_rates(request, published=True)


urlpatterns = routes.patterns()
