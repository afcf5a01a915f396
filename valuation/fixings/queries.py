"""Fixings and the deals behind them. A fixing is public as soon as it is stored."""

from collections.abc import Iterable
from datetime import date

from django.db.models import Exists, OuterRef, QuerySet

from core.numbers import to_decimal
from marketdata.trading import queries as trading
from marketdata.trading.models import Deal
from valuation.fixings.models import Fixing
from valuation.formulas.fixings import FIXING_INSTRUMENT, FixingDeal


def all_versions() -> QuerySet[Fixing]:
    """Every version, the latest day and version first. `replaced` marks those that have a later one."""
    later = Fixing.objects.filter(date=OuterRef("date"), window=OuterRef("window"), pk__gt=OuterRef("pk"))
    rows = Fixing.objects.select_related("run").annotate(replaced=Exists(later))
    return rows.order_by("-date", "window", "-version")


def current_fixings() -> QuerySet[Fixing]:
    """The version that counts of each day's windows."""
    return all_versions().filter(replaced=False)  # type: ignore[misc]


def last_fixing_day() -> date | None:
    """The latest day that has been fixed."""
    return Fixing.objects.order_by("-date").values_list("date", flat=True).first()


def fixing_deals(day: date) -> list[FixingDeal]:
    """The day's USDKZT_TOM deals of every mode, in order of time."""
    deals = trading.deals(day, codes=[FIXING_INSTRUMENT])
    return [
        FixingDeal(number, at.time(), to_decimal(price), to_decimal(quantity), mode)
        for number, at, price, quantity, mode in zip(
            *(deals[name] for name in FixingDeal._fields), strict=True
        )
    ]


def days_to_fix(days: Iterable[date]) -> list[date]:
    """Those of `days` that have USDKZT_TOM deals, or had them when they were fixed."""
    wanted = sorted(days)
    if not wanted:
        return []
    span = (wanted[0], wanted[-1])
    traded = Deal.objects.filter(instrument__code=FIXING_INSTRUMENT, date__range=span).values_list("date")
    known = {day for (day,) in traded.union(Fixing.objects.filter(date__range=span).values_list("date"))}
    return [day for day in wanted if day in known]
