"""The columns that the workspace's and the public's tables of prices and rates share."""

from typing import Any

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from core.display import badge, native, show_change
from core.tables import Column, Filter
from marketdata.instruments.models import STOCK_MARKET, TENGE, Kind
from riskparams.prices.queries import STATES
from valuation.prices.models import SettlementPrice
from valuation.prices.queries import balancing_price

STATE_LABELS = {
    "failed": _("Failed"),
    "overridden": _("Set by the Committee"),
    "placeholder": _("No data"),
    "market": pgettext_lazy("status of a price", "Market"),
    "indicative": _("Indicative"),
}
_BADGES = {"failed": "bad", "market": "good"}


def status_of(row: SettlementPrice) -> str:
    """`market` or `indicative` (VM 5), or `failed` when there is no price."""
    return "failed" if row.price is None else "market" if row.market else "indicative"


def status_badge(row: SettlementPrice) -> str:
    status = status_of(row)
    return badge(STATE_LABELS[status], _BADGES.get(status, ""))


def unit_label(row: Any) -> Any:
    return _("percent of face") if row.in_percent else _("tenge")


def rule_label(row: Any) -> Any:
    """The rule that gave a price or a central rate, or why there is none."""
    return native(row.failure) or row.get_rule_display()


def state_filter(*states: str) -> Filter:
    choices = [(state, STATE_LABELS[state]) for state in states]
    return Filter("status", _("Status"), choices, apply=lambda rows, state: rows.filter(STATES[state]))


SEARCH = ("instrument__code", "instrument__isin", "instrument__name")
KIND_FILTER = Filter(
    "kind", _("Kind"), [(kind.value, Kind(kind).label) for kind in STOCK_MARKET], "instrument__kind"
)

DATE = Column("date", _("Date"))
EXPORTED_DATE = Column("date", _("Date"), on_page=False)
INSTRUMENT = Column("instrument", _("Instrument"), "instrument__code")
ISIN = Column("isin", _("ISIN"), "instrument__isin", minor=True)
PRICE = Column("price", _("Settlement price"), numeric=True)
UNIT = Column(
    "unit",
    _("Unit"),
    lambda row: "percent" if row.in_percent else TENGE,
    html=lambda row: "%" if row.in_percent else TENGE,
    sort="in_percent",
)
CHANGE = Column(
    "change", _("Change"), numeric=True, unit="%", html=lambda row: show_change(row.change, 2), minor=True
)
STATUS = Column("status", _("Status"), status_of, html=status_badge, sort="market")
YIELD = Column("yield", _("Yield"), "yield_rate", numeric=True, unit="%", places=2, minor=True)
TENGE_PRICE = Column("tenge_price", _("Price in tenge"), numeric=True, minor=True)
BALANCING = (
    Column("date", _("Date"), minor=True),
    Column("settlement_price", _("Settlement price"), "price", numeric=True, minor=True),
    Column("adjustment", _("Adjustment"), numeric=True),
    Column("price", _("Price for balancing deals"), balancing_price, numeric=True),
    UNIT,
)
CURRENCY = Column("currency", _("Currency"), "instrument__code")
CENTRAL_RATE = Column("rate", _("Central rate"), numeric=True, unit=TENGE)
