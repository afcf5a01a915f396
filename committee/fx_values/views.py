from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from committee.fx_values import forms, kinds
from committee.proposals.declaring import ProposalKind
from committee.proposals.models import Proposal
from committee.values.services import propose_values
from core.access import Permission, actor_of, allow
from core.forms import form_page
from riskparams.catalogue import Market
from riskparams.register.keys import Key
from riskparams.register.models import LIFTED


@allow(Permission.PROPOSE)
def swap_rate(request: HttpRequest) -> HttpResponse:
    return _page(request, kinds.SWAP_RATE, Market.FX, forms.SwapRateForm)


@allow(Permission.PROPOSE)
def futures_price(request: HttpRequest) -> HttpResponse:
    return _page(request, kinds.FUTURES_PRICE, Market.DERIVATIVES, forms.FuturesPriceForm)


def _page(
    request: HttpRequest, kind: ProposalKind, market: Market, form: type[forms.SetValueForm]
) -> HttpResponse:
    def propose(values: dict[str, Any]) -> Proposal:
        (name,) = kind.parameters
        key = Key(name, market, instrument=values.pop("instrument"), tenor=values.pop("tenor", 0))
        return propose_values(actor_of(request), kind, market, {key: values.pop("value") or LIFTED}, **values)

    return form_page(
        request,
        form,
        propose,
        title=str(kind.label),
        intro=str(kind.description),
        submit=_("Draft the proposal"),
        initial=request.GET.dict(),
        back=reverse("proposals:new"),
    )
