"""The valuation's part of the end-of-day run. This is where it is given the register's values."""

from dataclasses import replace
from decimal import Decimal

from core.i18n import msg
from marketdata.instruments.models import STOCK_MARKET, Kind
from marketdata.instruments.queries import selected
from riskparams.catalogue import Market
from riskparams.daily.declaring import Day, Failure, Report, Stage, step
from valuation.actions.queries import standing_prices
from valuation.formulas.samples import SampleRules
from valuation.prices.services import value_securities
from valuation.rates.inputs import currencies_on
from valuation.rates.outcome import Outcome
from valuation.rates.services import calculate_central_rates, calculate_repo_rates

PRICES_STEP = "settlement_prices"
PARAMETERS = (
    *SampleRules.parameters(),
    "short_sale_ban",
    "closing_quotes_only",
    "carry_committee_price",
    "settlement_price",
    "bond_group",
)
"""Everything in the register that bears on a settlement price."""


def has_currencies(day: Day) -> bool:
    return bool(currencies_on(day.date))


def has_securities(day: Day) -> bool:
    return selected(STOCK_MARKET).listed(day.date).exists()


@step("central_rates", msg("Central rates"), Stage.CENTRAL_RATES, wanted=has_currencies, market=Market.FX)
def central_rates(day: Day) -> Report:
    """A currency with nothing to trade takes the official rate, whatever the FX market's parameters."""
    traded = {code[:3] for code in selected([Kind.FX_SPOT]).listed(day.date).values_list("code", flat=True)}
    values = day.snapshot(Market.FX)
    bans = [
        code
        for code in currencies_on(day.date)
        if code in traded and values.value("short_sale_ban", instrument=code)
    ]
    outcome = calculate_central_rates(
        day.actor,
        day.date,
        day.calendar,
        bans,
        day.known_at,
        closing_quotes_only=bool(values.value("closing_quotes_only")),
        official_rate_tolerance=values.number("official_rate_tolerance"),
    )
    return _report(outcome)


@step(
    "indicative_repo_rates", msg("Indicative repo rates"), Stage.INDICATIVE_REPO_RATES, wanted=has_securities
)
def indicative_repo_rates(day: Day) -> Report:
    return _report(calculate_repo_rates(day.actor, day.date, day.calendar, day.known_at))


@step(PRICES_STEP, msg("Settlement prices"), Stage.SETTLEMENT_PRICES, wanted=has_securities)
def settlement_prices(day: Day) -> Report:
    """It needs no earlier step: a missing rate or curve fails only the securities that depend on it."""
    values = day.snapshot(Market.STOCK)
    parameters = {name: values.number(name) for name in SampleRules.parameters()}
    set_for = {
        each.key.instrument: (Decimal(each.value), each.effective_from or day.applies_on)
        for each in values.entries("settlement_price")
    }
    standing = standing_prices(set_for, day.applies_on)
    overrides = {code: price for code, price in standing.items() if price}
    outcome = value_securities(
        day.actor,
        day.date,
        day.calendar,
        parameters,
        overrides,
        day.known_at,
        carry_overrides=bool(values.value("carry_committee_price")),
    )
    lost = msg("The Committee's price cannot be carried past the bond's payment, so it is not used.")
    unused = {code: lost for code, price in standing.items() if price is None}
    return _report(replace(outcome, failures={**unused, **outcome.failures}))


def _report(outcome: Outcome) -> Report:
    failures = [Failure(subject, reason) for subject, reason in outcome.failures.items()]
    return Report([outcome.run], outcome.missing, failures)
