import io

import pytest
from django.core.management import call_command

from core.errors import InvalidInput

DEALS = """number,time,instrument,price,quantity,mode
1,2025-06-16 10:20:00,USDKZT_TOM,470.02,1000,
2,2025-06-16T06:00:00Z,USDKZT_TOM,470.03,1000,open
3,2025-06-16 12:00:00,USDKZT_TOM,480,9000,negotiated
4,2025-06-16 12:00:00,USDKZT_TOD,480,9000,open
5,2025-06-16 17:00:00,USDKZT_TOM,471.025,2000,open
6,2025-06-17 16:00:00,USDKZT_TOM,472,500,open
7,2025-06-21 12:00:00,USDKZT_TOM,473,500,open
"""


@pytest.fixture
def calc(tmp_path):
    def run(text, *options):
        (tmp_path / "deals.csv").write_text(text)
        out, err = io.StringIO(), io.StringIO()
        call_command("calc", "fixings", str(tmp_path / "deals.csv"), *options, stdout=out, stderr=err)
        return out.getvalue().splitlines(), err.getvalue()

    return run


def test_each_trading_days_windows_are_fixed_in_almaty_time(calc):
    rows, notes = calc(DEALS)
    assert rows == [
        "date,fixing,rate,deals,volume",
        "2025-06-16,11:00,470.03,2,2000",
        "2025-06-16,15:30,470.03,2,2000",
        "2025-06-16,day,470.53,3,4000",
        "2025-06-17,day,472.00,1,500",
    ]
    assert "Non-trading days have no fixings: 2025-06-21" in notes


def test_a_corrected_fixing_can_be_reproduced(calc):
    rows, _notes = calc(DEALS, "--exclude", "2", "--as-of", "2025-06-16")
    assert [row.split(",")[2] for row in rows[1:]] == ["470.02", "470.02", "470.69"]


def test_a_file_without_the_fixed_instrument_says_what_it_holds(calc):
    rows, notes = calc(DEALS.replace("USDKZT_TOM", "EURKZT_TOM"))
    assert len(rows) == 1
    assert "EURKZT_TOM" in notes


@pytest.mark.parametrize(
    ("price", "options", "cause"),
    [("0", (), "above zero"), ("472", ("--exclude", "9"), "no deal with the number")],
)
def test_bad_input_is_refused(calc, price, options, cause):
    with pytest.raises(InvalidInput, match=cause):
        calc(DEALS.replace(",472,", f",{price},"), *options)


def test_a_deal_given_twice_counts_once_and_a_number_used_twice_is_refused(calc):
    repeated = DEALS.splitlines()[5]
    assert calc(DEALS + repeated) == calc(DEALS)
    with pytest.raises(InvalidInput, match="same number"):
        calc(DEALS + repeated.replace("471", "499"))


def test_a_file_with_no_deal_that_counts_says_so(tmp_path):
    (tmp_path / "deals.csv").write_text("time,instrument,price,quantity\n2025-06-16 17:01,USDKZT_TOM,500,1\n")
    notes = io.StringIO()
    call_command("calc", "fixings", str(tmp_path / "deals.csv"), stdout=io.StringIO(), stderr=notes)
    assert "No open-market deal was made by 17:00" in notes.getvalue()
