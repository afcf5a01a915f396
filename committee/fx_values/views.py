from django.http import HttpRequest, HttpResponse

from committee.fx_values import kinds
from committee.values.forms import propose_value_page
from core.access import Permission, allow
from riskparams.catalogue import Market


@allow(Permission.PROPOSE)
def swap_rate(request: HttpRequest) -> HttpResponse:
    return propose_value_page(request, kinds.SWAP_RATE)


@allow(Permission.PROPOSE)
def futures_price(request: HttpRequest) -> HttpResponse:
    return propose_value_page(request, kinds.FUTURES_PRICE, market=Market.DERIVATIVES)
