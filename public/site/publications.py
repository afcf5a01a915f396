"""Everything that is published, and the table behind each stable download address.

A download is the export of a public page's own table, so a file can hold nothing that the page does not.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import partial

from django.urls import reverse
from django.utils.http import urlencode

from audit.runs.models import Run
from core import clock
from core.i18n import Message, msg
from public.repo_rates.queries import repo_run_on
from riskparams.catalogue import Market
from riskparams.daily.queries import market_runs
from riskparams.daily.sheets import sheets_of
from valuation.fixings.models import Fixing
from valuation.prices.queries import valuation_on
from valuation.rates.queries import central_run_on
from valuation.swaps.queries import swap_run

LastDay = Callable[[date], date | None]


@dataclass(frozen=True)
class Publication:
    """A table of the page `route`, which takes `query` and a `date`.

    One that comes out day by day has `last_day`: the latest day with a publication, up to a given one. The
    others give what is in force on any day, or, unless `by_day`, have only their present state.
    """

    name: str
    label: Message
    route: str
    query: Mapping[str, str] = field(default_factory=dict)
    last_day: LastDay | None = None
    by_day: bool = True
    format_key: str = "format"

    def page(self, day: date | None = None) -> str:
        query = {**self.query, "date": day.isoformat()} if day and self.by_day else self.query
        return reverse(self.route) + (f"?{urlencode(query)}" if query else "")

    def day_for(self, asked: date | None) -> date | None:
        """The day whose table was the latest on `asked`, or is now; None if there was none."""
        return self.last_day(asked or date.max) if self.last_day else asked or clock.today()


def _of_runs(find: Callable[..., Run | None]) -> LastDay:
    return lambda day: run.as_of if (run := find(day, published=True)) else None


def _daily_day(market: Market, day: date) -> date | None:
    return market_runs(market, published=True).filter(as_of__lte=day).values_list("as_of", flat=True).first()


def _fixing_day(day: date) -> date | None:
    return Fixing.objects.filter(date__lte=day).order_by("-date").values_list("date", flat=True).first()


def _of_market(market: Market) -> Iterator[Publication]:
    query, last_day, page = (
        {"market": market.value},
        partial(_daily_day, market),
        "public_parameters:parameters",
    )
    yield Publication(f"{market}-parameters", msg("Risk parameters"), page, query)
    label = msg("Parameters of the whole market")
    yield Publication(f"{market}-market-parameters", label, page, query, format_key="market-format")
    for sheet in sheets_of(market):
        yield Publication(
            f"{market}-{sheet.name}",
            sheet.label,
            "public_daily:day",
            {**query, "table": sheet.name},
            last_day,
        )


GROUPS: dict[Message, list[Publication]] = {
    **{market.label: list(_of_market(market)) for market in Market},
    msg("Prices and rates"): [
        Publication(
            "settlement-prices", msg("Settlement prices"), "public_prices:list", {}, _of_runs(valuation_on)
        ),
        Publication(
            "central-rates", msg("Central rates"), "public_prices:central_rates", {}, _of_runs(central_run_on)
        ),
        Publication(
            "indicative-repo-rates",
            msg("Indicative repo rates"),
            "public_repo_rates:repo_rates",
            {},
            _of_runs(repo_run_on),
        ),
        Publication("swap-rates", msg("Swap rates"), "public_swaps:day", {}, _of_runs(swap_run)),
        Publication("fixings", msg("USD/KZT fixings"), "public_fixings:list", {}, _fixing_day),
        Publication("shifts", msg("Intraday shifts"), "public_shifts:day"),
        Publication("curves", msg("Yield curves"), "public_curves:curves"),
        Publication(
            "curve-yields", msg("Yields by term"), "public_curves:curves", format_key="yields-format"
        ),
        Publication(
            "balancing-prices", msg("Prices for balancing deals"), "public_prices:balancing", by_day=False
        ),
    ],
    msg("History"): [
        Publication("notices", msg("Notices"), "public_parameters:notices", by_day=False),
        Publication("curve-history", msg("History of yield curves"), "public_curves:history", by_day=False),
        Publication("fixing-history", msg("USD/KZT fixings"), "public_fixings:list", by_day=False),
    ],
}
PUBLICATIONS = {each.name: each for group in GROUPS.values() for each in group}
