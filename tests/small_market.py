"""A few shares with prices, imported as files, for tests of the installation as a whole."""

from datetime import date

import numpy as np
import pandas as pd

from committee.reviews.services import propose_review
from core.access import SYSTEM
from marketdata.formulas.calendar import TradingCalendar
from marketdata.importing.services import import_bytes
from riskparams.reviews.services import calculate_review

LAST_DAY = date(2025, 6, 13)


def codes(count):
    return [f"S{number:05}" for number in range(count)]


def instruments_file(count=3):
    frame = pd.DataFrame({"instrument": codes(count), "kind": "share", "currency": "KZT", "t_plus": "yes"})
    return frame.to_csv(index=False).encode()


def prices_file(count=3, days=40, last_day=LAST_DAY):
    """Seeded random walks, a row for each share on each trading day."""
    dates = TradingCalendar.kazakhstan().last_days(last_day, days)
    walks = 1000 * np.exp(np.random.default_rng(8).normal(0, 0.015, (days, count)).cumsum(axis=0))
    columns = {
        "date": np.repeat(dates.astype(str), count),
        "instrument": np.tile(codes(count), days),
        "price": walks.round(2).ravel(),
        "quantity": 500,
    }
    return pd.DataFrame(columns).to_csv(index=False).encode()


def load(count=3, days=40, last_day=LAST_DAY):
    import_bytes(SYSTEM, "instruments", "instruments.csv", instruments_file(count))
    import_bytes(SYSTEM, "prices", "prices.csv", prices_file(count, days, last_day))


def drafted_review(actor):
    return propose_review(actor, calculate_review("stock", LAST_DAY), ask_rates=False)
