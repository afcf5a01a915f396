import pandas as pd
import pytest

from core.errors import InvalidInput
from tests.kaserisk_site.calc.test_limits_and_backtest import calc
from valuation.formulas.curves import nelson_siegel

HEAD = "instrument,coupon,frequency,day_count,issue_date,maturity,settlement,clean_price,face_value,quantity"


@pytest.fixture
def file(tmp_path):
    def write(*lines):
        (tmp_path / "file.csv").write_text("\n".join(lines))
        return tmp_path / "file.csv"

    return write


def test_accrued_interest_and_yield_match_kases_for_all_137_bonds(real_data):
    published = pd.read_csv(real_data / "kase_bonds.csv")
    result, _notes = calc("bonds", real_data / "kase_bonds.csv")
    assert result["instrument"].tolist() == published["instrument"].tolist()
    assert len(result) == 137
    assert result["accrued"].round(4).tolist() == published["kase_accrued"].tolist()
    assert result["yield"].round(2).tolist() == published["kase_yield"].tolist()


def test_bonds_give_amounts_and_a_redeemed_one_spoils_no_other(file):
    result, notes = calc(
        "bonds",
        file(
            HEAD,
            "COUPON,10,2,30/360,2024-01-15,2026-01-15,2024-10-15,99.5,1000,3",
            "GONE,10,2,30/360,2020-01-15,2022-01-15,2024-10-15,99.5,1000,3",
            "NOTE,0,0,ACT/365,2024-01-15,2025-10-15,2024-10-15,80,100,",
        ),
    )
    coupon, gone, note = result.to_dict("records")
    assert (coupon["accrued"], coupon["amount"]) == (2.5, 3060)
    assert (note["yield"], note["modified_duration"]) == (25, 0.8)
    assert pd.isna(gone["yield"])
    assert "Row 3: GONE has no payments left" in notes


def test_every_impossible_row_is_named_at_once(file):
    rows = (
        "A,10,5,30/360,2024-01-15,2026-01-15,2024-10-15,99,,",
        "B,10,2,30/360,2024-01-15,2026-01-15,2023-10-15,99,,3",
    )
    with pytest.raises(InvalidInput) as error:
        calc("bonds", file(HEAD, *rows))
    assert [(each.row, each.column) for each in error.value.problems] == [
        (2, "frequency"),
        (3, "settlement"),
        (3, "face_value"),
    ]


def test_a_curve_is_recovered_in_percent_and_a_thin_day_is_named(file):
    points = ",".join(map(str, nelson_siegel([0.25, 1, 2, 5, 10, 30], 5, -2, 1.5, 2).round(9)))
    result, notes = calc(
        "curve", file("Date,3 Mo,1 Yr,2,5 Yr,10 Yr,30 Yr", f"2024-03-01,{points}", "2024-03-04,4,4,4,,,")
    )
    [row] = result.to_dict("records")
    assert [row[name] for name in ("beta0", "beta1", "beta2", "tau", "rmse")] == pytest.approx(
        [5, -2, 1.5, 2, 0], abs=1e-4
    )
    assert "2024-03-04 needs at least four yields, and has 3" in notes
