from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from committee.prices.forms import PriceForm
from committee.prices.services import earliest_day, propose_prices
from committee.proposals.doubts import confirming
from core.access import Permission, actor_of, allow
from core.display import show
from core.forms import form_page
from riskparams.prices.columns import unit_label
from valuation.prices.models import SettlementPrice
from valuation.prices.queries import valuation_on


@allow(Permission.PROPOSE)
def new(request: HttpRequest) -> HttpResponse:
    code = request.GET.get("instrument", "")
    row = SettlementPrice.objects.filter(run=valuation_on(), instrument__code=code).first()
    intro = _("For its term, the Committee's price replaces the calculated one, which stays beside it.")
    if row and row.calculated:
        facts = {"code": code, "day": show(row.date), "price": show(row.calculated), "unit": unit_label(row)}
        intro += " " + _("Calculated for %(code)s on %(day)s: %(price)s %(unit)s.") % facts
    return form_page(
        request,
        PriceForm,
        confirming(request, lambda values: propose_prices(actor_of(request), **values)),
        title=_("Propose a price"),
        submit=_("Draft the proposal"),
        intro=intro,
        template="committee/values/values.html",
        back=reverse("prices:list"),
        initial={"instrument": code, "first_day": earliest_day()},
    )
