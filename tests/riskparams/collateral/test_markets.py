"""Portfolios worked by arithmetic, on the figures that the end-of-day run publishes."""

from datetime import timedelta
from math import exp

import numpy as np
import pytest

from core.access import SYSTEM
from marketdata.history.models import Price
from marketdata.instruments.renaming import rename_security
from riskparams.collateral.figures import published_runs
from tests import fx_market, stock_market
from tests.files import ingest
from tests.guarded_market import publish_held
from tests.history import listed, priced
from tests.portfolios import estimated
from tests.register import adopt, put
from tests.trading import MONDAY, TUESDAY, deal, instrument, reference
from valuation.curves.models import PublishedCurve
from valuation.curves.services import build_curves
from valuation.swaps.models import PastSwapRate

WEEK_ON = TUESDAY + timedelta(7)


def amounts(code, *rows, **whose):
    found = estimated(*((code, *row) for row in rows), **whose).loc[code]
    return pytest.approx((found.market_risk, found.concentration, found.interest_risk), abs=0.006)


def test_shares_long_and_short_under_and_over_the_limit(market):
    """ALFA is at 1,000, with ranges of 10 and 16 percent, `H` of 4 and `L` of 2."""
    put("concentration_limit", "stock", 500, instrument="ALFA")
    put("min_margin_rate", "stock", 15, instrument="ALFA", participant="WEAK")
    put("concentration_limit", "stock", 100, participant="SMALL")
    priced(listed("OUT", t_plus=False), [200] * 20, stock_market.LAST_PRICED)
    listed("LATE", listed_on=WEEK_ON)
    stock_market.run(MONDAY)
    publish_held()

    assert amounts("ALFA", (300,)) == (300 * 100, 0, 0)
    assert amounts("ALFA", (-300,)) == (300 * 100, 0, 0)
    assert amounts("ALFA", (800,)) == (500 * 100 + 300 * 160, 300 * 60, 0)
    assert amounts("ALFA", (-800, TUESDAY)) == (500 * 100 + 300 * 160, 300 * 60, 0)
    assert amounts("ALFA", (365, WEEK_ON)) == (365 * 100, 0, 1000 * 0.02 * 7)
    assert amounts("ALFA", (-365, WEEK_ON), (65,)) == (300 * 100, 0, 1000 * 0.04 * 7)
    assert amounts("OUT", (50,)) == (50 * 200, 0, 0)
    assert amounts("ALFA", (300,), participant="WEAK") == (300 * 150, 0, 0)
    assert amounts("ALFA", (300,), participant="SMALL") == (100 * 100 + 200 * 160, 200 * 60, 0)
    late = estimated(("LATE", 10), ("ALFA", 1)).loc["LATE"]
    assert np.isnan(late.total)
    assert late.gap == "figures"


def test_currencies_and_a_cross_pair(db):
    """USD is at 500 and EURUSD at 1.1, with ranges of 4 and 7 percent, `H` of 2 and `L` of 1."""
    fx_market.fx_market()
    put("concentration_limit", "fx", 1000, instrument="USD")
    assert fx_market.run() == []

    assert amounts("USD", (600,)) == (600 * 20, 0, 0)
    assert amounts("USD", (-3000,)) == (1000 * 20 + 2000 * 35, 2000 * 15, 0)
    assert amounts("USD", (3650, WEEK_ON)) == (1000 * 20 + 2650 * 35, 2650 * 15, 10 * 500 * 0.01 * 7)
    assert amounts("USD", (-365, WEEK_ON)) == (365 * 20, 0, 500 * 0.02 * 7)
    pair = estimated(("EURUSD", 1000)).loc["EURUSD"]
    rate = float(fx_market.figures("fx", "EURUSD").margin_rate) / 100
    assert (pair.total, pair.gap) == (pytest.approx(1000 * 1.1 * rate * 500), "limit")


def test_futures_convert_by_tick_value_and_share_their_underlyings_limit(db):
    """A contract is for ten shares at 1,000, and the ranges are 10 and 16 percent of that."""
    fx_market.fx_market()
    instrument("ALFA", "share")
    ingest(
        "futures",
        """
        instrument,underlying,last_trading_day,lot_size,tick,tick_value
        ALFA-8,ALFA,2025-08-29,10,0.1,1
        ALFA-9,ALFA,2025-09-18,10,0.1,1
        """,
    )
    adopt("stock")
    adopt("derivatives", min_margin_rate=10, min_concentration_rate=16, min_traded_days=2)
    put("concentration_limit", "derivatives", 300, instrument="ALFA")
    reference("mci", 4000)
    deal("ALFA", 1000)
    Price.objects.create(instrument=instrument("ALFA"), date=MONDAY, price=1000)
    for at, day in enumerate(days := fx_market.CALENDAR.last_days(MONDAY, 4).tolist()):
        PublishedCurve.objects.create(currency="KZT", date=day, beta0=15 - at % 2, beta1=0, beta2=0, tau=1)
        PastSwapRate.objects.create(instrument=instrument("USD"), date=day, tenor=1, rate=12 - at % 2 * 2)
    build_curves(SYSTEM, days[0], days[-1])
    assert fx_market.run() == []
    publish_held()
    assert len(published_runs()) == 3

    price = float(fx_market.figures("derivatives", "ALFA-8").price)
    rate = fx_market.bound("derivatives", "ALFA-8", "interest_1")[1] / 100
    interest = price * (exp(rate * 73 / 365) - 1) * 10
    assert rate > 0.01
    assert amounts("ALFA-8", (20,)) == (20 * 100 * 10, 0, 20 * interest)
    assert amounts("ALFA-8", (-50,)) == (30 * 1000 + 20 * 1600, 20 * 600, 50 * interest)
    # Together they are 600 shares, so half of each is above the limit, although their signs differ.
    spread = estimated(("ALFA-8", 40), ("ALFA-9", -20))
    assert spread["market_risk"].tolist() == pytest.approx([20 * 1000 + 20 * 1600, 10 * 1000 + 10 * 1600])


def test_own_rates_and_limits_follow_a_renamed_security(market):
    put("concentration_limit", "stock", 500, instrument="ALFA")
    put("min_margin_rate", "stock", 15, instrument="ALFA", participant="WEAK")
    stock_market.run(MONDAY)
    rename_security(SYSTEM, "ALFA", new_code="OMEGA", reason="The issuer has a new name.")
    assert amounts("OMEGA", (800,), participant="WEAK") == (500 * 150 + 300 * 160, 300 * 10, 0)
