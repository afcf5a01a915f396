"""What the public sees: never a failure's cause, the calculated price beside an override, or a reason."""

from dataclasses import replace

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from core.tables import Column, Table
from riskparams.prices import columns

_INSTRUMENT = replace(
    columns.INSTRUMENT, link=lambda row: reverse("public_daily:instrument", args=[row.instrument.code])
)
_FIGURES = (columns.STATUS, columns.YIELD, columns.TENGE_PRICE)
_NONE_YET = _("No settlement price has been published yet.")

PRICES = Table(
    "settlement-prices",
    [
        columns.EXPORTED_DATE,
        Column("applies_on", _("In force on"), on_page=False),
        *(_INSTRUMENT, columns.ISIN, columns.PRICE, columns.UNIT, columns.CHANGE, *_FIGURES),
    ],
    search=columns.SEARCH,
    filters=[columns.KIND_FILTER, columns.state_filter("market", "indicative")],
    empty=_NONE_YET,
)
HISTORY = Table(
    "settlement-prices",
    [columns.DATE, columns.PRICE, columns.UNIT, *_FIGURES],
    empty=_NONE_YET,
    per_page=20,
    prefix="prices",
)
BALANCING_PRICES = Table(
    "balancing-prices",
    [_INSTRUMENT, *columns.BALANCING],
    search=columns.SEARCH,
    filters=[columns.KIND_FILTER],
    empty=_NONE_YET,
)
CENTRAL_RATES = Table(
    "central-rates",
    [columns.EXPORTED_DATE, columns.CURRENCY, columns.CENTRAL_RATE],
    empty=_("No central rate has been published yet."),
)
