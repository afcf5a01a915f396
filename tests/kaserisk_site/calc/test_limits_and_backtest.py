import io

import numpy as np
import pandas as pd
import pytest
from django.core.management import call_command

from tests.history import wandering


def calc(*arguments):
    out, err = io.StringIO(), io.StringIO()
    call_command("calc", *map(str, arguments), stdout=out, stderr=err)
    return pd.read_csv(io.StringIO(out.getvalue())), err.getvalue()


@pytest.fixture
def steady(tmp_path):
    """Forty days of growth by 1%, so that every deviation is 2.01%, beside a share with five days."""
    days = pd.bdate_range("2024-09-02", periods=40)
    rows = pd.DataFrame({"date": days, "instrument": "GROW", "price": 100 * 1.01 ** np.arange(40)})
    pd.concat([rows, rows[:5].assign(instrument="THIN")]).to_csv(tmp_path / "prices.csv", index=False)
    return tmp_path / "prices.csv"


def test_limits_reproduce_the_separate_implementation_on_ten_real_shares(real_data):
    expected = pd.read_csv(real_data / "expected_limits.csv")
    expected.loc[expected["instrument"] == "AIRA", "concentration_limit"] = 76_766  # over the whole period
    result, _notes = calc("limits", real_data / "kase_shares.csv", "--as-of", "2024-12-13")
    pd.testing.assert_frame_equal(result[expected.columns], expected, rtol=0, atol=1e-6)


def test_limits_leave_a_thin_series_and_a_limit_without_volumes_empty(steady):
    result, notes = calc("limits", steady, "--calendar", "data", "--set", "confidence=99.9")
    grow, thin = result.to_dict("records")
    assert (grow["observations"], grow["sigma_ewma"]) == (38, pytest.approx(2.01))
    assert (grow["min_margin_rate"], grow["min_concentration_rate"]) == (7, 12)  # 3.09 * 2.01, 7 * 1.58
    assert np.isnan([grow["concentration_limit"], thin["min_margin_rate"]]).all()
    assert "THIN has no estimate: days with data are 3" in notes


def test_a_backtest_counts_each_side_apart(steady):
    fixed = "--set", "min_margin_rate=2", "--set", "use_ewma=no"
    result, _notes = calc("backtest", steady, "--calendar", "data", "--instrument", "GROW", *fixed)
    assert result.iloc[:, :7].to_numpy().tolist() == [
        ["GROW", "long", 36, 0, 100, "green", 2],
        ["GROW", "short", 36, 36, 0, "red", 2],
    ]


def test_a_backtest_says_why_it_tested_nothing(steady):
    result, notes = calc("backtest", steady, "--calendar", "data", "--as-of", "2024-09-02")
    assert set(result["light"]) == {"none"}
    assert "GROW was not tested" in notes


def test_the_calibrated_values_score_the_same_in_a_backtest_of_the_later_days(tmp_path):
    days, file = pd.bdate_range("2023-01-02", periods=300), tmp_path / "walk.csv"
    pd.DataFrame({"date": days, "price": wandering(300)}).to_csv(file, index=False)
    found, _notes = calc("calibration", file, "--calendar", "data", "--later-from", "2023-11-01")
    (best,) = found[found["suggested"] == "yes"].to_dict("records")
    chosen = [f"--set={name}={best[name]}" for name in found.columns[:4]]
    result, _notes = calc("backtest", file, "--calendar", "data", "--from", "2023-11-01", *chosen)
    assert result["coverage"].tolist() == pytest.approx([best["later_long"], best["later_short"]])
    assert result["average_rate"][0] == pytest.approx(best["later_rate"])
