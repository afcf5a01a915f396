"""Swap rates in the end-of-day run."""

from core.i18n import msg
from riskparams.catalogue import Market
from riskparams.daily.declaring import Day, Failure, Report, Stage, step
from riskparams.prices.steps import has_currencies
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
    subtract = bool(values.value("subtract_credit_premium"))
    outcome = calculate_swap_rates(
        day.actor, day.date, day.calendar, by_committee, day.known_at, subtract_credit_premium=subtract
    )
    return Report([outcome.run], outcome.missing, [Failure(*each) for each in outcome.failures.items()])
