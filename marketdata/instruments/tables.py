from dataclasses import replace
from datetime import date
from typing import Any

from django.db.models import Count, OuterRef, QuerySet, Subquery
from django.utils.translation import gettext_lazy as _

from core import clock
from core.tables import Column, Filter, Table
from marketdata.formulas.series import EXCHANGE
from marketdata.history.models import Price
from marketdata.importing.listing import choice_column, price_column
from marketdata.instruments.models import STOCK_MARKET, Instrument, InstrumentQuerySet, Issuer, Kind, Renaming
from marketdata.instruments.queries import risk_class_on, with_standing


def with_former_code(instruments: InstrumentQuerySet) -> InstrumentQuerySet:
    """With the last `former_code`, for searching."""
    renamings = Renaming.objects.filter(instrument=OuterRef("pk")).order_by("-pk")
    return instruments.alias(former_code=Subquery(renamings.values("old_code")[:1]))


def instrument_list(instruments: InstrumentQuerySet, day: date) -> QuerySet[Any]:
    """The rows of `INSTRUMENTS`."""
    latest = Price.objects.filter(instrument=OuterRef("pk"), venue=EXCHANGE).order_by("-date")
    return (
        with_standing(with_former_code(instruments), day)
        .annotate(
            last_price=Subquery(latest.values("price")[:1]), last_day=Subquery(latest.values("date")[:1])
        )
        .select_related("issuer", "underlying")
        .order_by("code")
    )


def issuer_list(day: date) -> QuerySet[Any]:
    """The rows of `ISSUERS`."""
    return Issuer.objects.annotate(risk_class=risk_class_on(day), count=Count("instruments")).order_by("code")


def _by_listing(rows: Any, chosen: str) -> Any:
    listed = Instrument.objects.listed(clock.today())
    return rows.filter(pk__in=listed) if chosen == "yes" else rows.exclude(pk__in=listed)


_YES_NO = [("yes", _("yes")), ("no", _("no"))]

INSTRUMENTS = Table(
    "instruments",
    [
        Column("instrument", _("Code"), "code", link=Instrument.get_absolute_url),
        Column("name", _("Name"), minor=True),
        choice_column("kind", _("Kind"), Kind),
        Column("currency", _("Currency"), minor=True),
        Column("isin", _("ISIN"), minor=True),
        Column(
            "issuer", _("Issuer"), "issuer__code", minor=True, link=lambda row: row.issuer.get_absolute_url()
        ),
        Column(
            "t_plus", _("T+"), lambda row: row.t_plus if row.kind in STOCK_MARKET else None, sort="t_plus"
        ),
        price_column("last_price", _("Last price")),
        Column("last_day", _("Last day"), minor=True),
        Column("underlying", _("Underlying"), "underlying__code", on_page=False),
        *(
            Column(name, "", on_page=False)
            for name in ("lot_size", "listed_on", "delisted_on", "initiator_price", "closes_at")
        ),
    ],
    search=["code", "former_code", "name", "isin", "issuer__code"],
    filters=[
        Filter("kind", _("Kind"), Kind.choices),
        Filter(
            "t_plus",
            _("In the T+ list"),
            _YES_NO,
            apply=lambda rows, chosen: rows.filter(t_plus=chosen == "yes", kind__in=STOCK_MARKET),
        ),
        Filter("listed", _("Listed today"), _YES_NO, apply=_by_listing),
    ],
    empty=_("There are no instruments yet. Import a file of them, or add one."),
    row_class=lambda row: "quiet" if row.delisted_on and row.delisted_on <= clock.today() else "",
)
RELATED = replace(INSTRUMENTS, search=(), filters=(), prefix="related", empty=_("Nothing here yet."))

ISSUERS = Table(
    "issuers",
    [
        Column("issuer", _("Code"), "code", link=Issuer.get_absolute_url),
        Column("name", _("Name")),
        Column("risk_class", _("Risk class")),
        Column("instruments", _("Instruments"), "count", numeric=True),
    ],
    search=["code", "name"],
    empty=_("There are no issuers yet. They are added with their instruments."),
)
