"""Public downloads, read as they are. The figures are the files' own, as a text editor shows them."""

from datetime import date
from decimal import Decimal

import pytest

from marketdata.reading import Column, Layout, Type, Wide, series_code
from tests.marketdata.reading.saving import read, values
from tests.marketdata.reading.test_tables import CURVES

SERIES = Layout(
    [
        Column("date", Type.DATE),
        Column("series", Type.CODE, in_title=("TONIA",), if_absent="base"),
        Column("value", Type.DECIMAL, synonyms=("rate", "price"), skip_empty=True),
    ],
    key=("date", "series"),
    wide=Wide("series", "value", series_code),
)


@pytest.mark.parametrize(
    ("name", "count", "first"),
    [
        ("kase_shares.csv", 21943, (date(2024, 2, 9), "AIRA", 1190, 1192.61, 27041006 / 1190)),
        ("kase_index.csv", 1524, (date(2020, 1, 5), "KASE_INDEX", 2371.62, 2378.92, 13.01)),
        ("nbk_usd_kzt.csv", 1828, (date(2015, 3, 30), "USD", 185.5, None, None)),
        ("nbk_rates_all.xml", 42, (date(2016, 4, 18), "AUD", 258.1, None, None)),
        ("investing_usd_kzt.csv", 2784, (date(2019, 8, 30), "ALFA", 387.275, 387.275, None)),
        ("investing_ru_sber.csv", 184, (date(2023, 9, 22), "ALFA", 251.99, 253.1, 40_710_000)),
        ("finam_sber.csv", 250, (date(2015, 1, 5), "ALFA", 56.37, 56.77, 63125270)),
    ],
)
def test_a_download_of_prices_is_read_as_it_is(real_data, name, count, first):
    rows = values(read((real_data / name).read_bytes()), "date", "instrument", "price", "high", "quantity")
    assert (len(rows), rows[0]) == (count, first)


@pytest.mark.parametrize(
    ("name", "count", "last", "peak"),
    [
        ("kase_tonia.xls", 2210, (date(2019, 7, 15), "TONIA", Decimal("8.14")), "317.95"),
        ("sofr.csv", 1247, (date(2026, 6, 23), "SOFR", Decimal("3.62")), "5.4"),
        ("nbk_base_rate.csv", 57, (date(2026, 10, 27), "base", Decimal("15.75")), "18"),
    ],
)
def test_a_download_of_rates_is_read_as_it_is(real_data, name, count, last, peak):
    rows = values(read((real_data / name).read_bytes(), SERIES), *SERIES.names)
    assert (len(rows), rows[-1], max(value for *_, value in rows)) == (count, last, Decimal(peak))


@pytest.mark.parametrize("name", ["treasury_1990_2022.csv", "treasury_2024_2025.csv"])
def test_every_yield_in_a_treasury_download_is_read(real_data, name):
    lines = [line.split(",") for line in (real_data / name).read_text().splitlines()[1:]]
    expected = [
        (date(int(year), int(month), int(day)), float(cell))
        for (month, day, year), cells in ((line[0].split("/"), line[1:]) for line in lines)
        for cell in cells
        if cell
    ]
    frame = read((real_data / name).read_bytes(), CURVES).frame
    assert list(zip(frame["date"].dt.date, frame["yield"], strict=True)) == expected
    assert {0.25, 10} < set(frame["tenor"])
