from math import exp

import pytest

from valuation.formulas import futures
from valuation.formulas.futures import ComingDividend, Constituent
from valuation.formulas.swaps import SwapCurve

CURVE = SwapCurve((73, 146), (0.10, 0.15))  # a fifth and two fifths of a year


def test_a_currency_future_carries_the_central_rate_at_the_swap_rate_to_expiry():
    assert futures.carried_price(500, 146, CURVE) == pytest.approx(500 * exp(0.06))


def test_on_its_expiry_day_a_future_is_worth_its_underlying():
    assert futures.carried_price(500, 0, CURVE) == 500


def test_a_dividend_is_discounted_at_the_rate_to_its_own_date():
    price = futures.share_future(1000, [ComingDividend(50, 73)], 146, CURVE)
    assert price == pytest.approx((1000 - 50 * exp(-0.02)) * exp(0.06))


def test_a_dividend_counts_from_today_up_to_and_including_expiry():
    dividends = [ComingDividend(1, -1), ComingDividend(10, 0), ComingDividend(50, 73), ComingDividend(7, 74)]
    assert futures.share_future(1000, dividends, 73, CURVE) == pytest.approx(990 * exp(0.02) - 50)


def test_the_index_future_moves_the_index_as_its_constituents_futures_move_their_closes():
    constituents = [Constituent("A", 3, 100, [ComingDividend(10, 0)]), Constituent("B", 1, 200)]
    assert futures.index_future(5000, constituents, 73, CURVE) == pytest.approx(5000 * 470 / 500 * exp(0.02))


def test_a_contract_is_quoted_for_a_unit_or_for_its_whole_lot():
    assert futures.contract_scale(tick=0.01, tick_value=10, lot=1000) == pytest.approx(1)
    assert futures.contract_scale(tick=1, tick_value=1, lot=1000) == 1000
    assert futures.contract_scale(tick=0.1, tick_value=5, lot=1, point_value=50) == pytest.approx(1)
