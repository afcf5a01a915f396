"""The tables of contracts and of index constituents."""

from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from core.tables import Column, Table
from riskparams.daily.sheets import staff_page


def _explanation(row: Any) -> str:
    return reverse("explain:run", args=[row.run, row.instrument.code])


CONTRACTS = Table(
    "futures",
    [
        Column("instrument", _("Contract"), "instrument__code", link=staff_page),
        Column("underlying", _("Underlying"), "instrument__underlying__code", minor=True),
        Column("last_trading_day", _("Last trading day")),
        Column("expiry", _("Expiry"), minor=True),
        Column("lot_size", _("Lot size"), "current_lot", numeric=True, minor=True),
        Column("tick", _("Tick"), "current_tick", numeric=True, minor=True),
        Column("tick_value", _("Tick value"), "current_tick_value", numeric=True, unit="KZT", minor=True),
        Column("point_value", _("Point value"), numeric=True, unit="KZT", minor=True),
        Column("settlement_price", _("Settlement price"), numeric=True, link=_explanation),
    ],
    search=["instrument__code", "instrument__underlying__code"],
    empty=_("No contract is live on this day. Import their specifications."),
    prefix="contracts",
)
CONSTITUENTS = Table(
    "constituents",
    [
        Column("index", _("Index"), "index__code", minor=True),
        Column("instrument", _("Instrument"), "instrument__code", link=staff_page),
        Column("effective_from", _("Effective from"), minor=True),
        Column("shares", _("Number of shares"), numeric=True, minor=True),
        Column("free_float", _("Free float"), numeric=True, unit="%"),
        Column("cap_factor", _("Cap factor"), numeric=True),
        Column("weight", _("Weight"), numeric=True, places=0),
    ],
    search=["index__code", "instrument__code"],
    empty=_("No index has constituents on this day. Futures on an index need them."),
    prefix="constituents",
)
