"""The five lists of trading records, each named after its kind of file."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from core.clock import ALMATY
from core.display import show
from core.tables import Column, Filter, Table
from marketdata.importing.listing import DATE, INSTRUMENT, SOURCE, choice_column, period, price_column
from marketdata.instruments.models import Instrument
from marketdata.trading.models import Deal, ExternalQuote, Mode, Order, Placement, RepoDeal, RepoMode, Side


@dataclass(frozen=True)
class Records:
    kind: str
    label: Any
    model: Any
    columns: Sequence[Column]
    filters: Sequence[Filter] = ()
    moment: str = "pk"

    @property
    def address(self) -> str:
        return reverse("trading:records", args=[self.kind])

    def table(self) -> Table:
        numbered = ["number"] if hasattr(self.model, "number") else []
        return Table(
            self.kind,
            [*self.columns, SOURCE],
            search=["instrument__code", *numbered],
            filters=[*self.filters, *period()],
            empty=_("There are no such records yet. They come from imported files."),
        )

    def rows(self, code: str = "") -> QuerySet[Any]:
        """Latest first, for one instrument or for all."""
        rows = self.model.objects.select_related("instrument").order_by("-date", f"-{self.moment}", "-pk")
        return rows.filter(instrument__code=code) if code else rows


def _moment(name: str, label: Any, **options: Any) -> Column:
    def to_the_second(row: Any) -> str | None:
        if (moment := getattr(row, name)) is None:
            return None
        local = moment.astimezone(ALMATY)
        time = f"{local:%H:%M:%S}"
        if name == "removed_at" and local.date() == row.date:
            return time
        return format_html('<span class="nowrap">{}</span> {}', show(local.date()), time)

    return Column(name, label, html=to_the_second, **options)


_NUMBER = Column("number", _("Number"), minor=True)
_PRICE = price_column("price", _("Price"))
_AMOUNT = Column("amount", _("Amount"), numeric=True, places=2, minor=True)
_CURRENCY = Column("currency", _("Currency"), minor=True)
_TERMS = [
    _PRICE,
    Column("quantity", _("Quantity"), numeric=True, minor=True),
    _AMOUNT,
    _CURRENCY,
    Column("settles_on", _("Settles on"), minor=True),
    choice_column("mode", _("Mode"), Mode, minor=True),
]
_BY_MODE = Filter("mode", _("Mode"), Mode.choices)

RECORDS = {
    records.kind: records
    for records in (
        Records(
            "deals",
            _("Deals"),
            Deal,
            [_moment("time", _("Time")), _NUMBER, INSTRUMENT, *_TERMS],
            [_BY_MODE],
            "time",
        ),
        Records(
            "orders",
            _("Orders"),
            Order,
            [
                _moment("placed_at", _("Placed")),
                _moment("removed_at", _("Stood until"), minor=True),
                _NUMBER,
                INSTRUMENT,
                choice_column("side", _("Side"), Side),
                *_TERMS,
            ],
            [Filter("side", _("Side"), Side.choices), _BY_MODE],
            "placed_at",
        ),
        Records(
            "repo-deals",
            _("Repo deals"),
            RepoDeal,
            [
                _moment("time", _("Time")),
                _NUMBER,
                INSTRUMENT,
                Column("opens_on", _("Opens on"), minor=True),
                Column("closes_on", _("Closes on")),
                price_column("rate", _("Rate"), unit="%"),
                _AMOUNT,
                _CURRENCY,
                choice_column("mode", _("Mode"), RepoMode, minor=True),
            ],
            [Filter("mode", _("Mode"), RepoMode.choices)],
            "time",
        ),
        Records(
            "external-quotes",
            _("External quotes"),
            ExternalQuote,
            [
                DATE,
                INSTRUMENT,
                price_column("bid", _("Bid")),
                price_column("ask", _("Ask")),
                price_column("last", _("Last price")),
                _CURRENCY,
                Column("dirty", _("Dirty price"), minor=True),
            ],
        ),
        Records(
            "placements",
            _("Placements"),
            Placement,
            [
                DATE,
                INSTRUMENT,
                _PRICE,
                Column("yield", _("Yield"), "yield_rate", numeric=True, unit="%"),
                _AMOUNT,
                _CURRENCY,
            ],
        ),
    )
}


def record_links(instrument: Instrument) -> list[tuple[str, Any]]:
    """The address and label of each list in which the instrument has records."""
    query = urlencode({"instrument": instrument.code})
    return [
        (f"{records.address}?{query}", records.label)
        for records in RECORDS.values()
        if records.model.objects.filter(instrument=instrument).exists()
    ]
