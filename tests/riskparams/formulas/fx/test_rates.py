import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskparams.formulas.fx import rates
from riskparams.formulas.fx.rates import Moves

NAN = np.nan


def column(*values):
    return np.array(values, dtype=float)[:, None]


def even(rate):
    return Moves(np.array(rate), np.array(rate))


def test_the_opening_deals_do_not_count():
    assert rates.deal_extremes([900, 100, 505, 498, 510, 501], 3) == (510, 498)
    assert np.isnan(rates.deal_extremes([900, 100, 505], 3)).all()


def test_the_deviation_is_the_two_day_move_or_the_farthest_deal_from_yesterdays_rate():
    central = column(500, 550, 505, 550, 505)
    highest, lowest = column(NAN, 600, NAN, 555.5, 561), column(NAN, 500, NAN, 500, 440)
    result = rates.deviations(central, highest, lowest)[:, 0]
    assert np.isnan(result[:2]).all()
    # No deals, and the one-day move of 8% is not looked at; the highest deal; the lowest deal.
    assert result[2:] == pytest.approx([0.01, 0.10, 0.20])


@pytest.mark.parametrize(
    ("first", "second", "own", "held"),
    [
        (0.05, 0.20, 0.25, 0.25),
        (0.05, 0.20, 0.01, 0.15 / 0.8),
        (0.05, 0.20, 0.50, 0.25 / 0.8),
        (0.30, 0.20, 0.01, 0.10 / 0.8),
        (0.05, 1.00, 0.10, 1.0),
        (1.00, 1.00, 0.10, 0.10),
    ],
)
def test_a_cross_pairs_margin_is_held_between_the_difference_and_the_sum(first, second, own, held):
    assert rates.cross_margin_rate(np.array(own), even(first), even(second)) == pytest.approx(held)


def test_intervals_that_do_not_meet_give_the_smaller_upper_end():
    first, second = Moves(np.array(0.01), np.array(0.50)), even(0.10)
    # "Up" ends at 0.11 / 0.9, below the start of "down" at 0.40 / 0.9.
    assert rates.cross_margin_rate(np.array(0.30), first, second) == pytest.approx(0.11 / 0.9)


@given(*[st.floats(0, 0.9)] * 4)
def test_the_bounds_are_the_four_printed_formulas(up1, down1, up2, down2):
    if down1 <= down2:
        up_min, down_min = (down2 - down1) / (1 - down2), max(0, (up2 - up1) / (1 + up2))
    else:
        up_min, down_min = max(0, (up1 - up2) / (1 + up2)), (down1 - down2) / (1 - down2)
    up_max, down_max = (up1 + down2) / (1 - up2), (up2 + down1) / (1 - up2)
    bounds = rates.cross_margin_bounds(Moves(*np.array([up1, down1])), Moves(*np.array([up2, down2])))
    assert bounds == pytest.approx((max(up_min, down_min), min(up_max, down_max)))


def test_interest_risk_at_concentration_scales_by_the_horizons_and_rounds_up_to_a_step():
    assert rates.at_concentration(0.02, 0.0025, 2, 5) == pytest.approx(0.0325)  # 3.162%
    assert rates.at_concentration(0.02, 0.0025, 2, 8) == pytest.approx(0.04)
