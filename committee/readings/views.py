from django import forms
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from committee.readings.kinds import SIGN_OFF
from committee.readings.queries import standings
from committee.readings.services import propose_sign_off
from committee.values.forms import GroundsForm
from core import clock
from core.access import Permission, actor_of, allow
from core.forms import form_page
from riskparams.catalogue import Market
from riskparams.register.tables import market_from


@allow(Permission.PROPOSE)
def new(request: HttpRequest) -> HttpResponse:
    market = market_from(request)
    rows = standings(market, clock.today())
    still_open = [str(each.reading.number) for each in rows if each.is_open]

    class Form(GroundsForm):
        readings = forms.TypedMultipleChoiceField(
            choices=[(number, number) for number in still_open],
            coerce=int,
            initial=still_open,
            error_messages={"required": _("Choose at least one reading.")},
        )

    return form_page(
        request,
        Form,
        lambda values: propose_sign_off(actor_of(request), market, **values),
        title=str(SIGN_OFF.label),
        intro=str(SIGN_OFF.description),
        back=reverse("proposals:new"),
        template="committee/readings/readings.html",
        context={"market": market, "markets": list(Market), "rows": rows, "still_open": still_open},
    )
