"""A small stock market as the inputs of one day. Monday's data applies on Tuesday, 17 June 2025."""

from datetime import date

import numpy as np
import pandas as pd

from marketdata.formulas.calendar import TradingCalendar, as_days
from riskparams.catalogue import CATALOGUE
from riskparams.formulas.stock.day import calculate
from riskparams.formulas.stock.inputs import FUNDAMENTALS, OWN_PARAMETERS, StockInputs
from valuation.formulas.bond_terms import Bond
from valuation.formulas.bonds import BondBook
from valuation.formulas.curves import Curve, CurveBook
from valuation.formulas.daycount import DayCount

MONDAY, CALENDAR = date(2025, 6, 16), TradingCalendar()
CODES = ["ALFA", "BASKET", "BOND", "CERT"]
ALPHA = 2.3263478740
BOND = Bond(
    code="BOND",
    face=1000,
    issue_date=date(2020, 5, 17),
    maturity=date(2027, 5, 17),
    day_count=DayCount("30E/360"),
    coupon=0.12,
    frequency=1,
)  # on Tuesday it has accrued 30 days, or 1% of face
DOLLAR = {"USD": {"central": 500.0, "days": [1, 90], "rates": [0.08, 0.08], "common": True}}


def inputs(bond=BOND, curves=((date(2025, 1, 6), 0.1),), parameters=None, **changes):
    """Flat prices, so the minimums decide: MR 10%, ConcR 16%, H 4% and L 2%. RepoInd is 11% and 10%."""
    values = {"min_margin_rate": 0.1, "min_concentration_rate": 0.16, "min_rate_rise": 0.04}
    values |= {"min_rate_fall": 0.02, "repo_rate": np.nan} | (parameters or {})

    def value(name):
        return values[name] if name in values else CATALOGUE[name].to_formula(CATALOGUE[name].default)

    days = CALENDAR.last_days(MONDAY, 3)
    book = CurveBook.of(Curve("KZT", day, level, 0, 0, 1) for day, level in curves)
    usual = StockInputs(
        date=MONDAY,
        trading_days=CALENDAR.to_json(),
        securities=pd.DataFrame(
            {
                "rules": ["share", "basket", "bond", "certificate"],
                "sample": ["shares", "bonds", "bonds", "certificates"],
                "currency": "KZT",
                "t_plus": True,
                "price": [1000, 1, 99, 1.0],
                "tenge_price": [1000, 1, 1000, 1.0],
                "places": [2, 6, 3, 2],
                "since": pd.NaT,
            },
            index=CODES,
        ),
        parameters={name: value(name) for name in FUNDAMENTALS}
        | {name: np.full(4, value(name)) for name in OWN_PARAMETERS}
        | {name: np.full((7, 4), value(name)) for name in ("min_rate_rise", "min_rate_fall", "repo_rate")}
        | {"default_addon": {"KZT": 0.02, "USD": 0.03}, "default_rate": values.get("default_rate", {})},
        histories=[
            {
                "codes": ["ALFA", "BOND"],
                "days": days,
                "prices": np.tile([1000, 99.0], (3, 1)),
                "resumes": False,
            }
        ],
        bonds={**BondBook.of([bond]).to_bundle(), **book.to_bundle(), "tenors": [1.0, 5.0]},
        indicative={"shares": np.full(7, 0.11), "bonds": np.full(7, 0.1), "certificates": np.full(7, 0.105)},
        members={"BASKET": ["ALFA", "BOND"]},
        state={},
        repos=None,
        currencies={},
        dividends=None,
        official_rates={},
        reviewed=False,
        base_rate=0.1,
        sofr=0.04,
    )
    return usual | changes


def day(**changes):
    return calculate(inputs(**changes))


def row(results, table, code, **key):
    frame = results[table]
    found = frame[(frame[["instrument", *key]] == [code, *key.values()]).all(axis=1)]
    assert len(found) == 1
    return found.iloc[0]


def ends(results, code, kind, days=0, opens_in=0, currency="KZT"):
    found = row(results, "bounds", code, kind=kind, days=days, opens_in=opens_in, currency=currency)
    return found["low"], found["high"]


def repos(*rows):
    return pd.DataFrame(rows, columns=["instrument", "currency", "term", "rate", "amount"])


def dividend(record_date, amount, currency="KZT"):
    columns = {"instrument": "ALFA", "record_date": as_days([record_date]), "amount": amount}
    return pd.DataFrame(columns | {"currency": currency})
