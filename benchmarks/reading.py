"""Reading 1.5 million price rows (2,000 instruments × 750 days), from bytes to a checked frame.

The baseline is `pandas.read_csv` on the same bytes, told their format, with no checks. "As Excel saves it"
has Russian headers in Windows-1251, semicolons, dotted dates, decimal commas and a total row.

Grouped thousands are measured on a third of those rows, against our own reading of the same rows without
the grouping.
"""

import io
import resource

import numpy as np
import pandas as pd

from benchmarks.harness import Result, in_turns, peak_gigabytes, seconds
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


def with_groups(clean: bytes, delimiter: str, group: str, mark: str) -> bytes:
    """The same rows with every number's thousands grouped, and in quotes where that is needed."""
    frame = pd.read_csv(io.BytesIO(clean))
    marks = str.maketrans(",.", group + mark)
    for name, places in (("price", 2), ("high", 2), ("low", 2), ("turnover", 0)):
        frame[name] = [f"{number:,.{places}f}".translate(marks) for number in frame[name]]
    return frame.to_csv(sep=delimiter, index=False).encode()


def _grouped(name: str, clean: bytes, *style: str) -> Result:
    data = with_groups(clean, *style)
    assert read_table(data, PRICES).frame.equals(read_table(clean, PRICES).frame)
    ours, plain = in_turns(lambda: read_table(data, PRICES), lambda: read_table(clean, PRICES), rounds=3)
    return Result(f"Reading prices written as {name}, over clean ones", ours / plain, at_most=2)


def _measure(name: str, data: bytes, **known: str) -> Result:
    assert len(read_table(data, PRICES)) == INSTRUMENTS * DAYS
    ours = seconds(lambda: read_table(data, PRICES), repeat=2)
    bare = seconds(lambda: pd.read_csv(io.BytesIO(data), **known), repeat=2)  # type: ignore[call-overload]
    return Result(f"Reading 1.5 million prices, {name}, over read_csv", ours / bare, detail=f"{ours:.1f} s")


def _reader_gigabytes() -> float:
    """The most that a process parsing a file has held, counting what it shares with this one."""
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024 / 1e9


def run() -> list[Result]:
    clean = clean_file()
    third = clean[: clean.index(b"\n", len(clean) // 3) + 1]
    return [
        _measure("clean", clean),
        _measure("as Excel saves it", as_excel_saves(clean), sep=";", decimal=",", encoding="cp1251"),
        Result(
            "Reading 1.5 million prices, peak memory",
            peak_gigabytes() + _reader_gigabytes(),
            "GB",
            at_most=1.5,
        ),
        _grouped("1 234,56", third, ";", "\xa0", ","),
        _grouped("1.234,56", third, ";", ".", ","),
        _grouped('"1,234.56"', third, ",", ",", "."),
    ]
