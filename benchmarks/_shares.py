"""A synthetic market of shares with fat-tailed returns, as a frame and in the database."""

import os
from datetime import date

import numpy as np
import pandas as pd

from marketdata.formulas.calendar import TradingCalendar
from riskparams.catalogue import CATALOGUE

INSTRUMENTS = int(os.environ.get("KASERISK_BENCHMARK_INSTRUMENTS", "2000"))
DAYS = 750
AS_OF = date(2025, 6, 13)
CALENDAR = TradingCalendar.kazakhstan()


def default(name: str) -> float:
    """A parameter's default in formula units."""
    return CATALOGUE[name].to_formula(CATALOGUE[name].default or False)


def price_frame(numbers: range = range(INSTRUMENTS)) -> pd.DataFrame:
    """Rows of `date`, `instrument`, `price`, `high`, `low` and `quantity`. One day in twenty has none."""
    random, shape = np.random.default_rng(numbers.start), (len(numbers), DAYS)
    price = 1000 * np.exp(np.cumsum(random.standard_t(4, shape) * 0.01, axis=1)).ravel()
    rows = pd.DataFrame(
        {
            "instrument": pd.Categorical.from_codes(
                np.repeat(np.arange(len(numbers)), DAYS), pd.Index([f"S{number:05}" for number in numbers])
            ),
            "date": np.tile(CALENDAR.last_days(AS_OF, DAYS), len(numbers)),
            "price": price.round(2),
            "high": (price * random.uniform(1, 1.01, price.size)).round(2),
            "low": (price * random.uniform(0.99, 1, price.size)).round(2),
            "quantity": random.integers(1, 10_000, price.size).astype(float),
        }
    )
    return rows[random.random(len(rows)) > 0.05]


def store_market() -> None:
    """Write the market straight into the database, a little at a time so that it adds nothing to the peak."""
    from django.db import transaction

    from core.bulk import insert_rows
    from marketdata.history.models import Price
    from marketdata.instruments.models import BEGINNING, Instrument, TPlusChange

    for first in range(0, INSTRUMENTS, 100):
        rows = price_frame(range(first, min(first + 100, INSTRUMENTS)))
        with transaction.atomic():
            shares = Instrument.objects.bulk_create(
                Instrument(code=code, kind="share") for code in rows["instrument"].cat.categories
            )
            TPlusChange.objects.bulk_create(
                TPlusChange(instrument=share, effective_from=BEGINNING, t_plus=True) for share in shares
            )
            ids = np.array([share.pk for share in shares])[rows["instrument"].cat.codes]
            rows = rows.assign(instrument=ids, date=rows["date"].dt.strftime("%Y-%m-%d"), venue="KASE")
            insert_rows(Price, list(rows.columns), rows.itertuples(index=False), prepared=True)
