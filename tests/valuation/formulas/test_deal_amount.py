from datetime import date
from decimal import Decimal

from valuation.formulas.daycount import DayCount
from valuation.formulas.deal_amount import clean_deal_amount, dirty_deal_amount, exact_accrued, in_tenge


def test_accrued_interest_is_not_rounded_before_the_amount():
    accrued = exact_accrued(Decimal(10), date(2024, 1, 1), date(2024, 1, 2), DayCount.THIRTY_E_360)
    # 10^9 * (99.5 + 10/360) / 100 = 995,277,777.777...
    assert clean_deal_amount(10**6, Decimal(1000), Decimal("99.5"), accrued) == Decimal("995277777.78")


def test_an_exact_half_goes_up_even_when_accrued_interest_is_a_recurring_decimal():
    accrued = exact_accrued(Decimal(1), date(2024, 1, 1), date(2024, 1, 7), DayCount.ACT_360)
    # 3 * 10 * (100 + 1/60) / 100 = 30.005
    assert clean_deal_amount(3, Decimal(10), Decimal(100), accrued) == Decimal("30.01")


def test_a_dirty_price_deal_is_quantity_times_price():
    assert str(dirty_deal_amount(3, Decimal("1002.675"))) == "3008.03"


def test_a_foreign_amount_converts_at_the_official_rate():
    assert in_tenge(Decimal("1000.50"), Decimal("470.01")) == Decimal("470245.01")  # 470,245.005
