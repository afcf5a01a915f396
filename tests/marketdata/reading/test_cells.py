from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.clock import ALMATY
from marketdata.reading import Column, Layout, Type, numbers
from tests.marketdata.reading.saving import as_xlsx, notes, read, read_cells, refusal, values

MARCH_1 = date(2024, 3, 1)
TIMES = Layout([Column("time", Type.DATETIME), Column("price", Type.NUMBER)])


@pytest.mark.parametrize("kind", [Type.NUMBER, Type.DECIMAL])
@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("1234.5", "1234.5"), ("1234,5", "1234.5"), ("1,234.5", "1234.5"), ("1.234,5", "1234.5"),
        ("1 234,5", "1234.5"), ("1\xa0234\u202f567", "1234567"), ("1'234.5", "1234.5"),
        ("1,234,567", "1234567"),
        ("0,123", "0.123"), ("1234,567", "1234.567"), ("387.275", "387.275"), ("13,04M", "13040000"),
        ("2.5K", "2500"), ("1,5 млрд", "1500000000"), ("12%", "12"), ("12,5 %", "12.5"), ("−3,5", "-3.5"),
        ("(3.5)", "-3.5"), ("+3", "3"), (".5", "0.5"), ("1.5E+3", "1500"), ("1,234E-2", "0.01234"),
        ("$1,200.50", "1200.5"), ("1 200 ₸", "1200"), ("  7 ", "7"), ('="007"', "7"), ("'12.5", "12.5"),
    ],
)  # fmt: skip
def test_a_number_is_read_however_it_is_written(kind, written, meant):
    assert read_cells(kind, written) == [Decimal(meant) if kind is Type.DECIMAL else float(meant)]


@pytest.mark.parametrize("written", ["", "-", "—", "N/A", "null", ".", "н/д"])
def test_a_dash_and_its_kin_are_nothing(written):
    assert read_cells(Type.NUMBER, "1", written) == [1, None]


@pytest.mark.parametrize(
    "written",
    [
        "12 34",
        "1,23,456",
        "1.2.3",
        "01.03.2024",
        "12abc",
        "1e999",
        "inf",
        "True",
        "1_000",
        "--5",
        "5-6",
        "#DIV/0!",
    ],
)
def test_what_is_not_a_number_is_refused_with_its_row_column_and_value(written):
    (problem,) = refusal(read_cells, Type.NUMBER, "1.5", written).problems
    assert (problem.row, problem.column, problem.value) == (3, "x", written)


def test_a_comma_before_three_digits_is_never_guessed():
    (problem,) = refusal(read_cells, Type.NUMBER, "1,234", "5,678", "12").problems
    assert (problem.row, problem.value, problem.option) == (2, "1,234", "decimal")
    assert "--decimal" in str(problem)
    assert read_cells(Type.NUMBER, "1,234", decimal="comma") == [1.234]
    assert read_cells(Type.NUMBER, "1,234", decimal="point") == [1234]


@pytest.mark.parametrize(
    ("other", "meant"), [("12,5", 1.234), ("12.5", 1234), ("1,000,000", 1234), ("1.000.000", 1.234)]
)
def test_another_number_in_the_column_settles_the_comma(other, meant):
    assert read_cells(Type.NUMBER, "1,234", other)[0] == meant


def test_another_column_settles_the_comma():
    assert values(read('date,price,volume\n2024-03-01,12.5,"1,234"'), "quantity") == [1234]
    assert values(read("date;price;Изм. %\n01.03.2024;1,234;0,5%"), "price") == [1.234]


def test_contradictory_marks_settle_nothing():
    assert refusal(read_cells, Type.NUMBER, "1,234", "12,5", "13.5").problems[0].option == "decimal"
    assert refusal(read_cells, Type.NUMBER, "1.234", "12,5").problems[0].option == "decimal"


def test_a_point_before_three_digits_is_decimal_unless_the_column_looks_like_whole_numbers():
    assert values(read("date,price\n2024-03-01,1.250\n2024-03-04,2"), "price") == [1.25, 2]
    assert "a point is read as the decimal mark" in notes(read("date;price\n2024-03-01;387.275"))
    assert refusal(read_cells, Type.NUMBER, "1.250", "980").problems[0].option == "decimal"
    assert refusal(read_cells, Type.INTEGER, "1.000").problems[0].option == "decimal"
    assert read_cells(Type.INTEGER, "1.000", decimal="comma") == [1000]


def test_a_number_against_the_chosen_mark_is_refused():
    assert "chosen decimal mark" in str(refusal(read_cells, Type.NUMBER, "12.5", decimal="comma"))


@given(st.text("0123456789., -", max_size=10), st.sampled_from(["", ".", ","]))
def test_the_short_cut_for_evident_numbers_agrees_with_the_full_parser(text, chosen):
    (quick,), _ = numbers.evident([text], chosen)
    if quick == quick:
        reader = numbers.NumberReader(numbers.Habits(), numbers.Habits(), chosen)
        assert quick == float(reader.read(text, numbers.split(text)))


def test_decimals_are_exact_and_integers_whole():
    assert read_cells(Type.DECIMAL, "12345678901234567.89") == [Decimal("12345678901234567.89")]
    assert read_cells(Type.INTEGER, "9007199254740993", "3.0", "") == [9007199254740993, 3, None]
    assert "whole" in str(refusal(read_cells, Type.INTEGER, "2.5"))


def test_bounds_are_checked_and_defaults_filled():
    declared = {"minimum": 0, "maximum": 100, "default": Decimal(7)}
    assert read_cells(Type.DECIMAL, "0", "", "100", declared=declared) == [0, 7, 100]
    error = refusal(read_cells, Type.DECIMAL, "-1", "101", declared=declared)
    assert [str(problem.message) for problem in error.problems] == [
        "The value must be at least 0.",
        "The value must be at most 100.",
    ]


@pytest.mark.parametrize(
    "written",
    [
        "2024-03-01", "01.03.2024", "1.3.2024", "01.03.24", "20240301", "Mar 01, 2024", "March 1st, 2024",
        "01-Mar-24", "1 марта 2024 г.", "01.03.2024г.", "2024 жылғы 1 наурыз", "2024/03/01", "2024.03.01",
        "Friday, March 1, 2024", "2024-03-01 00:00:00", "01.03.2024 0:00", "2024-03-01T00:00:00+09:00",
        "2024-02-29T19:00:00Z", "45352",
    ],
)  # fmt: skip
def test_a_date_is_read_however_it_is_written(written):
    assert read_cells(Type.DATE, written) == [MARCH_1]


@pytest.mark.parametrize(
    "written",
    ["2024-02-30", "31.04.2024", "01.13.2024", "2024", "2024-03", "soon", "0202-03-01", "1.3.202", "12.5"],
)
def test_what_is_not_a_date_is_refused(written):
    (problem,) = refusal(read_cells, Type.DATE, "01.02.2024", written).problems
    assert (problem.row, problem.value) == (3, written)


def test_the_order_of_day_and_month_is_decided_for_the_whole_column():
    assert read_cells(Type.DATE, "03/04/2024", "03/25/2024")[0] == date(2024, 3, 4)
    assert read_cells(Type.DATE, "03/04/2024", "25/03/24")[0] == date(2024, 4, 3)
    (problem,) = refusal(read_cells, Type.DATE, "25/03/2024", "26/03/2024", "03/27/2024").problems
    assert problem.row == 4


@pytest.mark.parametrize(
    ("written", "order", "meant"),
    [("03/04/2024", "dmy", date(2024, 4, 3)), ("03/04/2024", "mdy", date(2024, 3, 4)),
     ("24-03-01", "ymd", MARCH_1), ("010324", "dmy", MARCH_1)],
)  # fmt: skip
def test_an_order_that_the_column_leaves_open_is_asked_for(written, order, meant):
    (problem,) = refusal(read_cells, Type.DATE, written, written).problems
    assert problem.option == "date_order"
    assert f"--date-order {order}" in str(problem)
    assert read_cells(Type.DATE, written, date_order=order) == [meant]


def test_one_date_column_lends_its_order_to_another():
    layout = Layout([Column("issue_date", Type.DATE), Column("maturity", Type.DATE)])
    assert values(read("issue_date,maturity\n03/25/2024,03/04/2030", layout), "maturity") == [
        date(2030, 3, 4)
    ]


def test_dates_that_a_spreadsheet_half_converted_are_refused():
    swapped = [(date(2024, 11, 3), 1), (date(2024, 12, 3), 2), ("13/03/2024", 3), ("14/03/2024", 4)]
    assert "swapped" in str(refusal(read, as_xlsx([("date", "price"), *swapped])))


def test_day_numbers_are_read_with_a_note():
    assert "day numbers" in notes(read(as_xlsx([("date", "price"), (45352, 1)])))


@pytest.mark.parametrize(
    "text",
    [
        "time,price\n2024-03-04 15:30,1", "time,price\n2024-03-04T10:30:00Z,1",
        "time,price\n2024-03-04T13:30+03:00,1", "Время;Цена\n04.03.2024 15:30:00;1",
        "Дата;Время;Цена\n04.03.2024;15:30:00;1", "date,price\n2024-03-04 3:30 PM,1",
        "<DATE>,<TIME>,<CLOSE>\n20240304,153000,1", "time,price\n20240304 153000,1",
    ],
)  # fmt: skip
def test_a_time_is_in_almaty_unless_it_says_otherwise(text):
    assert values(read(text, TIMES), "time") == [datetime(2024, 3, 4, 15, 30, tzinfo=ALMATY)]


def test_times_before_march_2024_are_six_hours_from_utc():
    assert values(read("time,price\n2024-02-01 11:00,1", TIMES), "time") == [
        datetime(2024, 2, 1, 5, tzinfo=UTC)
    ]


def test_a_time_needs_its_date_and_a_date_its_time():
    assert "--default date=" in str(refusal(read, "time,price\n11:00,1", TIMES))
    assert "no time of day" in str(refusal(read, "time,price\n2024-03-01,1", TIMES))
    dated = read("time,price\n11:00,1", TIMES, defaults={"date": "01.03.2024"})
    assert values(dated, "time") == [datetime(2024, 3, 1, 11, tzinfo=ALMATY)]


def test_yes_and_no_are_read_in_three_languages():
    assert read_cells(Type.YES_NO, "Yes", "ДА", "иә", "1.0", "no", "Нет", "жоқ", "FALSE", "") == [
        *[True] * 4, *[False] * 4, None,
    ]  # fmt: skip
    assert refusal(read_cells, Type.YES_NO, "maybe", "-1", "0.1").count == 3


def test_a_choice_ignores_case_and_knows_its_other_spellings():
    declared = {"choices": {"30E/360": (), "share": ("акция",), "12": (), "A": ()}}
    assert read_cells(Type.CHOICE, "30e/360", "Акция", "12.0", declared=declared) == [
        "30E/360",
        "share",
        "12",
    ]
    assert refusal(read_cells, Type.CHOICE, "30/360", "1.2", "A-", declared=declared).count == 3


def test_a_numeric_code_survives_a_spreadsheets_formats_unless_it_was_rounded():
    assert read_cells(Type.CODE, "100 245", "100,245", "100245.0", "007") == [*["100245"] * 3, "007"]
    assert "rounded" in str(refusal(read_cells, Type.CODE, "1,23457E+15"))


def test_text_stays_as_written():
    cells = ["007", "NA", "ТОО «Жібек»; Ltd", 'a "b"', "two\nlines"]
    assert read_cells(Type.TEXT, *cells, "'=1+1", "\u200bx\xa0") == [*cells, "=1+1", "x"]
    assert "one line" in str(refusal(read_cells, Type.CODE, "A\nB"))
    assert "at most 2" in str(refusal(read_cells, Type.TEXT, "abc", declared={"max_length": 2}))
