"""The minimum interest-rate risk of one key tenor as Excel formulas."""

import numpy as np

from core.i18n import msg
from marketdata.formulas.series import carry_forward
from riskparams.catalogue import CATALOGUE
from riskparams.formulas.volatility import Fundamentals
from riskparams.reviews.stored import RateInputs
from riskparams.reviews.workbook import FIRST_ROW, Book, Sample, rounded_up


def write_rates(book: Book, inputs: RateInputs, fundamentals: Fundamentals, subject: str) -> None:
    given = inputs["rates"][:, inputs["subjects"].index(subject)]
    rates = carry_forward(given)
    kept = ~np.isnan(rates)
    for name, sign in (("min_rate_rise", ""), ("min_rate_fall", "-")):
        if not kept.any():
            book.result(name, '""')
            continue
        sheet = book.sample(CATALOGUE[name].label, inputs["days"][kept].tolist())
        rate = sheet.data(msg("Rate"), rates[kept].tolist(), percent=True)
        traded = sheet.data(msg("Day with data"), (~np.isnan(given[kept])).tolist())
        sigma = sheet.sigma(_write_deviations(sheet, rate, sign, fundamentals.risk_horizon), traded)
        book.result(name, f'IF(ISNUMBER({sigma}),{rounded_up(f"{book.alpha()}*{sigma}*100")}/100,"")')


def _write_deviations(sheet: Sample, rate: str, sign: str, horizon: int) -> str:
    lags = [_write_lag(sheet, rate, sign, lag) for lag in range(1, horizon + 1)]

    def deviation(row: int) -> str | None:
        cells = ",".join(f"{letter}{row}" for letter in lags)
        return f'IF(COUNT({cells})=0,"",MAX({cells}))' if row - horizon >= FIRST_ROW else None

    return sheet.formulas(msg("Deviation"), deviation)


def _write_lag(sheet: Sample, rate: str, sign: str, lag: int) -> str:
    """The change over one lag, its last positive value, and the one of them that enters the sample."""
    first = FIRST_ROW + lag
    change = sheet.formulas(
        msg("Change, lag %(lag)s", lag=lag),
        lambda row: f"{sign}({rate}{row}-{rate}{row - lag})" if row >= first else None,
    )
    last = sheet.next_letter

    def last_positive(row: int) -> str | None:
        before = f"{last}{row - 1}" if row > first else '""'
        return f"IF({change}{row}>0,{change}{row},{before})" if row >= first else None

    sheet.formulas(msg("Last positive change, lag %(lag)s", lag=lag), last_positive)
    return sheet.formulas(
        msg("Change that counts, lag %(lag)s", lag=lag),
        lambda row: f"IF({change}{row}<0,{last}{row},{change}{row})" if row >= first else None,
    )
