"""What the public sees: never a failure's cause, the calculated price beside an override, or a reason."""

from dataclasses import replace
from typing import Any

from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from core.display import badge, show
from core.tables import Column, Table
from public.corrections import marks
from riskparams.prices import columns

_INSTRUMENT = replace(
    columns.INSTRUMENT, link=lambda row: reverse("public_daily:instrument", args=[row.instrument.code])
)
_BASES = {"placeholder": _("Placeholder since %(day)s"), "carried": _("Carried forward since %(day)s")}


def _status(row: Any) -> SafeString:
    basis = row.basis and badge(_BASES[row.basis] % {"day": show(row.basis_since)}, "warn")
    return format_html("{} {}", basis or columns.status_badge(row), marks.mark(row))


_PRICE = replace(
    columns.PRICE, link=lambda row: reverse("public_why:price", args=[row.date, row.instrument.code])
)
_FIGURES = (
    *(replace(columns.STATUS, html=_status), columns.YIELD, columns.TENGE_PRICE),
    Column("basis", _("Basis"), on_page=False),
    Column("basis_since", _("Since"), on_page=False),
    marks.EXPORTED,
)
_NONE_YET = _("No settlement price has been published yet.")

PRICES = Table(
    "settlement-prices",
    [
        columns.EXPORTED_DATE,
        Column("applies_on", _("In force on"), on_page=False),
        *(_INSTRUMENT, columns.ISIN, _PRICE, columns.UNIT, columns.CHANGE, *_FIGURES),
    ],
    search=columns.SEARCH,
    filters=[columns.KIND_FILTER, columns.state_filter("market", "indicative")],
    empty=_NONE_YET,
)
HISTORY = Table(
    "settlement-prices",
    [columns.DATE, _PRICE, columns.UNIT, *_FIGURES],
    empty=_NONE_YET,
    per_page=10,
    prefix="prices",
)
BALANCING_PRICES = Table(
    "balancing-prices",
    [_INSTRUMENT, *columns.BALANCING, marks.SHOWN],
    search=columns.SEARCH,
    filters=[columns.KIND_FILTER],
    empty=_NONE_YET,
)
CENTRAL_RATES = Table(
    "central-rates",
    [columns.EXPORTED_DATE, columns.CURRENCY, columns.CENTRAL_RATE, marks.SHOWN],
    empty=_("No central rate has been published yet."),
)
