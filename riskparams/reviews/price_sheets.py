"""An instrument's limit rates and concentration limit as Excel formulas."""

import math

import numpy as np

from core.editions import WHOLE_PERIOD
from core.i18n import msg
from marketdata.formulas.series import Series
from marketdata.instruments.models import Kind
from riskparams.formulas.volatility import Fundamentals
from riskparams.reviews.stored import PriceInputs, unpack
from riskparams.reviews.workbook import FIRST_ROW, Book, rounded_up


def write_prices(book: Book, inputs: PriceInputs, fundamentals: Fundamentals, code: str) -> None:
    listed = inputs["instruments"].set_index("instrument").to_dict("index")[code]
    exchange, others = unpack(inputs["exchange"]), unpack(inputs["others"])
    venues = [(exchange, exchange.instruments.index(code))]
    venues += [(others, column) for column, owner in enumerate(others.instruments) if owner == code]
    written = [_write_venue(book, series, column) for series, column in venues]
    sigmas = ",".join(sigma for sigma, _quantities, _days in filter(None, written))
    largest = f'IF(COUNT({sigmas})=0,"",MAX({sigmas}))' if sigmas else '""'
    book.step("sigma", msg("Largest volatility over the venues"), largest, percent=True)

    if math.isnan(listed["fixed_rate"]):
        _write_rates(book, inputs.get("margin_floor", {}).get(code))
    else:
        fixed = book.given(
            "fixed_rate", msg("Rate fixed by the methodology"), listed["fixed_rate"], percent=True
        )
        for name in book.stored:
            if name != "concentration_limit":
                book.result(name, fixed)

    # A bond's limit, and a future's, belong to other sections.
    if "concentration_limit" in book.stored and (listed["has_limit"] or listed["kind"] == Kind.CERTIFICATE):
        limit = '""'
        if written[0] and listed["has_limit"]:
            _sigma, quantities, days = written[0]
            period = (
                fundamentals.history_days if WHOLE_PERIOD.applies(inputs.get("edition")) else f"COUNT({days})"
            )
            counted = f'COUNTIF({quantities},">0")' if inputs["traded_days_only"] else period
            mean = f'IF(COUNT({quantities})*{counted}=0,"",SUM({quantities})/{counted})'
            book.step("daily_quantity", msg("Mean daily quantity on the Exchange"), mean)
            scaled = rounded_up(f"daily_quantity*{book.parameter('concentration_factor')}")
            limit = f'IF(COUNT(sigma,daily_quantity)=2,{scaled},"")'
        book.result("concentration_limit", limit)


def _write_rates(book: Book, floor: float | None) -> None:
    move = f"{book.alpha()}*sigma"
    if floor is not None:
        move = f"MAX({move},{book.parameter('margin_floor', floor)})"
    margin = book.result("min_margin_rate", _rate("sigma", move))
    # The risk horizon also sets the number of lags in the samples, so it is not an input here.
    ratio = f"{book.parameter('liquidation_horizon')}/{book.fundamentals.risk_horizon}"
    book.result("min_concentration_rate", _rate(margin, f"{margin}*SQRT({ratio})"))


def _rate(needs: str, expression: str) -> str:
    return f'IF(ISNUMBER({needs}),MIN({rounded_up(f"{expression}*100")}/100,1),"")'


def _write_venue(book: Book, series: Series, column: int) -> tuple[str, str, str] | None:
    """The name of the venue's sigma, and the ranges of its sample's quantities and prices."""
    kept = ~np.isnan(series.price[:, column])
    if not kept.any():
        return None
    sheet = book.sample(
        msg("Volatility on %(venue)s", venue=series.venues[column]), series.dates[kept, column].tolist()
    )
    price, high, low, quantity, traded = (
        sheet.data(label, values[kept, column].tolist())
        for label, values in (
            (msg("Price"), series.price),
            (msg("High"), series.high),
            (msg("Low"), series.low),
            (msg("Quantity"), series.quantity),
            (msg("Day with data"), series.traded),
        )
    )
    horizon, days = book.fundamentals.risk_horizon, book.fundamentals.history_days

    def deviation(row: int) -> str | None:
        lags = (f"ABS({price}{row}/{price}{row - lag}-1)" for lag in range(1, horizon + 1))
        day_range = f"IF(COUNT({high}{row},{low}{row})=2,{high}{row}/{low}{row}-1,0)"
        return f"MAX({','.join(lags)},{day_range})" if row - horizon >= FIRST_ROW else None

    sigma = sheet.sigma(sheet.formulas(msg("Deviation"), deviation), traded)
    return sigma, sheet.last(quantity, days), sheet.last(price, days)
