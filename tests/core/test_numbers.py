from decimal import Decimal
from fractions import Fraction
from math import ceil

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.numbers import parse_decimal, percent, plain, round_half_up, steps_up, up


def test_rounding_up_forgives_float_noise_and_nothing_more():
    assert ceil(0.07 / 0.01) == 8
    assert percent(up(0.07, 0.01)) == 7
    assert percent(up(0.0700001, 0.01)) == 8


@given(st.integers(0, 10**6), st.sampled_from([1, 25, 50, 100, 500]))
def test_rounding_up_agrees_with_exact_arithmetic(value, step):
    assert steps_up(value / 10_000, step / 10_000) == ceil(Fraction(value, step))


@pytest.mark.parametrize(
    ("value", "places", "text"),
    [(2.675, 2, "2.68"), (-0.5, 0, "-1"), (-0.001, 2, "0.00"), (1e30, 1, "1" + "0" * 30 + ".0")],
)
def test_a_half_rounds_away_from_zero_as_it_was_written(value, places, text):
    assert format(round_half_up(value, places), "f") == text


def test_a_decimal_has_one_text_form():
    assert [plain(Decimal(text)) for text in ("1E+3", "12.500", "-0.0")] == ["1000", "12.5", "0"]


@pytest.mark.parametrize("text", ["", "1,2,3", "1.2,3", "inf", "0x10", "1_000", "12 5"])
def test_what_is_not_plainly_a_number_is_not_read_as_one(text):
    assert parse_decimal(text) is None
