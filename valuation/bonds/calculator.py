"""One bond's price, yield and deal amount on a day. BM 10-25."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Any

import numpy as np

from core.errors import InvalidInput
from core.i18n import msg
from core.numbers import round_half_up
from marketdata.instruments.models import TENGE
from marketdata.reference.models import Reference
from marketdata.reference.queries import value_on
from valuation.bonds.queries import bond_on, indices
from valuation.formulas.bond_terms import Bond, CouponKind
from valuation.formulas.bonds import BondBook
from valuation.formulas.cashflows import CashFlows
from valuation.formulas.deal_amount import amount_at, dirty_deal_amount, in_tenge
from valuation.formulas.indexation import realised_rate, tonia_coupon
from valuation.formulas.rounding import PERCENT_PRICE_PLACES


@dataclass(frozen=True)
class Quote:
    """Rates are in percent. Prices are in percent of face, or in money for a dirty-price bond."""

    bond: Bond
    settlement: date
    dirty_price: Decimal | float
    clean_price: Decimal | None = None
    accrued: float | None = None
    yield_rate: float | None = None
    modified_duration: float | None = None
    amount: Decimal | None = None
    official_rate: Decimal | None = None
    official_rate_day: date | None = None
    tenge_amount: Decimal | None = None


def payments(bond: Bond, settlement: date) -> CashFlows:
    """What the bond has left to pay after `settlement`, by the series published up to then."""
    return BondBook.of([bond], indices(settlement, settlement)).flows(settlement)


def tonia_steps(bond: Bond, flows: CashFlows) -> dict[str, Any] | None:
    """How the running period's TONIA coupon comes about, with rates in percent. BM 14-1 to 14-4."""
    if bond.kind != CouponKind.TONIA or flows.failures or not flows.projected[0]:
        return None
    day = flows.settlement[0].item()
    if (lag := bond.tonia_lag_days) is not None:
        first, last = flows.period_start - lag, np.maximum(flows.settlement, flows.period_start) - lag
        return {
            "lagged": True,
            "first": first.item(),
            "last": last.item(),
            "realised": realised_rate(indices(day, day), first, last).item() * 100,
            "coupon": flows.coupon_rate.item() * 100,
        }
    found = tonia_coupon(
        indices(day, day), flows.period_start, flows.day[:1], flows.settlement, bond.day_count
    )
    return {name: value.item() * (1 if "index" in name else 100) for name, value in vars(found).items()}


def quote(
    code: str,
    settlement: date,
    *,
    price: Decimal | None = None,
    yield_rate: Decimal | None = None,
    quantity: int | None = None,
    trade_day: date | None = None,
) -> Quote:
    """From a price or a yield, the other figures; with a quantity, the deal's amount.

    A price that comes from a yield is rounded as a deal's is. With a `trade_day`, a foreign-currency amount
    is also given in tenge.
    """
    bond, _ = bond_on(settlement, code)
    _check(bond, settlement, price, yield_rate)
    if bond.clean:
        found = _clean_quote(bond, settlement, price, yield_rate, quantity)
    elif price is None:
        raise InvalidInput(
            msg("%(code)s trades in dirty prices, so it has no yield. Give a price.", code=code)
        )
    else:
        found = Quote(
            bond, settlement, price, amount=dirty_deal_amount(quantity, price) if quantity else None
        )
    if found.amount is None or trade_day is None or bond.currency == TENGE:
        return found
    rate = value_on(Reference.OFFICIAL_RATE, trade_day, bond.currency)
    if rate is None:
        raise InvalidInput(
            msg(
                "There is no official rate of %(currency)s for %(day)s.",
                currency=bond.currency,
                day=trade_day,
            )
        )
    converted = in_tenge(found.amount, rate.value)
    return replace(found, official_rate=rate.value, official_rate_day=rate.date, tenge_amount=converted)


def _check(bond: Bond, settlement: date, price: Decimal | None, yield_rate: Decimal | None) -> None:
    if (price is None) == (yield_rate is None):
        raise InvalidInput(msg("Give either a price or a yield."))
    if price is not None and price <= 0:
        raise InvalidInput(msg("The price must be above zero, not %(value)s.", value=price))
    if settlement < bond.issue_date:
        raise InvalidInput(msg("The settlement day is before the issue date."))
    if bond.maturity and settlement >= bond.maturity:
        raise InvalidInput(
            msg("%(code)s has no payments left after %(day)s.", code=bond.code, day=settlement)
        )


def _clean_quote(
    bond: Bond, settlement: date, price: Decimal | None, yield_rate: Decimal | None, quantity: int | None
) -> Quote:
    flows = payments(bond, settlement)
    if flows.failures:
        raise InvalidInput(flows.failures[0])
    if price is None:
        rate = float(yield_rate or 0) / 100
        exact = flows.clean_price(rate)[0]
        if not (np.isfinite(exact) and exact > 0):
            raise InvalidInput(msg("A yield of %(value)s gives no price.", value=yield_rate))
        price = round_half_up(exact, PERCENT_PRICE_PLACES)
    else:
        solved = flows.yields(float(price))
        if solved.failures:
            raise InvalidInput(solved.failures[0])
        rate = float(solved.values[0])
    return Quote(
        bond,
        settlement,
        dirty_price=float(price) + flows.accrued[0].item(),
        clean_price=price,
        accrued=flows.accrued[0].item(),
        yield_rate=rate * 100,
        modified_duration=flows.modified_duration(rate)[0].item(),
        amount=amount_at(flows, 0, bond.day_count, price, quantity) if quantity else None,
    )
