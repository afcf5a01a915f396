"""Reading 1.5 million price rows (2,000 instruments × 750 days), from bytes to a checked frame.

The baseline is `pandas.read_csv` on the same bytes, told their format, with no checks. "As Excel saves it"
has Russian headers in Windows-1251, semicolons, dotted dates, decimal commas and a total row.
"""

import io

import numpy as np
import pandas as pd

from benchmarks.harness import Result, peak_gigabytes, seconds
from marketdata.reading import read_table
from marketdata.reading.prices import PRICES

INSTRUMENTS, DAYS = 2_000, 750


def clean_file() -> bytes:
    """Random walks with a high, a low and a turnover."""
    random = np.random.default_rng(1)
    days = pd.bdate_range("2022-01-03", periods=DAYS).strftime("%Y-%m-%d").tolist()
    blocks = [b"date,instrument,price,high,low,turnover\n"]
    for number in range(INSTRUMENTS):
        prices = random.uniform(100, 9000) * np.exp(np.cumsum(random.normal(0, 0.02, DAYS)))
        rows = zip(days, prices.tolist(), random.integers(10**4, 10**8, DAYS).tolist(), strict=True)
        lines = (
            f"{day},X{number:04},{price:.2f},{price * 1.01:.2f},{price * 0.99:.2f},{turnover}\n"
            for day, price, turnover in rows
        )
        blocks.append("".join(lines).encode())
    return b"".join(blocks)


def as_excel_saves(clean: bytes) -> bytes:
    """The same rows from a Russian-language Excel."""
    lines = clean.translate(bytes.maketrans(b",.", b";,")).splitlines()[1:]
    rows = b"\r\n".join(b"%s.%s.%s%s" % (line[8:10], line[5:7], line[:4], line[10:]) for line in lines)
    header, total = "Дата;Тикер;Цена;Макс.;Мин.;Оборот\r\n", "\r\nИтого;;;;;1\r\n"
    return header.encode("cp1251") + rows + total.encode("cp1251")


def _measure(name: str, data: bytes, **known: str) -> Result:
    assert len(read_table(data, PRICES)) == INSTRUMENTS * DAYS
    ours = seconds(lambda: read_table(data, PRICES), repeat=2)
    bare = seconds(lambda: pd.read_csv(io.BytesIO(data), **known), repeat=2)  # type: ignore[call-overload]
    return Result(f"Reading 1.5 million prices, {name}, over read_csv", ours / bare, detail=f"{ours:.1f} s")


def run() -> list[Result]:
    clean = clean_file()
    return [
        _measure("clean", clean),
        _measure("as Excel saves it", as_excel_saves(clean), sep=";", decimal=",", encoding="cp1251"),
        Result("Reading 1.5 million prices, peak memory", peak_gigabytes(), "GB", at_most=1.5),
    ]
