"""A column is stored in the unit that its field states, and nothing is dropped in silence."""

import pandas as pd
import pytest

from core.fields import ExactDecimalField
from riskparams.daily.fields import PriceField, RateField
from riskparams.daily.results import TermRate
from riskparams.daily.storing import TABLES, published_columns


def test_rates_are_stored_in_percent_and_prices_with_their_own_places():
    row = {"price": 12.5, "places": 2, "risk_price": 12.5, "risk_places": 3, "margin_rate": 0.125}
    stored = published_columns("figures", pd.DataFrame([row]))
    assert [stored[name] for name in ("price", "risk_price", "margin_rate")] == [
        ["12.50"],
        ["12.500"],
        ["12.5"],
    ]


def test_a_repo_corridor_is_stored_in_percent_and_its_opening_price_in_money():
    row = {"unit": "rate", "low": 0.1, "high": 0.125, "opening_price": 99.5, "price_places": 2}
    stored = published_columns("bounds", pd.DataFrame([row, row | {"low": None}]))
    assert [stored[name] for name in ("low", "high", "opening_price")] == [["10"], ["12.5"], ["99.50"]]


def test_a_misspelt_column_is_an_error():
    with pytest.raises(ValueError, match="'figures' has no column 'margin_rat'"):
        published_columns("figures", pd.DataFrame({"instrument": ["ALFA"], "margin_rat": [0.1]}))


def test_a_number_whose_field_states_no_unit_is_an_error(monkeypatch):
    monkeypatch.setattr(TermRate._meta.get_field("rise"), "__class__", ExactDecimalField)
    with pytest.raises(TypeError, match="rise states no unit"):
        published_columns("terms", pd.DataFrame({"rise": [0.1]}))


def test_every_number_of_the_daily_tables_states_its_unit():
    fields = [field for table in TABLES.values() for field in table.model._meta.fields]
    numbers = [field for field in fields if isinstance(field, ExactDecimalField)]
    assert [field for field in numbers if not isinstance(field, RateField | PriceField)] == []
