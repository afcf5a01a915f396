from typing import Any

from django.http import HttpRequest

from committee.prices.forms import PriceForm
from committee.prices.services import propose_prices
from committee.proposals.api import PROPOSAL_DETAIL
from committee.proposals.models import Proposal
from core.access import Permission, actor_of
from core.api import Routes

routes = Routes("New proposals")


@routes.post("proposals/new/price/", PROPOSAL_DETAIL, Permission.PROPOSE, body=PriceForm, status=201)
def propose(request: HttpRequest, **values: Any) -> Proposal:
    """Draft a security's settlement price. VM 23-24."""
    return propose_prices(actor_of(request), **values)


urlpatterns = routes.patterns()
