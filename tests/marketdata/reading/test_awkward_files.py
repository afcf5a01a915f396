"""Files that read without complaint into wrong values, or were refused for the wrong cause."""

import random
from datetime import date, time, timedelta

import pandas as pd
import pytest

from core import clock
from kaserisk_site.calc.fixings import DEALS
from marketdata.importing.declaring import import_kind
from marketdata.reading import Type
from tests.marketdata.reading.saving import as_csv, as_xlsx, notes, read, read_cells, refusal, values
from valuation.curves.layouts import YIELDS

DAYS = [day.date() for day in pd.bdate_range("2024-01-03", "2024-06-28")]


def swap(day):
    return day.replace(month=day.day, day=day.month) if day.day <= 12 else day


def prices(days, spelling="%Y-%m-%d"):
    return as_csv([("date", "price"), *((day.strftime(spelling), 100) for day in days)])


@pytest.mark.parametrize("spelling", ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%Y%m%d", "%b %d, %Y"])
@pytest.mark.parametrize("arrange", [list, reversed, sorted, lambda days: days[:15], lambda days: days[::5]])
def test_dates_swapped_up_to_the_twelfth_are_refused_however_they_are_saved(spelling, arrange):
    assert "probably swapped" in str(refusal(read, prices(arrange([*map(swap, DAYS)]), spelling)))
    assert values(read(prices(arrange(DAYS), spelling)), "date") == list(arrange(DAYS))


def test_swapped_dates_are_refused_among_instruments_and_with_times():
    rows = [(f"{swap(day)} 10:30", code, 1, 1) for code in ("A1", "B1") for day in DAYS]
    data = as_csv([("time", "instrument", "price", "quantity"), *rows])
    assert "probably swapped" in str(refusal(read, data, DEALS))
    assert len(read(data, DEALS, date_order="ymd")) == len(rows)


def test_right_dates_in_any_order_and_at_any_spacing_are_not_taken_for_swapped():
    chance = random.Random(1)
    months = [date(year, month, 1) for year in (2022, 2023) for month in range(1, 13)]
    every_day = [date(2024, 1, 1) + timedelta(days) for days in range(200)]
    for days in (DAYS, DAYS[::5], months, months + DAYS, every_day):
        for _ in range(8):
            some = chance.sample(days, chance.randint(2, len(days)))
            assert values(read(prices(some)), "date") == some


@pytest.mark.parametrize("stranger", ["01.04.2025", "1.4.25", "01-04-2025", "01.04.2025 18:00"])
def test_a_date_written_otherwise_than_the_month_first_ones_is_not_read_as_they_are(stranger):
    said = str(refusal(read_cells, Type.DATE, "03/27/2025", "03/28/2025", stranger))
    assert "may be 2025-04-01 or 2025-01-04" in said
    assert read_cells(Type.DATE, "27/03/2025", stranger) == [date(2025, 3, 27), date(2025, 4, 1)]


def test_codes_of_a_wide_file_may_end_in_small_letters():
    table = read("date,ALFA,ALFAp,BETA\u0440,ALFApp1,Notes,IDs\n2025-03-11,100,80,7,9,1,2\n")
    assert dict(values(table, "instrument", "price")) == {"ALFA": 100, "ALFAp": 80, "BETAp": 7, "ALFApp1": 9}


@pytest.mark.parametrize("save", [as_csv, as_xlsx])
@pytest.mark.parametrize(
    "head",
    [
        ["Price,Close,Close,Volume,Volume", "Ticker,ALFA,BETA,ALFA,BETA", "Date,,,,"],
        ["Price,Close,,Volume,", "Ticker,ALFA,BETA,ALFA,BETA", "Date,,,,"],
        ["Ticker,ALFA,BETA,ALFA,BETA", "Price,Close,Close,Volume,Volume", "Date,,,,"],
        ["Attributes,Close,Close,Volume,Volume", "Symbols,ALFA,BETA,ALFA,BETA", "Date,,,,"],
        ["Date,Close,Close,Volume,Volume", ",ALFA,BETA,ALFA,BETA"],
    ],
)
def test_a_header_may_have_a_row_of_tickers(save, head):
    data = save([line.split(",") for line in [*head, "2025-03-11,101.5,7,1200,5", "2025-03-12,102.5,,900,"]])
    expected = [("ALFA", 101.5, 1200), ("BETA", 7, 5), ("ALFA", 102.5, 900)]
    assert values(read(data), "instrument", "price", "quantity") == expected
    assert values(read(data, instrument="BETA"), "price") == [7]


def test_a_lone_ticker_can_be_renamed_and_its_price_chosen():
    data = "Price,Close,High\nTicker,ALFA.IL,ALFA.IL\nDate,,\n2025-03-11,101.5,102\n"
    table = read(data, instrument="ALFA", mapping={"price": "High"})
    assert values(table, "instrument", "price") == [("ALFA", 102)]


def deal_time(moment, header="time", day="date", above=(), save=as_csv):
    rows = [*above, (day, header, "ticker", "price", "quantity"), ("2025-03-04", moment, "USD", 500, 1)]
    return values(read(save(rows), DEALS), "time")[0].astimezone(clock.ALMATY)


@pytest.mark.parametrize("moment", ["95943", "095943", "95943.0", "9.59.43", "09-59-43", "0.416469907"])
def test_a_time_may_lack_its_zero_or_its_colons(moment):
    assert deal_time(moment).time() == time(9, 59, 43)


def test_a_time_without_its_zero_is_read_from_a_number_cell_and_beside_its_date():
    assert deal_time(95943, save=as_xlsx).time() == time(9, 59, 43)
    assert read_cells(Type.DATETIME, "20250604 95943")[0].time() == time(9, 59, 43)


@pytest.mark.parametrize("moment", [1015, 96143, "soon"])
def test_what_may_be_minutes_or_seconds_is_not_a_time(moment):
    assert "not a time" in str(refusal(deal_time, moment, save=as_xlsx))


@pytest.mark.parametrize(
    ("header", "hour"),
    [
        *((header, 10) for header in ("Time (UTC)", "time_utc", "TimeUTC", "UTC time", "Time, GMT")),
        *((header, 7) for header in ("Время (МСК)", "Время по Москве", "Time (UTC+3)", "Time (+03:00)")),
        *((header, 5) for header in ("Время (Алматы)", "Time (GMT+05:00)", "Time (local)", "Time")),
        ("Time (America/New_York)", 15),  # five hours behind UTC in March
    ],
)
def test_a_zone_in_the_header_is_used(header, hour):
    assert deal_time("05:30", header) == clock.at(date(2025, 3, 4), hour, 30)


def test_the_zone_of_the_dates_serves_the_times_and_a_cell_s_own_offset_wins():
    assert deal_time("20:30", day="Date (UTC)") == clock.at(date(2025, 3, 5), 1, 30)
    assert deal_time("05:30+05:00", "Time (UTC)") == clock.at(date(2025, 3, 4), 5, 30)


def test_a_zone_that_is_unclear_or_named_elsewhere_stops_the_reading():
    assert "“CST”" in str(refusal(deal_time, "05:30", "Time (CST)"))
    assert "“UTC”" in str(refusal(deal_time, "05:30", above=[["All times are UTC"]]))
    zoned = "time,Time zone,instrument,price,quantity\n2025-03-04 05:30,%s,USD,500,1\n"
    assert "“UTC”" in str(refusal(read, zoned % "UTC", DEALS))
    assert len(read(zoned % "Asia/Almaty", DEALS)) == 1
    assert deal_time("05:30", above=[["Time of export: 18:00 UTC"]]).hour == 5


@pytest.mark.parametrize(
    "month", ["01.2025", "2025-01", "1/2025", "202501", "2025M01", "Jan-25", "январь 2025 г."]
)
def test_a_month_is_asked_for_its_day(month):
    assert "needs its day" in str(refusal(read_cells, Type.DATE, month))


@pytest.mark.parametrize(
    "data", ["date,tenor,yield\n2025-03-03,182,15\n", "date,30,91,182\n2025-03-03,15,15,15\n"]
)
def test_a_bare_term_is_said_to_be_years(data):
    assert "“182”: A term with no unit is in years" in str(refusal(read, data, YIELDS))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text", ['{\n  "deals": []\n}', ' [\n {"date": 1}]', '[["date", "price"], [1, 2]]', "[{}]"]
)
def test_json_is_named_however_it_is_laid_out(text, encoding):
    assert "This is a JSON file" in str(refusal(read, text.encode(encoding)))


def test_headers_in_brackets_are_not_json():
    assert len(read("[date],[price]\n2025-03-11,100\n")) == 1


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("tonia", "date,value\n2025-03-03,%s\n"),
        ("reference", "date,TONIA,UZS\n2025-03-03,%s,0.04\n"),
        ("swap-rates", "date,instrument,1W\n2025-03-03,USD,%s\n"),
        ("repo-deals", "time,instrument,closes_on,rate,amount\n2025-03-03 11:00,ALFA,2025-03-04,%s,1\n"),
        ("placements", "date,instrument,yield,amount\n2025-03-03,ALFAb1,%s,1\n"),
        ("", "date,1,2\n2025-03-03,%s,0.9\n"),
    ],
)
def test_rates_written_as_fractions_get_a_warning(kind, text):
    layout = import_kind(kind).layout if kind else YIELDS
    assert "0.1525 is read as 0.1525%, not as 15.25%" in notes(read(text % "0.1525", layout))
    assert "fractions" not in notes(read(text % "15.25", layout))


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("mci", "date;value\n2025-01-01;3.932\n"),
        ("deals", "time;ticker;price;quantity\n2025-03-03 11:00;A1;5;1.000\n"),
    ],
)
def test_beside_semicolons_a_point_in_a_large_figure_is_not_taken_for_decimal(kind, text):
    assert "--decimal" in str(refusal(read, text, import_kind(kind).layout))


def test_among_words_a_number_with_a_comma_is_settled_as_any_other():
    def cells(*written, **options):
        return read_cells(Type.TEXT, *written, declared={"mostly_numbers": True}, **options)

    assert cells("75,000", "12.50", "yes", "01", "12,5%") == ["75000", "12.50", "yes", "01", "12,5%"]
    assert cells("75,000", "12,5") == ["75.000", "12.5"]
    assert cells("75,000", decimal="point") == ["75000"]
    assert "may group thousands" in str(refusal(cells, "75,000", "12"))
