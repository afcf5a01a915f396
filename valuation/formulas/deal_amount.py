"""The amount of a deal in bonds, in exact arithmetic. BM 20-25."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from core.numbers import to_decimal
from valuation.formulas.cashflows import CashFlows
from valuation.formulas.daycount import DayCount, exact_year_fraction


def exact_accrued(coupon: Decimal, start: date, settlement: date, day_count: DayCount) -> Fraction:
    """K * t(start of the period, settlement), with K and the result in percent. BM 12."""
    return Fraction(coupon) * max(exact_year_fraction(start, settlement, day_count), Fraction())


def clean_deal_amount(quantity: int, face: Decimal, clean_price: Decimal, accrued: Fraction) -> Decimal:
    """Q * N * (clean + accrued) / 100. Accrued interest is not rounded on the way. BM 21, 23."""
    return _money(quantity * Fraction(face) * (Fraction(clean_price) + accrued) / 100)


def amount_at(
    flows: CashFlows, row: int, day_count: DayCount, clean_price: Decimal, quantity: int
) -> Decimal:
    """`clean_deal_amount` for one row of `flows`, whose rate and face are read back as decimals."""
    coupon = to_decimal(flows.coupon_rate[row]).scaleb(2)
    accrued = exact_accrued(coupon, flows.period_start[row].item(), flows.settlement[row].item(), day_count)
    return clean_deal_amount(quantity, to_decimal(flows.face[row]), clean_price, accrued)


def dirty_deal_amount(quantity: int, dirty_price: Decimal) -> Decimal:
    """Q * P, where P is the price of one bond in money. BM 22, 23."""
    return _money(quantity * Fraction(dirty_price))


def in_tenge(amount: Decimal, official_rate: Decimal) -> Decimal:
    """A foreign-currency amount at the trade day's official rate. BM 24-25."""
    return _money(Fraction(amount) * Fraction(official_rate))


def _money(amount: Fraction) -> Decimal:
    """Two places, a half going up."""
    return Decimal(f"{(amount * 200 + 1) // 2}e-2")
