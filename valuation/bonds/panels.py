"""A bond's terms on its instrument's page."""

from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from core.panels import panel
from marketdata.instruments.models import Instrument, Kind
from valuation.bonds.models import BondTerms


@panel("instrument", order=10)
def bond_terms(request: HttpRequest, instrument: Instrument) -> SafeString | None:
    if instrument.kind != Kind.BOND:
        return None
    terms = BondTerms.objects.filter(instrument=instrument).first()
    return render_to_string("valuation/bonds/panel.html", {"terms": terms, "code": instrument.code}, request)
