"""Daily margin and concentration rates from a file of prices.

Rates start on a series' third day. The minimums are 0 unless they are given with --set.
"""

import numpy as np
import pandas as pd

from core.i18n import msg
from core.numbers import percent
from kaserisk_site.calc import Request
from marketdata.reading.problems import listed
from riskparams.formulas.margin import Closures, MarginRule, daily_deviations, margin_rates


def calculate(request: Request) -> pd.DataFrame:
    prices = request.prices(exchange_only=True)
    panel, codes = prices.panel, np.array(prices.panel.instruments, dtype=object)
    rule = MarginRule.read(lambda name: request.number(name, default=0.0))
    closures = Closures.of(
        prices.calendar, panel.days, request.number("risk_horizon"), bool(request.value("count_weekends"))
    )
    deviations = daily_deviations(panel.price)
    margins = margin_rates(deviations, rule, closures)
    started = ~np.isnan(deviations)
    if short := codes[~started.any(axis=0)].tolist():
        request.note(
            msg("No rates for %(codes)s: a margin rate needs three trading days.", codes=listed(short, 10))
        )
    cells = np.nonzero(started.T)[::-1]

    def exact(rates: np.ndarray) -> np.ndarray:
        distinct, position = np.unique(rates[cells], return_inverse=True)
        return np.array([percent(rate) for rate in distinct.tolist()], dtype=object)[position]

    return pd.DataFrame(
        {
            "date": panel.days[cells[0]],
            "instrument": codes[cells[1]],
            "margin_rate": exact(margins.margin_rate),
            "concentration_rate": exact(margins.concentration_rate),
            "preliminary_rate": exact(margins.preliminary),
            "deviation": deviations[cells] * 100,
            "sigma_ewma": margins.ewma[cells] * 100,
        }
    )
