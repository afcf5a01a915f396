import json
from datetime import date, timedelta
from decimal import Decimal

import pytest

from marketdata.reading import Column, Layout, Problem, Type, Wide, series_code, tenor_days, tenor_years
from marketdata.reading.cells import HEAD_ROWS
from marketdata.reading.problems import MOST_PROBLEMS
from tests.marketdata.reading.saving import as_xls, as_xlsx, notes, read, refusal, values

MARCH_1, MARCH_4 = date(2024, 3, 1), date(2024, 3, 4)
TWO_DAYS = [(MARCH_1, 10.5), (MARCH_4, 11.0)]
ISSUERS = Layout([Column("name"), Column("currency"), Column("note", required=False)])
COUPONS = Layout([Column("instrument"), Column("coupon", Type.DECIMAL, required=False)])
CURVES = Layout(
    [Column("date", Type.DATE), Column("tenor", Type.NUMBER), Column("yield", Type.NUMBER)],
    key=("date", "tenor"),
    wide=Wide("tenor", "yield", tenor_years),
)


def long_file(header, line, last):
    """More rows than the reader samples, and then `last`."""
    days = (date(2020, 1, 1) + timedelta(number) for number in range(HEAD_ROWS + 50))
    return "\n".join([header, *(line.format(day) for day in days), last, ""])


@pytest.mark.parametrize(
    "text",
    [
        "<DATE>,<CLOSE>\n2024-03-01,10.5\n2024-03-04,11",
        "КҮНІ\tБаға\n01.03.2024\t10,5\n04.03.2024\t11",
        "Дата торгов|Цена закрытия, тенге\n01.03.2024|10,5\n04.03.2024|11",
        "Дaтa;Цeнa\n01.03.2024;10,5\n04.03.2024;11",  # some of these letters are Latin
        "№;Күні;Баға\n№;Дата;Цена\n1;2;3\n;;тенге\n1;01.03.2024;10,5\n2;04.03.2024;11",
        "sep=;\r\ndate;price\r\n2024-03-01;10.5\r\n2024-03-04;11\r\n",
        "Prices, in tenge; daily\n\nDate,2024-03-05,KASE\ndate,price\n2024-03-01,10.5\n2024-03-04,11",
        ",,\n,date,price\n,2024-03-01,10.5\n,,\n\n,2024-03-04,11\n,,\n",
        "date,price,\n2024-03-01,10.5,\n2024-03-04,11,checked\n,,a remark",
        "date,price\n2024-03-01,10.5,\n2024-03-04,11,",
        'date , price\n "2024-03-01" , 10.5 \n2024-03-04, "11"\n\x1a',
        "№;Дата;Цена\n1;01.03.2024;10,5\n2;04.03.2024;11\nИтого:;;21,5\n\nИсточник: KASE",
        "date,price\n2024-03-01,10.5\nSubtotal,10.5\n2024-03-04,11\nTotal,21.5\nSource:,KASE",
        "date,price\n----,-----\n2024-03-01,10.5\n# a remark\ndate,price\n2024-03-04,11",
        "date,price\r2024-03-01,10.5\r2024-03-02,-\r2024-03-04,11\r",
        "date,price\r\r\n2024-03-01,10.5\r\r\n2024-03-01,10.50\r\r\n2024-03-04,11",
        'date,"a\nnote",price\n2024-03-01,"two\nlines",10.5\n2024-03-04,"ТОО "Алма"",11',
    ],
)
def test_a_table_is_found_among_what_surrounds_it(text):
    assert values(read(text), "date", "price") == TWO_DAYS


def test_whatever_is_left_out_is_named_in_a_note():
    table = read("Report\ndate,price,open\n2024-03-01,1,1\n2024-03-02,,\n2024-03-01,1,1\nTotal,2,\n")
    assert list(map(str, table.notes)) == [
        "The header is in row 2. The rows above it are left out.",
        "Columns not used: open.",
        "Rows left out as totals, notes or repeated headers: 6.",
        "Rows left out because “price” is empty: 1 (4).",
        "Repeated rows, read once: 1.",
    ]


def test_a_subtotal_is_not_an_instrument_and_a_currency_is_not_a_row_of_units():
    table = read("date,ticker,price\n2024-03-01,TOTAL,1\n2024-03-01,Total,1\n2024-03-01,ИТОГО,1")
    assert values(table, "instrument") == ["TOTAL"]
    assert values(read("name,currency\nUSD,KZT", ISSUERS), "name") == ["USD"]


def test_a_company_called_total_is_not_a_total():
    assert values(read("name,currency\nTotal,EUR\nTotal Energies,EUR\nTotal,", ISSUERS), "name") == [
        "Total",
        "Total Energies",
    ]


def test_all_problems_come_at_once_numbered_as_a_spreadsheet_shows_them():
    error = refusal(read, 'Title\n\nДата;Цена;Note\n01.03.2024;x;"a\nb"\n\n32.03.2024;-1;\n;5;')
    assert [(problem.row, problem.column, problem.value) for problem in error.problems] == [
        (4, "Цена", "x"), (6, "Дата", "32.03.2024"), (6, "Цена", "-1"), (7, "Дата", ""),
    ]  # fmt: skip
    assert str(error).startswith("Row 4, column “Цена”, value “x”: This is not a number.\n")
    stored = json.loads(json.dumps(error.problems[0].to_json()))
    assert Problem.from_json(stored) == error.problems[0]


def test_a_flood_of_problems_is_counted_but_not_all_listed():
    error = refusal(read, "date,price\n" + "2024-03-01,x\n" * (MOST_PROBLEMS + 5))
    assert (error.count, len(error.problems)) == (MOST_PROBLEMS + 5, MOST_PROBLEMS)
    assert str(error).endswith("Problems not listed: 5.")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("\ufeff\n \n", "empty"),
        ("date,price\n", "no rows"),
        ("date,price\n2024-03-01,\n", "no rows"),
        ("2024-03-01,10\n2024-03-04,11", "no header"),
        ("date,price\n2024-03-01,10,5", "more cells"),
        ('date,price\n2024-03-01,"10\n2024-03-04,11\n', "Row 2: A quotation mark"),
        ('date,price\n2024-03-01,10\n2024-03-04,"11', "Row 3: A quotation mark"),
        ('date,price,note\n2024-03-01,10,"a\n2024-03-04,11,b"\n', "Row 2: A quotation mark"),
        ("date,price,volume\n2024-03-01,105,1\n2024-03-04,106,1\n2024-03-05,10", "cut off"),
        ("date,price,Price\n2024-03-01,1,2", "--column price=#2"),
        ("date,price,high,low\n2024-03-01,2,1,3", "high is below"),
        ("%PDF-1.7", "PDF"),
        ("<html><table><tr><td>1</td></tr></table></html>", "web page"),
        (b"\x01\x00\x00\x02\xfe\x80", "neither text nor a workbook"),
        (b"PK\x03\x04broken", "damaged"),
        (b"\xd0\xcf\x11\xe0broken", "damaged"),
    ],
)
def test_a_file_that_cannot_be_trusted_is_refused_with_the_cause(text, cause):
    assert cause in str(refusal(read, text))


def test_short_rows_are_read_from_the_left_with_a_note():
    table = read("name,currency,note\nA,KZT,x\nB,USD\nC,EUR,y\n", ISSUERS)
    assert values(table, "note") == ["x", None, "y"]
    assert "fewer cells than the others, read from the left: 3." in notes(table)


def test_an_unknown_column_offers_the_headers_and_a_mapping_reads_it():
    text = "date,Settle,open\n2024-03-01,10.5,9"
    error = refusal(read, text)
    assert (error.missing, error.headers) == (["price"], ["date", "Settle", "open"])
    assert error.problems[0].option == "mapping"
    for header in ("Settle", "settle", "#2"):
        table = read(text, mapping={"price": header})
        assert (values(table, "price"), table.mapping) == ([10.5], {"date": "date", "price": "Settle"})
    assert "no header “Last”" in str(refusal(read, text, mapping={"price": "Last"}))
    assert "no column “cost”" in str(refusal(read, text, mapping={"cost": "Settle"}))


def test_a_mapping_by_position_does_not_swallow_the_first_row_of_data():
    assert "no header" in str(
        refusal(read, "2024-03-01,10\n2024-03-04,11", mapping={"date": "#1", "price": "#2"})
    )


def test_a_column_can_be_switched_off():
    assert values(read("date,price,volume\n2024-03-01,1,x", mapping={"quantity": ""}), "quantity") == [None]


def test_the_best_synonym_wins_wherever_it_stands():
    assert values(read("Date,Adj Close,Last,Close\n2024-03-01,1,2,3"), "price") == [3]


def test_units_in_a_header_choose_the_column_and_scale_it():
    table = read("Дата;Цена;Объем, млн USD;Объем, млрд KZT;Объем, тыс. шт\n01.03.2024;10;7;1,5;2")
    assert values(table, "turnover", "quantity") == [(1_500_000_000, 2000)]


def test_a_missing_quantity_is_turnover_over_price():
    table = read("date,price,quantity,turnover\n2024-03-01,4,7,100\n2024-03-04,4,,100\n2024-03-05,4,,")
    assert values(table, "quantity") == [7, 25, None]


def test_two_prices_for_one_day_name_both_rows_and_the_option():
    text = "date,price\n2024-03-01,10\n2024-03-04,11\n01.03.2024,12"
    (problem,) = refusal(read, text).problems
    assert (problem.row, problem.value, problem.option) == (4, "12", "duplicates")
    assert "Row 2 has “10” for the same date 2024-03-01" in str(problem)
    assert values(read(text, duplicates="first"), "price") == [10, 11]
    assert values(read(text, duplicates="last"), "price") == [11, 12]


def test_the_exchange_is_one_venue_whether_or_not_it_is_named():
    assert values(read("date,price,venue\n2024-03-01,10,KASE\n2024-03-01,11,LSE"), "price") == [10, 11]
    assert (
        refusal(read, "date,price,venue\n2024-03-01,10,kase\n2024-03-01,11,").problems[0].option
        == "duplicates"
    )


def test_the_instrument_option_names_one_series_or_picks_one_of_many():
    many = "date,ticker,price\n2024-03-01,ALFA,1\n2024-03-01,BETA,2"
    assert values(read("date,price\n2024-03-01,1", instrument="GAMA"), "instrument") == ["GAMA"]
    assert values(read("date,SOFR\n2024-03-01,1", instrument="GAMA"), "instrument") == ["GAMA"]
    assert values(read(many, instrument="beta"), "instrument", "price") == [("BETA", 2)]
    assert "It has: ALFA, BETA." in str(refusal(read, many, instrument="GAMA"))
    assert "--instrument CODE" in str(refusal(read, "date,price\n2024-03-01,1", defaults={}))


def test_a_default_fills_an_absent_column_but_no_empty_cell():
    assert refusal(read, "date,ticker,price\n2024-03-01,,1").problems[0].column == "ticker"
    assert refusal(read, "price\n1\n2", defaults={"instrument": "A", "date": "soon"}).count == 1


def test_a_code_in_another_case_or_alphabet_takes_its_usual_spelling():
    rows = ["2024-03-01,ВЕТА,1", "2024-03-04,BETA,1", "2024-03-05,BETA,1", "2024-03-06,beta,1"]
    table = read("\n".join(["date,ticker,price", *rows]))
    assert values(table, "instrument") == ["BETA"] * 4
    assert "beta → BETA" in notes(table)


def test_a_row_of_units_that_would_scale_a_column_is_not_passed_over():
    assert refusal(read, "date,price,turnover\n,KZT,млн\n2024-03-01,1,2").problems[0].row == 2


def test_rates_per_ten_or_a_thousand_units_become_rates_per_unit():
    text = "Date,USD_quant,USD,AMD_quant,AMD\n01.03.2024,1,450.1,10,11.3\n04.03.2024,1,451,1000,1131"
    assert values(read(text), "instrument", "price") == [
        ("USD", 450.1),
        ("AMD", 1.13),
        ("USD", 451),
        ("AMD", 1.131),
    ]
    assert values(read(text, mapping={"price": "AMD"}), "price") == [1.13, 1.131]
    assert values(read("date,code,quant,rate\n2024-03-01,UZS,100,3.6"), "price") == [0.036]
    assert refusal(read, "Date,AMD_quant,AMD\n01.03.2024,,11.3").problems[0].column == "AMD_quant"


def test_the_national_banks_feed_for_a_past_day_is_read():
    item = "<item><title>{}</title><description>{}</description><quant>{}</quant></item>"
    feed = (
        f"<rates><date>01.03.2024</date>{item.format('USD', 450.1, 1)}{item.format('UZS', 3.6, 100)}</rates>"
    )
    assert values(read(feed), "date", "instrument", "price") == [
        (MARCH_1, "USD", 450.1),
        (MARCH_1, "UZS", 0.036),
    ]
    assert "damaged" in str(refusal(read, feed[:-3]))


def test_a_wide_file_and_a_long_one_give_the_same_rows():
    wide = read("Дата;3 мес;0,5;10 Yr\n01.03.2024;4,1;;4,3\n04.03.2024;;;", CURVES)
    long = read("date,tenor,yield\n2024-03-01,3M,4.1\n2024-03-01,10,4.3", CURVES)
    expected = [(MARCH_1, 0.25, 4.1), (MARCH_1, 10, 4.3)]
    assert values(wide, *CURVES.names) == values(long, *CURVES.names) == expected
    assert refusal(read, "date,1Y,2Y\n2024-03-01,4,x", CURVES).problems[0].column == "2Y"


def test_headers_name_tenors_and_series():
    assert list(map(tenor_years, ["1.5 Mo", "6 ай", "2 года", "73D", "30", "2024", "Price"])) == [
        0.125, 0.5, 2, 0.2, 30, None, None,
    ]  # fmt: skip
    assert list(map(tenor_days, ["7", "2W", "1Y", "ON"])) == [7, 14, 365, 1]
    assert list(map(series_code, ["sofr", "ALFAb12", "OPEN", "Settle"])) == ["SOFR", "ALFAb12", None, None]


@pytest.mark.parametrize(
    ("last", "meant"), [("1 234.5", 1234.5), ("2.5K", 2500), ("0.1234567890123456789", 0.1234567890123456789)]
)
def test_an_odd_number_far_down_is_read_like_one_at_the_top(last, meant):
    assert values(read(long_file("date,price", "{},10.5", f"2024-03-01,{last}")), "price")[-1] == meant


@pytest.mark.parametrize("last", ["x", "inf", "TRUE", "0", "1,2,3"])
def test_a_wrong_number_far_down_is_refused_with_its_row(last):
    assert (
        refusal(read, long_file("date,price", "{},10.5", f"2024-03-01,{last}")).problems[0].row
        == HEAD_ROWS + 52
    )


def test_a_decimal_mark_far_down_counts_for_the_whole_file():
    doubtful = long_file("date;price;turnover", "{};1.234;5", "2024-03-01;1.234;5,5")
    assert refusal(read, doubtful).problems[0].option == "decimal"
    settled = long_file("date;price;volume", "{};7;1,234", "2024-03-01;7.5;1,234")
    assert values(read(settled), "quantity")[0] == 1234


@pytest.mark.parametrize("save", [as_xlsx, as_xls])
def test_a_cell_shown_as_a_percentage_is_read_as_shown(save):
    rows = [("A", (0.1815, "0.00%")), ("B", (0.07, "0.0#%")), ("C", (12.5, '0.0"%"')), ("D", 0.1 + 0.2)]
    assert values(read(save([("instrument", "coupon"), *rows]), COUPONS), "coupon") == [
        Decimal("18.15"), 7, Decimal("12.5"), Decimal("0.3"),
    ]  # fmt: skip


def test_a_failed_or_uncalculated_formula_is_not_an_empty_cell():
    def formulas(sheet):
        sheet.write_formula("B2", "=1/0", None, "#DIV/0!")
        sheet.write_formula("B3", "=1+1", None, "")
        sheet.write_formula("B4", "=1+1", None, 2)

    error = refusal(read, as_xlsx([("instrument", "coupon"), "A", "B", "C"], edit=formulas), COUPONS)
    assert [problem.value for problem in error.problems] == ["#DIV/0!", "#UNCALCULATED!"]


def test_a_cell_merged_down_belongs_to_each_row():
    rows = [("date", "price", "venue"), *TWO_DAYS]
    book = as_xlsx(rows, edit=lambda sheet: sheet.merge_range("C2:C3", "LSE"))
    assert values(read(book), "venue") == ["LSE", "LSE"]


def test_the_sheet_with_the_table_is_found_and_two_such_are_not_guessed_between():
    first, second = ([("date", "price"), row] for row in TWO_DAYS)
    assert values(read(as_xlsx([["About"]], [], second)), "price") == [11]
    assert values(read(as_xlsx(first, second, edit=lambda sheet: sheet.hide())), "price") == [10.5]
    both = as_xlsx(first, second)
    assert refusal(read, both).problems[0].option == "sheet"
    assert values(read(both, sheet="sheet2"), "price") == values(read(both, sheet="2"), "price") == [11]
    assert "Sheet1, Sheet2" in str(refusal(read, both, sheet="Prices"))


def test_an_encoding_that_the_file_does_not_show_is_asked_for():
    western = "name,currency\nSociété Générale,EUR".encode("cp1252")
    assert refusal(read, western, ISSUERS).problems[0].option == "encoding"
    assert values(read(western, ISSUERS, encoding="windows-1252"), "name") == ["Société Générale"]
    assert "not known" in str(refusal(read, western, ISSUERS, encoding="klingon"))
    assert "Row 3" in str(
        refusal(read, "name,currency\nАлматы,KZT\n".encode() + "Астана,KZT".encode("cp1251"), ISSUERS)
    )
