"""Swap rates and the FX market in the end-of-day run."""

from audit.runs.services import compute
from core.i18n import msg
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
    return Report([run], failures=[Failure(*each) for each in computed.results["failures"]])
