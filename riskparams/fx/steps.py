"""Swap rates and the FX market in the end-of-day run."""

from audit.runs.services import compute
from core.i18n import msg
from marketdata.instruments.models import Kind
from marketdata.reference.models import Reference, ReferenceValue
from marketdata.trading.models import Deal, Order
from riskparams.catalogue import Market
from riskparams.daily.declaring import Day, Failure, Report, Stage, step
from riskparams.daily.storing import store_day
from riskparams.fx.gathering import gather
from riskparams.fx.runs import FX_DAY
from riskparams.pricing.steps import has_currencies
from valuation.formulas.swaps import SWAP_TENORS
from valuation.swaps.services import calculate_swap_rates


@step("swap_rates", msg("Swap rates"), Stage.SWAP_RATES, wanted=has_currencies, market=Market.FX)
def swap_rates(day: Day) -> Report:
    values = day.snapshot(Market.FX)
    by_committee = {
        code: {
            tenor: values.number("swap_rate", instrument=code, tenor=tenor)
            for tenor in SWAP_TENORS
            if values.find("swap_rate", instrument=code, tenor=tenor)
        }
        for code in sorted({each.key.instrument for each in values.entries("swap_rate")})
    }
    outcome = calculate_swap_rates(day.actor, day.date, day.calendar, by_committee, day.known_at)
    return Report([outcome.run], outcome.missing, [Failure(*each) for each in outcome.failures.items()])


@step(
    "fx_market",
    msg("Margins, ranges and corridors of the FX market"),
    Stage.FX_MARKET,
    wanted=has_currencies,
    needs=["central_rates"],
    market=Market.FX,
)
def fx_market(day: Day) -> Report:
    computed = compute(FX_DAY, gather(day))
    run = store_day(day.actor, day, Market.FX, computed)
    failures = [Failure(*each) for each in computed.results["failures"]]
    if not _has_market_data(day):
        reason = msg(
            "No deals, orders or official rates of currencies have been imported for %(day)s.", day=day.date
        )
        failures.insert(0, Failure("", reason))
    return Report([run], failures=failures)


def _has_market_data(day: Day) -> bool:
    """Without any, every central rate repeats an older official one, and the day must not publish itself."""
    return ReferenceValue.objects.filter(series=Reference.OFFICIAL_RATE, date=day.date).exists() or any(
        model.objects.filter(date=day.date, instrument__kind__in=(Kind.FX_SPOT, Kind.FX_SWAP)).exists()
        for model in (Deal, Order)
    )
