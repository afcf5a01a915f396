"""Daily margin and concentration rates from a file of prices.

Rates start on a series' third day, and again after more than `history_days` without a price. The minimums
are 0 unless they are given with --set.
"""

import numpy as np
import pandas as pd

from core.i18n import msg
from core.numbers import Floats, percent
from kaserisk_site.calc import Request
from marketdata.formulas.gaps import restarts, stretches
from marketdata.reading.problems import listed
from riskparams.formulas.margin import Closures, MarginRule, daily_deviations, margin_rates


def calculate(request: Request) -> pd.DataFrame:
    prices = request.prices(exchange_only=True)
    panel, codes = prices.panel, np.array(prices.panel.instruments, dtype=object)
    rule = MarginRule.read(lambda name: request.number(name, default=0.0))
    closures = Closures.of(
        prices.calendar, panel.days, request.number("risk_horizon"), bool(request.value("count_weekends"))
    )

    def columns_of(series: Floats) -> Floats:
        moved = daily_deviations(series)
        found = margin_rates(moved, rule, closures)
        return np.stack([moved, found.margin_rate, found.concentration_rate, found.preliminary, found.ewma])

    columns = columns_of(panel.price)
    restarted = restarts(panel, prices.calendar, int(request.number("history_days")))
    for begun in stretches(restarted):
        columns = np.where(begun, columns_of(np.where(begun, panel.price, np.nan)), columns)
    for line, column in zip(*np.nonzero(restarted), strict=True):
        request.note(
            msg(
                "%(code)s starts again on %(day)s, after a whole historical period without a price.",
                code=codes[column],
                day=panel.days[line].item(),
            )
        )
    deviations, margin_rate, concentration_rate, preliminary, ewma = columns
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
            "margin_rate": exact(margin_rate),
            "concentration_rate": exact(concentration_rate),
            "preliminary_rate": exact(preliminary),
            "deviation": deviations[cells] * 100,
            "sigma_ewma": ewma[cells] * 100,
        }
    )
