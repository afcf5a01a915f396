from dataclasses import replace

from django.utils.translation import gettext_lazy as _

from core.tables import Column, Filter, Table
from marketdata.formulas.series import EXCHANGE
from marketdata.history.models import Price
from marketdata.importing.listing import DATE, INSTRUMENT, SOURCE, period, price_column

_VALUES = [
    Column("venue", _("Venue")),
    price_column("price", _("Price")),
    price_column("high", _("High"), minor=True),
    price_column("low", _("Low"), minor=True),
    Column("quantity", _("Quantity"), numeric=True, places=0),
    Column("turnover", _("Turnover"), numeric=True, places=0, minor=True),
    SOURCE,
]


def _venues() -> list[tuple[str, str]]:
    others = (
        Price.objects.exclude(venue=EXCHANGE).order_by("venue").values_list("venue", flat=True).distinct()
    )
    return [(venue, venue) for venue in (EXCHANGE, *others)]


PRICES = Table(
    "prices",
    [DATE, INSTRUMENT, *_VALUES],
    search=["instrument__code"],
    filters=[Filter("venue", _("Venue"), _venues), *period()],
    empty=_("There are no prices yet. Import a file of them."),
)
OWN_PRICES = replace(PRICES, columns=[DATE, *_VALUES], search=(), per_page=15, prefix="history")
