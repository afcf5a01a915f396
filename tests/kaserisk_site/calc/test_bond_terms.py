"""`calc bonds` with odd periods, schedules and TONIA, and `calc tcr`."""

from datetime import date, timedelta

import pandas as pd
import pytest

from core.errors import InvalidInput
from tests.kaserisk_site.calc.test_limits_and_backtest import calc

HEAD = "instrument,coupon,frequency,day_count,issue_date,maturity,settlement,clean_price,face_value,quantity"
ODD = "ODD,12,2,30E/360,2025-01-10,2026-05-10,2025-09-10,100,1000,1000"
LINKED = "instrument,margin,lag,frequency,day_count,issue_date,maturity,settlement,clean_price"


@pytest.fixture
def write(tmp_path):
    def written(name, *lines):
        (tmp_path / name).write_text("\n".join(lines))
        return tmp_path / name

    return written


@pytest.fixture
def tonia(write):
    """Weekdays from Monday, 6 January 2025: 10 percent for a week, 20 for the next, then 30."""
    days = (date(2025, 1, 6) + timedelta(at) for at in range(40))
    rows = (f"{day},{min(10 + 10 * (at // 7), 30)}" for at, day in enumerate(days) if day.weekday() < 5)
    return write("tonia.csv", "date,tonia", *rows)


def test_a_month_end_bond_accrues_until_the_31st(write):
    row = "ENDS,12,2,30E/360,2024-08-31,2027-02-28,2025-08-29,100,1000,1000"
    result, notes = calc("bonds", write("bonds.csv", HEAD, row))
    assert result.loc[0, "accrued"] == pytest.approx(12 * 181 / 360)
    assert (result.loc[0, "amount"], notes) == (1060333.33, "")


def test_an_odd_period_is_named_until_a_first_coupon_date_or_a_schedule_places_it(write):
    bonds = write("bonds.csv", HEAD, ODD)
    result, notes = calc("bonds", bonds)
    assert result.loc[0, "accrued"] == 4
    assert "out of step" in notes
    schedule = write("schedule.csv", "instrument,end", "ODD,2025-07-10", "ODD,2026-01-10", "ODD,2026-05-10")
    for flags in (("--default", "first_coupon_date=2025-07-10"), ("--schedule", str(schedule))):
        result, notes = calc("bonds", bonds, *flags)
        assert (result.loc[0, "accrued"], result.loc[0, "amount"]) == (2, 1020000)
        assert "out of step" not in notes


def test_a_schedule_gives_rates_and_repayments(write):
    rows = ("ODD,2025-07-10,12,40", "ODD,2026-01-10,18,", "ODD,2026-05-10,18,")
    schedule = write("schedule.csv", "instrument,end,rate,principal", *rows)
    result, _notes = calc("bonds", write("bonds.csv", HEAD, ODD), "--schedule", str(schedule))
    assert (result.loc[0, "accrued"], result.loc[0, "amount"]) == (3, 1000 * 600 * 1.03)


@pytest.mark.parametrize(
    ("row", "fault"), [("ODD,2026-01-10", "matures on"), ("OTHER,2026-05-10", "names none of the bonds")]
)
def test_a_schedule_that_does_not_fit_is_refused(write, row, fault):
    schedule = write("schedule.csv", "instrument,end", row)
    with pytest.raises(InvalidInput, match=fault):
        calc("bonds", write("bonds.csv", HEAD, ODD), "--schedule", str(schedule))


@pytest.mark.parametrize(
    ("value", "fault"),
    [("first_coupon_date=2026-06-10", "not after the maturity"), ("tonia_lag_days=5", "lag")],
)
def test_terms_that_contradict_each_other_are_refused(write, value, fault):
    with pytest.raises(InvalidInput, match=fault):
        calc("bonds", write("bonds.csv", HEAD, ODD), "--default", value)


def test_a_lagged_coupon_is_the_margin_plus_the_realised_rate(write, tonia):
    bonds = write("bonds.csv", LINKED, "T,1.5,7,2,ACT/365,2025-01-13,2026-01-13,2025-01-27,100")
    result, notes = calc("bonds", bonds, "--tonia", str(tonia))
    growth = 1
    for rate in (0.10, 0.20):  # from 6 to 20 January; a Friday's rate runs simply for three days
        growth *= (1 + rate / 365) ** 4 * (1 + rate * 3 / 365)
    coupon = round(1.5 + 100 * (growth - 1) * 365 / 14, 2)
    assert (result.loc[0, "coupon_rate"], notes) == (coupon, "")
    assert result.loc[0, "accrued"] == pytest.approx(coupon * 14 / 365)


def test_a_linked_bond_without_enough_tonia_says_so(write, tonia):
    early, late = (
        f"{code},1,7,2,ACT/365,{issued},2026-01-13,{settles},100"
        for code, issued, settles in (("A", "2025-01-09", "2025-01-10"), ("B", "2025-01-13", "2025-04-01"))
    )
    result, notes = calc("bonds", write("bonds.csv", LINKED, early, late), "--tonia", str(tonia))
    assert result["yield"].isna().tolist() == [True, False]
    assert "needs TONIA from" in notes
    assert "Later days repeat its last rate" in notes


def test_tonia_linked_bonds_match_kases_coupons_accrued_interest_and_yields(real_data):
    published = pd.read_csv(real_data / "kase_tonia_bonds.csv")
    result, _notes = calc(
        "bonds",
        real_data / "kase_tonia_bonds.csv",
        *(
            "--tonia",
            str(real_data / "kase_tonia_2025_2026.csv"),
            "--column",
            "tonia_lag_days=fitted_lag_days",
        ),
        *("--default", "day_count=ACT/365", "--default", "frequency=2"),
    )
    assert result["coupon_rate"].tolist() == published["implied_rate"].tolist()
    assert result["accrued"].tolist() == pytest.approx(published["kase_accrued"].tolist(), abs=1e-6)
    assert result["yield"].round(2).tolist() == published["kase_yield"].tolist()


def test_compounded_rates_match_kases(real_data):
    published = pd.read_csv(real_data / "kase_tcr.csv").drop(columns="tci")
    result, _notes = calc("tcr", real_data / "kase_tonia_2025_2026.csv", "--as-of", published["date"][0])
    assert result.to_dict("records") == published.to_dict("records")


def test_a_compounded_rate_needs_its_whole_term(tonia):
    result, _notes = calc("tcr", tonia)
    assert result["date"].tolist()[::7] == ["2025-02-06", "2025-02-17"]
    growth = (1 + 0.2 * 3 / 365) * (
        (1 + 0.3 / 365) ** 4 * (1 + 0.3 * 3 / 365)
    ) ** 4  # from Friday, 17 January
    assert result["tcr_1m"].iloc[-1] == round(100 * (growth - 1) * 365 / 31, 4)
    assert result["tcr_3m"].isna().all()


@pytest.mark.parametrize("row", [ODD.replace(",12,", ",0.145,"), ODD.replace(",100,", ",0.995,")])
def test_a_coupon_or_a_price_that_looks_like_a_fraction_is_pointed_out(write, row):
    assert "seems to hold fractions" in calc("bonds", write("bonds.csv", HEAD, row))[1]
