"""Valuing a day, and adjusting a price for balancing deals."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime
from decimal import Decimal

import pandas as pd

from audit.runs.models import Run
from audit.runs.services import Computed, compute, store
from audit.runs.tables import write_results
from audit.trail.services import action, record
from audit.writers.locks import Lock
from core import clock
from core.access import Actor, Permission, require, user_of
from core.errors import InvalidInput, Refused, Stale, required_reason
from core.i18n import Message, msg
from core.numbers import round_half_up
from marketdata.formulas.calendar import TradingCalendar
from marketdata.instruments.models import TENGE
from marketdata.reference.models import Reference
from marketdata.reference.queries import Dated, value_on, values_on
from valuation.formulas.price_rules import PLACEHOLDER_RULES
from valuation.formulas.rounding import PERCENT_PRICE_PLACES
from valuation.formulas.samples import BUY, DEAL, SampleRules
from valuation.formulas.valuation_day import ValuationInputs, ValuationResults
from valuation.prices.events import BALANCING_PRICE_ADJUSTED
from valuation.prices.inputs import valuation_day
from valuation.prices.models import BalancingAdjustment, SettlementPrice
from valuation.prices.queries import balancing_price, balancing_prices
from valuation.prices.runs import SETTLEMENT_PRICES
from valuation.rates.outcome import Outcome


def value_securities(
    actor: Actor,
    day: date,
    calendar: TradingCalendar,
    parameters: Mapping[str, float],
    overrides: Mapping[str, Decimal],
    known_at: datetime | None = None,
    *,
    carry_overrides: bool = False,
) -> Outcome:
    """Store a new, unpublished version of the day's group spreads and settlement prices.

    `parameters` are the `SampleRules.parameters`, and `overrides` the Committee's prices by code.
    """
    require(actor, Permission.RUN_CALCULATIONS)
    mci = value_on(Reference.MCI, day)
    inputs = valuation_day(
        day,
        calendar,
        SampleRules.of({"mci": float(mci.value) if mci else 0.0, **parameters}),
        overrides,
        carry_overrides=carry_overrides,
    )
    if mci is None and (len(inputs["trades"]) or inputs["observations"]["source"].isin([DEAL, BUY]).any()):
        raise InvalidInput(
            msg(
                "Deals and orders are tested against the MCI. Import it for %(year)s.",
                year=day.year,
            )
        )
    computed = compute(SETTLEMENT_PRICES, inputs)
    run = _keep(actor, computed, day, inputs["next_day"], known_at)
    prices = computed.results["prices"]
    failed = prices[prices["failure"].notna() & prices["tenge_price"].isna()]
    failures = dict(zip(failed["instrument"], failed["failure"], strict=True))
    return Outcome(run, failures, list(_missing(inputs, prices, mci)))


@action(Permission.RUN_CALCULATIONS)
def adjust_balancing_price(
    actor: Actor, code: str, amount: Decimal, reason: str, *, seen: Decimal | None = None
) -> BalancingAdjustment:
    """Add `amount` to the last published price for balancing deals, until the next is published. RM 36.2.

    It replaces an earlier adjustment, so zero takes one back. `seen` is the price that the person saw.
    """
    required_reason(reason)
    row = adjustable(code, amount, seen)
    price = (row.price or 0) + amount
    adjustment = BalancingAdjustment.objects.create(
        instrument=row.instrument,
        date=row.date,
        amount=amount,
        reason=reason.strip(),
        made_by=user_of(actor),
        made_at=clock.now(),
    )
    record(
        actor,
        BALANCING_PRICE_ADJUSTED,
        subject=code,
        before={"price": balancing_price(row)},
        after={"price": price},
        reason=adjustment.reason,
        params={"code": code, "price": price},
        seals=[adjustment],
    )
    return adjustment


def adjustable(code: str, amount: Decimal, seen: Decimal | None) -> SettlementPrice:
    """The row of `balancing_prices` to which `amount` may be added, or an error that says why it may not."""
    row = balancing_prices(clock.today()).filter(instrument__code=code).first()
    if row is None or row.price is None:
        raise Refused(msg("%(code)s has no published settlement price to adjust.", code=code))
    if seen is not None and seen != balancing_price(row):
        raise Stale(
            msg(
                "The price of %(code)s has changed to %(price)s. Check it and try again.",
                code=code,
                price=balancing_price(row),
            )
        )
    if not amount.is_finite() or row.price + amount <= 0:
        raise InvalidInput(msg("An adjustment of %(value)s leaves no positive price.", value=amount))
    check_places(row, amount)
    return row


def check_places(row: SettlementPrice, value: Decimal) -> None:
    """Refuse a price, or a change of one, with more decimal places than the security's prices have."""
    code, places = row.instrument.code, PERCENT_PRICE_PLACES if row.in_percent else row.places
    if value != round_half_up(value, places):
        raise InvalidInput(
            msg(
                "Prices of %(code)s have %(places)s decimal places, and %(value)s has more.",
                code=code,
                places=places,
                value=value,
            )
        )


def _missing(inputs: ValuationInputs, prices: pd.DataFrame, mci: Dated | None) -> Iterator[Message]:
    """What staff should know of the inputs, though it stops no price."""
    day = inputs["day"]
    if inputs["trades"].empty:
        yield msg("There are no deals or orders in securities for %(day)s.", day=day)
    if mci and mci.date.year < day.year:
        yield msg("The monthly calculation index (MCI) dates from %(day)s.", day=mci.date)
    official = values_on(Reference.OFFICIAL_RATE, inputs["next_day"])
    for currency in sorted(set(inputs["bond_terms"]["currency"]).intersection(official) - {TENGE}):
        if official[currency].date < inputs["next_day"]:
            yield msg(
                "There is no official rate of %(currency)s for %(day)s, so that of %(earlier)s is used.",
                currency=currency,
                day=inputs["next_day"],
                earlier=official[currency].date,
            )
    if unsupported := int((prices["rule"].isin(PLACEHOLDER_RULES) & ~prices["overridden"]).sum()):
        yield msg(
            "Securities with no data, valued at face value or at the minimum: %(count)s.", count=unsupported
        )


@action(Permission.RUN_CALCULATIONS, bulk=Lock.RESULTS)
def _keep(
    actor: Actor, computed: Computed[ValuationResults], day: date, applies_on: date, known_at: datetime | None
) -> Run:
    run = store(actor, computed, market="stock", as_of=day, applies_on=applies_on, known_at=known_at)
    write_results(run, computed.results)
    return run
