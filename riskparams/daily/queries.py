"""Reading the daily results. Pass `published=True` for anything that the public sees."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from django.db.models import OuterRef, Q, QuerySet, Subquery

from audit.runs import queries as runs
from audit.runs.models import Run
from marketdata.instruments.models import TENGE, Instrument, Kind
from riskparams.catalogue import Market
from riskparams.daily.results import Bound, BoundKind, DefaultRate, Figures, TermRate


def run_kind(market: str) -> str:
    """The name of the kind of run that fills the daily tables for a market."""
    return f"daily.{market}"


def market_runs(market: str, *, published: bool) -> QuerySet[Run]:
    """The version that counts of each of a market's days, newest first."""
    return runs.current(run_kind(market), market, published=published).order_by("-as_of")


def previous_run(market: str, day: date) -> Run | None:
    """The run whose state `day` starts from: the latest version of the last day run before it."""
    return runs.versions(run_kind(market), market).filter(as_of__lt=day).order_by("as_of", "version").last()


def day_runs(
    market: str | None = None, *, day: date | None = None, applies_on: date | None = None, published: bool
) -> list[Run]:
    """Each market's run of the market data of `day`, or that applies on a day; by default its latest."""
    wanted = {name: value for name, value in (("as_of", day), ("applies_on", applies_on)) if value}
    found = (
        runs.versions(run_kind(each), each, published=published).filter(**wanted).order_by("as_of", "version")
        for each in ([market] if market else Market)
    )
    return [run for versions in found if (run := versions.last())]


def figures_in_force(of: Iterable[Run] | QuerySet[Run]) -> QuerySet[Any]:
    """A row for each instrument of these runs, shifts included, `with_nearest_bounds`."""
    rows = with_nearest_bounds(_in_force(Figures, of))
    return rows.order_by("run__as_of", "run__market", "instrument__code")


def with_nearest_bounds(figures: QuerySet[Figures]) -> QuerySet[Any]:
    """Adds `corridor_low` and `corridor_high`, for the nearest settlement day and in the price's own units.

    Also adds its `corridor_revision`, and `range_1_low`, `range_1_high`, `range_2_low` and `range_2_high`.
    """
    own = Bound.objects.filter(run=OuterRef("run"), instrument=OuterRef("instrument"))
    nearest = own.order_by("days", "-revision")
    bounds = {
        "corridor": nearest.filter(kind=BoundKind.PRICE, currency=OuterRef("currency")),
        "range_1": nearest.filter(kind=BoundKind.RANGE_1),
        "range_2": nearest.filter(kind=BoundKind.RANGE_2),
    }
    ends = {
        f"{name}_{end}": Subquery(rows.values(end)[:1])
        for name, rows in bounds.items()
        for end in ("low", "high")
    }
    ends["corridor_revision"] = Subquery(bounds["corridor"].values("revision")[:1])
    return figures.annotate(**ends)


def bounds_in_force(of: Iterable[Run] | QuerySet[Run]) -> QuerySet[Bound]:
    """Every range and corridor of these runs, shifts included."""
    return _in_force(Bound, of).order_by("instrument__code", "kind", "currency", "opens_in", "days")


def with_tenor(bounds: QuerySet[Bound]) -> QuerySet[Any]:
    """Adds `tenor`: the shortest key tenor that ends when the bound does, if there is one."""
    same = TermRate.objects.filter(
        run=OuterRef("run"), instrument=OuterRef("instrument"), days=OuterRef("days")
    )
    return bounds.annotate(tenor=Subquery(same.order_by("tenor").values("tenor")[:1]))


def terms_in_force(of: Iterable[Run] | QuerySet[Run]) -> QuerySet[TermRate]:
    """Repo and swap rates with their interest-rate risk, by key tenor, shifts included."""
    return _in_force(TermRate, of).order_by("instrument__code", "tenor")


def default_rates(of: Iterable[Run] | QuerySet[Run]) -> QuerySet[DefaultRate]:
    """The default rates of money."""
    return DefaultRate.objects.filter(run__in=of).select_related("run").order_by("run", "pk")


def currencies() -> list[str]:
    """The currencies in which bounds can be quoted."""
    foreign = Instrument.objects.values_list("code", "kind", "currency")
    named = foreign.filter(Q(kind=Kind.CURRENCY) | ~Q(currency=TENGE))
    return [TENGE, *sorted({code if kind == Kind.CURRENCY else currency for code, kind, currency in named})]


def _in_force(model: Any, of: Iterable[Run] | QuerySet[Run]) -> QuerySet[Any]:
    return model.objects.filter(run__in=of).in_force().select_related("run", "instrument")
