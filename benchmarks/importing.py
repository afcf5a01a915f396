"""Importing 1.5 million price rows (2,000 instruments × 750 days), against a bare bulk insert of them.

The bare insert is one `executemany` of ready tuples into the same empty table with the same indexes, in one
transaction; building the tuples is not timed. The import starts from the bytes of a CSV file and includes
reading, checking, comparing, keeping the original and the audit event. Each measurement runs in a process and
a database of its own, so that peak memory is the import's alone. The file is in order of date, as a feed
writes it; the bare insert is timed in that order and sorted by instrument, and the faster one counts.
"""

import multiprocessing
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.harness import Result, peak_gigabytes, scratch_database, seconds
from marketdata.formulas.calendar import TradingCalendar

INSTRUMENTS, DAYS = 2_000, 750


def write_file(path: Path, instruments: int) -> None:
    random = np.random.default_rng(7)
    days = TradingCalendar.kazakhstan().last_days(pd.Timestamp("2024-12-13").date(), DAYS)
    prices = (1000 * np.exp(random.normal(0, 0.015, (DAYS, instruments)).cumsum(axis=0))).ravel()
    rows = {
        "date": np.repeat(days.astype(str), instruments),
        "instrument": np.tile(_codes(instruments), DAYS),
        "price": prices,
        "high": prices * 1.01,
        "low": prices * 0.99,
        "quantity": random.integers(1, 100_000, prices.size),
    }
    pd.DataFrame(rows).round(2).to_csv(path, index=False)


def bare_insert(path: Path, instruments: int) -> float:
    with scratch_database():
        from django.db import connection, transaction

        ids = _add_instruments(instruments)
        frame = pd.read_csv(path)
        frame["instrument"] = frame["instrument"].map(ids)
        statement = (
            "INSERT INTO marketdata_price (date, instrument_id, price, high, low, quantity, venue) "
            "VALUES (?, ?, ?, ?, ?, ?, 'KASE')"
        )
        times = []
        for ordered in (frame, frame.sort_values(["instrument", "date"])):
            rows = list(zip(*(ordered[name].tolist() for name in ordered), strict=True))

            def insert(rows: list[Any] = rows) -> None:
                with transaction.atomic():
                    connection.connection.executemany(statement, rows)

            times.append(seconds(insert, repeat=1))
            connection.connection.execute("DELETE FROM marketdata_price")
        return min(times)


def real_import(path: Path, instruments: int) -> tuple[float, float, float]:
    """The seconds of the import and of the same file again, and the peak memory."""
    with scratch_database():
        from core.access import SYSTEM
        from marketdata.history.models import Price
        from marketdata.importing.services import import_bytes

        _add_instruments(instruments)
        first, again = (
            seconds(lambda: import_bytes(SYSTEM, "prices", path.name, path.read_bytes()), repeat=1)
            for _ in range(2)
        )
        assert Price.objects.count() == instruments * DAYS
        return first, again, peak_gigabytes()


def run(instruments: int = INSTRUMENTS) -> list[Result]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "prices.csv")
        _apart(write_file, path, instruments)
        bare = _apart(bare_insert, path, instruments)
        first, again, memory = _apart(real_import, path, instruments)
    rows = f"{instruments * DAYS:,} price rows"
    return [
        Result(
            f"Import of {rows} / bare bulk insert",
            first / bare,
            at_most=3,
            detail=f"{first:.1f} s against {bare:.1f} s; the same file again takes {again:.1f} s",
        ),
        Result(f"Import of {rows}, twice: peak memory", memory, "GB", at_most=1.5),
    ]


def _codes(count: int) -> list[str]:
    return [f"S{number:05}" for number in range(count)]


def _add_instruments(count: int) -> dict[str, int]:
    from marketdata.instruments.models import Instrument, Kind
    from marketdata.instruments.queries import ids_by_code

    Instrument.objects.bulk_create(Instrument(code=code, kind=Kind.SHARE) for code in _codes(count))
    return ids_by_code()


def _apart(work: Callable[..., Any], *arguments: Any) -> Any:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(work, arguments)
