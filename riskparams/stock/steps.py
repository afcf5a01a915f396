"""The stock and repo market's step of the end-of-day run."""

from audit.runs.services import compute
from core.i18n import msg
from marketdata.history.models import Price
from marketdata.instruments.models import SECURITIES, STOCK_MARKET
from marketdata.instruments.queries import selected
from marketdata.trading.models import Deal, Order, RepoDeal
from riskparams.catalogue import Market
from riskparams.daily.declaring import Day, Failure, Report, Stage, step
from riskparams.daily.storing import store_day
from riskparams.formulas.stock.day import NO_RATE_MINIMUM
from riskparams.stock.gathering import gather
from riskparams.stock.runs import STOCK_DAY


@step(
    "stock",
    msg("Margins, ranges and corridors of the stock market"),
    Stage.STOCK_MARKET,
    wanted=lambda day: selected(STOCK_MARKET).listed(day.applies_on).exists(),
    needs=["settlement_prices"],
)
def stock_market(day: Day) -> Report:
    inputs, missing = gather(day)
    if inputs is None:
        return Report(missing=missing)
    computed = compute(STOCK_DAY, inputs)
    failures = [Failure(*each) for each in computed.results["failures"]]
    if Failure("", NO_RATE_MINIMUM) in failures and not RepoDeal.objects.filter(date__lte=day.date).exists():
        failures.remove(Failure("", NO_RATE_MINIMUM))  # a review has nothing to calculate one from
        missing.append(NO_RATE_MINIMUM)
    if inputs["securities"]["t_plus"].any() and not _has_trading(day):
        reason = msg("No prices, deals or orders have been imported for %(day)s.", day=day.date)
        failures.insert(0, Failure("", reason))
    return Report([store_day(day.actor, day, Market.STOCK, computed)], missing, failures)


def _has_trading(day: Day) -> bool:
    """A day with none at all more likely lacks its files than its trading, and must not publish itself."""
    return any(
        model.objects.filter(date=day.date, instrument__kind__in=SECURITIES).exists()
        for model in (Price, Deal, Order)
    )
