import io

import pandas as pd
import pytest
from django.core.management import call_command

from core.errors import InvalidInput


def margins(*arguments):
    printed, notes = io.StringIO(), io.StringIO()
    call_command("calc", "margins", *map(str, arguments), stdout=printed, stderr=notes)
    return pd.read_csv(io.StringIO(printed.getvalue()), dtype=str), notes.getvalue()


def test_the_expected_margins_of_the_dollar_in_2015_are_reproduced(real_data):
    expected = pd.read_csv(real_data / "expected_margins.csv", dtype=str)
    found, _ = margins(real_data / "nbk_usd_kzt.csv", "--instrument", "USD", "--calendar", "data")
    pd.testing.assert_frame_equal(found[expected.columns][: len(expected)], expected)


def test_rates_start_on_each_series_third_day_and_keep_a_given_minimum(tmp_path):
    file = tmp_path / "prices.csv"
    file.write_text(
        "date,instrument,price\n2025-06-16,A,100\n2025-06-17,A,100\n2025-06-18,A,101\n2025-06-18,B,5\n"
    )
    found, notes = margins(file, "--set", "min_margin_rate=7")
    # 2.326 * 1% gives 3%, and 3% * sqrt(2.5) gives 5%.
    assert found.iloc[:, :5].to_numpy().tolist() == [["2025-06-18", "A", "7", "5", "3"]]
    assert "No rates for B" in notes


def test_a_file_with_only_another_venue_is_refused_by_name(tmp_path):
    (tmp_path / "prices.csv").write_text("date,price,venue\n2025-06-16,100,LSE\n")
    with pytest.raises(InvalidInput, match=r"venue KASE count here, and the file has: LSE"):
        margins(tmp_path / "prices.csv")
