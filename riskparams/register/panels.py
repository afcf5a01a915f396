from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from core import clock
from core.panels import panel
from core.tables import Column, Table
from marketdata.instruments.models import Instrument
from riskparams.catalogue import Market
from riskparams.register.queries import in_force
from riskparams.register.views import COLUMNS


@panel("instrument", order=20)
def own_values(request: HttpRequest, instrument: Instrument) -> SafeString | None:
    entries = list(in_force(clock.today()).filter(market__in=list(Market), instrument=instrument.code))
    if not entries:
        return None
    market = Column(
        "market_name", _("Market"), lambda entry: Market(entry.market).label, exported=False, minor=True
    )
    table = Table(f"parameters-{instrument.code}", [market, *COLUMNS], prefix="parameters")
    context = {"heading": _("Parameters in force"), "body": table.bind(request, entries)}
    return render_to_string("core/section.html", context)
