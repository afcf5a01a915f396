"""What every `calc` shares. These tests have no database, so any query would fail them."""

import io
from datetime import date
from decimal import Decimal

import pandas as pd
import pytest
from django.core.management import CommandError, call_command

from core.errors import InvalidInput
from kaserisk_site.calc import limits

PRICES = """date,ticker,price
2024-03-01,ALFA,10
2024-03-02,ALFA,11
2024-03-04,ALFA,12
2024-03-01,BETA,100
2024-03-05,BETA,20
"""


@pytest.fixture
def calc(tmp_path, monkeypatch):
    """Runs the command with `calculate` in a calculation's place, and gives its output and its notes."""

    def run(calculate, *flags, text=PRICES):
        monkeypatch.setattr(limits, "calculate", calculate)
        (file := tmp_path / "shares.csv").write_text(text)
        output, notes = io.StringIO(), io.StringIO()
        call_command("calc", "limits", str(file), *flags, stdout=output, stderr=notes)
        return output.getvalue().splitlines(), notes.getvalue()

    return run


def last_prices(request):
    panel = request.prices().panel
    return pd.DataFrame({"code": panel.instruments, "days": len(panel.days), "price": panel.price[-1]})


def test_results_go_to_standard_output_and_notes_to_standard_error(calc):
    output, notes = calc(last_prices)
    assert output == ["code,days,price", "ALFA,3,12.000000", "BETA,3,20.000000"]
    assert "non-trading days: 1 (2024-03-02)" in notes
    assert "BETA moved from 100 to 20 on 2024-03-05" in notes


@pytest.mark.parametrize(("calendar", "days"), [("kz", 3), ("data", 4)])
def test_one_instrument_of_many_keeps_the_whole_files_days(calc, calendar, days):
    assert calc(last_prices, "--instrument", "ALFA", "--calendar", calendar)[0][1:] == [
        f"ALFA,{days},12.000000"
    ]


def test_a_single_series_is_named_by_the_option_or_else_by_its_file(calc):
    text = "Дата;Цена\n01.03.2024;1,234"
    assert calc(last_prices, "--decimal", "comma", text=text)[0][1] == "shares,1,1.234000"
    assert calc(last_prices, "--decimal", "point", "--instrument", "X", text=text)[0][1] == "X,1,1234.000000"


def test_as_of_hides_later_rows_and_says_when_it_is_beyond_the_file(calc):
    assert calc(last_prices, "--as-of", "04.03.2024")[0][2] == "BETA,2,100.000000"
    assert "The file ends on 2024-03-05" in calc(last_prices, "--as-of", "2024-03-06")[1]
    with pytest.raises(InvalidInput, match="starts on 2024-03-01"):
        calc(last_prices, "--as-of", "2024-02-01")
    with pytest.raises(CommandError, match="03/04/2024"):
        calc(last_prices, "--as-of", "03/04/2024")


def test_a_file_with_no_trading_day_is_refused(calc):
    with pytest.raises(InvalidInput, match="--calendar data"):
        calc(last_prices, text="date,price\n2024-03-02,1")


def test_parameters_reach_formulas_as_fractions_and_an_idle_one_gets_a_note(calc):
    def parameters(request):
        names = ("confidence", "risk_horizon", "min_margin_rate")
        return pd.DataFrame({name: [request.number(name, default=0.0)] for name in names})

    output, notes = calc(parameters, "--set", "confidence=97,5", "--set", "margin_step=2")
    assert output[1] == "0.975000,2.000000,0.000000"
    assert notes == "Parameters that this calculation does not use: margin_step.\n"


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("confidence", "NAME=VALUE"),
        ("confidense=99", "Did you mean confidence"),
        ("confidence=0.99", "percent"),
        ("weight_down=0.5", "may not exceed weight_up"),
    ],
)
def test_a_wrong_setting_is_refused_with_the_cause(calc, setting, cause):
    with pytest.raises(InvalidInput, match=cause):
        calc(last_prices, "--set", setting)


def test_each_type_of_value_prints_in_its_one_form(calc):
    cells = [1 / 3, -1e-13, 123456789.125, float("nan"), Decimal("7.50"), 3, date(2024, 3, 1), "=A1"]
    output, _ = calc(lambda request: pd.DataFrame([cells]).assign(day=pd.Timestamp("2024-03-04")))
    assert output[1] == "0.3333333333,0.000000,123456789.125000,,7.50,3,2024-03-01,'=A1,2024-03-04"
