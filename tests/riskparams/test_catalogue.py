from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import InvalidInput
from riskparams.catalogue import CATALOGUE, check_relations, defaults, parameter, to_text
from riskparams.catalogue.relations import NOT_ABOVE_IN_REGISTER


@pytest.mark.parametrize(
    ("name", "typed", "value"),
    [
        ("confidence", " 99,5 % ", Decimal("99.5")),
        ("concentration_limit", "1 250\N{NO-BREAK SPACE}000", 1_250_000),
        ("history_days", "250.0", 250),
        ("security_default_floor", "−7,25", Decimal("-7.25")),
        ("monitoring", "Нет", False),
        ("use_ewma", "иә", True),
    ],
)
def test_values_are_read_as_people_type_them(name, typed, value):
    assert CATALOGUE[name].parse(typed) == value


@pytest.mark.parametrize(
    ("name", "typed", "cause"),
    [
        ("confidence", "0.99", "did you mean 99"),
        ("confidence", "100", "from 51 to 99.999, not 100"),
        ("confidence", "nan", "must be a number"),
        ("confidence", "1e2", "must be a number"),
        ("weight_up", "6%", "must be a number"),
        ("concentration_limit", "1,000", "whole number"),
        ("concentration_limit", "1.000", "whole number"),
        ("min_amount_mci", "1,000", "1000 or 1"),
        ("margin_step", "0.123456789", "at most 8 decimal places"),
        ("monitoring", "maybe", "yes or no"),
    ],
)
def test_a_wrong_value_is_refused_with_its_cause(name, typed, cause):
    with pytest.raises(InvalidInput, match=cause):
        CATALOGUE[name].parse(typed)


def test_an_unknown_name_gets_a_suggestion():
    with pytest.raises(InvalidInput, match="Did you mean risk_horizon"):
        parameter("risk_horison")


def test_the_defaults_obey_the_catalogues_own_rules():
    check_relations(defaults(), NOT_ABOVE_IN_REGISTER)
    for name, value in defaults().items():
        assert CATALOGUE[name].parse(to_text(value)) == value


def test_formulas_get_fractions():
    assert CATALOGUE["margin_step"].to_formula(Decimal(7)) == 0.07
    assert CATALOGUE["weight_up"].to_formula(Decimal("0.06")) == 0.06
    assert CATALOGUE["monitoring"].to_formula(False) == 0


@given(st.decimals(0, 100, places=6))
def test_a_value_survives_storage_digit_for_digit(value):
    rate = CATALOGUE["min_margin_rate"]
    assert rate.load(to_text(value)) == rate.parse(to_text(value)) == value
