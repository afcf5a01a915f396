"""A column of numbers is written as each of them would be alone, and no key is written twice."""

from decimal import Decimal

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from audit.runs.models import Run
from riskparams.daily.storing import TABLES, published_columns
from tests.history import listed


@given(st.lists(st.tuples(st.integers(1, 30), st.sampled_from([None, 2, 4])), min_size=1))
def test_repeated_prices_keep_their_own_places(rows):
    frame = pd.DataFrame(
        [(quarters / 4, places) for quarters, places in rows], columns=["price", "places"], dtype=float
    )
    exact = [(Decimal(quarters) / 4, places) for quarters, places in rows]
    assert published_columns("figures", frame)["price"] == [
        f"{price:.{places}f}" if places else f"{price:f}" for price, places in exact
    ]


def test_two_rows_with_one_key_are_refused(db):
    listed("ALFA")
    rows = {"instrument": ["ALFA", "ALFA"], "tenor": [1, 1], "days": [1, 3]}
    with pytest.raises(ValueError, match="have the same key"):
        TABLES["terms"].write(Run(pk=1), rows)
