"""Price histories whose limit rates can be worked out by hand, for tests of reviews and backtests."""

from datetime import date

import numpy as np

from marketdata.formulas.calendar import TradingCalendar
from marketdata.history.models import Price
from marketdata.instruments.models import BEGINNING, Issuer, TPlusChange
from tests.trading import instrument

AS_OF = date(2025, 6, 13)


def listed(code, kind="share", t_plus=True, issuer=None, **fields):
    owner = issuer and Issuer.objects.get_or_create(code=issuer)[0]
    made = instrument(code, kind, issuer=owner, **fields)
    TPlusChange.objects.get_or_create(instrument=made, effective_from=BEGINNING, t_plus=t_plus)
    return made


def priced(owner, prices, end=AS_OF, **fields):
    """One row for each price, on the trading days that end at `end`."""
    days = TradingCalendar.kazakhstan().last_days(end, len(prices)).tolist()
    Price.objects.bulk_create(
        Price(instrument=owner, date=day, price=price, **fields)
        for day, price in zip(days, prices, strict=True)
    )
    return owner


def zigzag(move, days=60):
    """Prices of 100 and 100 + `move` in turn. With that high and low, every deviation is `move` percent."""
    return [100 + move * (day % 2) for day in range(days)]


def swinging(owner, move, days=60, **fields):
    """With the default parameters, the minimum margin rate is 2.326 times `move`, rounded up."""
    return priced(owner, zigzag(move, days), high=100 + move, low=100, **fields)


def wandering(days, seed=1, size=0.012):
    """A random walk with fat tails."""
    return (100 * np.exp(np.cumsum(np.random.default_rng(seed).standard_t(4, days) * size))).round(2).tolist()
