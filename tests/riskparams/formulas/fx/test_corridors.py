import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskparams.formulas.fx import corridors, default_rates


def test_the_swap_corridor_is_a_share_of_the_rise_and_of_the_fall():
    assert corridors.swap_corridor(0.10, rise=0.04, fall=0.02, ratio=2) == pytest.approx((0.09, 0.12))


def test_the_spot_corridor_grows_at_the_swap_corridors_bounds():
    bounds = corridors.spot_corridor(500, 0.08, 2, (0.09, 0.12), 73)
    assert bounds == pytest.approx((480 * 1.018, 520 * 1.024))


def test_todays_spot_corridor_needs_no_swap_rate():
    assert corridors.spot_corridor(500, 0.08, 2, (float("nan"),) * 2, 0) == pytest.approx((480, 520))


def test_a_cross_pairs_swap_corridor_is_money_in_the_second_currency():
    assert corridors.cross_swap_corridor(1.1, (-0.01, 0.03), 73) == pytest.approx((-0.0022, 0.0066))


@given(st.floats(0, 1), st.floats(-0.1, 1), st.floats(0, 0.5), st.floats(0, 0.5), st.integers(0, 370))
def test_the_spot_corridor_holds_the_settlement_rate_and_is_never_negative(margin, swap, rise, fall, days):
    lower, upper = corridors.spot_corridor(500, margin, 1, corridors.swap_corridor(swap, rise, fall, 2), days)
    assert 0 <= lower <= 500 * (1 + swap * days / 365) + 1e-9 <= upper + 2e-9


def test_default_rates_with_the_national_bank():
    assert default_rates.national_bank_tenge_rate(0.1525, 0.05) == pytest.approx(0.2025)
    assert default_rates.national_bank_dollar_rate(0.15, 0.04) == pytest.approx(0.10 / 1.04)


def test_default_rates_with_a_provider_bank():
    assert default_rates.provider_tenge_rate(0.1525) == pytest.approx(0.1725)
    assert default_rates.provider_currency_rate(0.04, 0.01) == pytest.approx(-0.05)
    assert default_rates.provider_currency_rate(-0.005, 0.01) == pytest.approx(-0.01)
