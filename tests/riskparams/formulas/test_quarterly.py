import numpy as np
import pandas as pd
import pytest

from core.explain import Heading, Trace, Verdict
from marketdata.formulas.calendar import TradingCalendar
from marketdata.formulas.series import build_panel, other_venues
from riskparams.formulas.quarterly import daily_quantity, minimum_rates, quantity_elsewhere
from riskparams.formulas.volatility import Fundamentals

METHOD = Fundamentals(0.99, 250, 2, 5, 1, weight_up=0.06, weight_down=0.03, min_traded_days=10)


def growing(code, venue, growth, days=20, quantity=10):
    """A price that grows steadily, so that every deviation, and the EWMA, is (1 + growth)^2 - 1."""
    dates = pd.bdate_range(end="2024-06-28", periods=days)
    price = 100 * (1 + growth) ** np.arange(days)
    return pd.DataFrame(
        {"instrument": code, "venue": venue, "date": dates, "price": price, "quantity": quantity}
    )


@pytest.fixture
def market():
    rows = pd.concat(
        [
            growing("CALM", "KASE", 0.01),
            growing("CALM", "AIX", 0.005, quantity=7),
            growing("CALM", "LSE", 0.02, quantity=100),
            growing("CALM", "OTC", 0.2, days=5),
            growing("THIN", "KASE", 0.3, days=4),
            growing("THIN", "AIX", 0.01),
            growing("VOID", "KASE", 0.01, days=4),
        ]
    )
    return build_panel(rows, TradingCalendar()), other_venues(rows)


def test_the_largest_volatility_over_the_venues_with_enough_data_decides(market):
    rates = minimum_rates(*market, METHOD)
    assert rates.venue.tolist() == ["LSE", "AIX", "KASE"]
    np.testing.assert_allclose(rates.volatility.sigma, [0.0404, 0.0201, np.nan])
    np.testing.assert_array_equal(rates.margin.rate, [0.10, 0.05, np.nan])  # 9.4% and 4.7%
    np.testing.assert_array_equal(rates.concentration.rate, [0.16, 0.08, np.nan])


def test_other_venues_volume_is_kept_apart_from_the_exchanges(market):
    np.testing.assert_array_equal(daily_quantity(market[0], 4), [10, 10, 10])
    np.testing.assert_array_equal(quantity_elsewhere(*market, 4), [117, 10, np.nan])


def test_the_explanation_covers_every_venue_and_names_the_one_that_decided(market):
    trace = Trace("CALM")
    minimum_rates(*market, METHOD, trace=trace)
    said = [str(entry.label) for entry in trace.entries if isinstance(entry, Heading | Verdict)]
    assert {f"Volatility on {venue}" for venue in ("KASE", "AIX", "LSE", "OTC")} < set(said)
    assert "The largest volatility is on LSE." in said
