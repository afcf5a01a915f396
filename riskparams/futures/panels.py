"""A contract's terms, an underlying's contracts and an index's shares, on their instruments' pages."""

from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from core import clock
from core.panels import panel
from core.tables import BoundTable
from marketdata.instruments.models import Instrument, Kind
from riskparams.futures import queries, tables


@panel("instrument", order=10)
@panel("public_instrument", order=60)
def specification(request: HttpRequest, instrument: Instrument) -> SafeString | None:
    terms = (
        queries.specifications(clock.today()).filter(instrument=instrument).first()
        if instrument.kind == Kind.FUTURE
        else None
    )
    page = {
        "instrument": instrument,
        "terms": terms,
        "changes": instrument.new_terms.order_by("effective_from"),
    }
    return render_to_string("riskparams/futures/specification.html", page) if terms else None


@panel("instrument", order=70)
def contracts(request: HttpRequest, instrument: Instrument) -> SafeString | None:
    rows = queries.priced_contracts(clock.today()).filter(instrument__underlying=instrument)
    return _section(_("Futures"), tables.CONTRACTS.bind(request, rows))


@panel("instrument", order=70)
def constituents(request: HttpRequest, instrument: Instrument) -> SafeString | None:
    if instrument.kind != Kind.INDEX:
        return None
    rows = queries.constituents_on(clock.today()).filter(index=instrument)
    return _section(_("Index constituents"), tables.CONSTITUENTS.bind(request, rows))


def _section(heading: str, table: BoundTable) -> SafeString | None:
    """Nothing when there are no rows, unless a search has hidden them."""
    searched = table.request.GET.get(table.table.key("q"))
    return (
        render_to_string("core/section.html", {"heading": heading, "body": table})
        if table.page or searched
        else None
    )
