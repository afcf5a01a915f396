import pandas as pd
import pytest

from core.errors import InvalidInput
from core.explain import Listing, Trace
from valuation.formulas.central import Central, CentralRule, central_rate, cross_rate

CLOSE = pd.Timestamp("2025-06-16 17:00")


def deal(minutes, price, quantity=1.0, instrument="USDKZT_TOM", mode="open"):
    return ("1", instrument, CLOSE - pd.Timedelta(minutes=minutes), minutes, mode, price, quantity)


def central(deals=(), bids=(), asks=(), currency="USD", official=480.0, **options):
    columns = ["number", "instrument", "time", "minutes_to_close", "mode", "price", "quantity"]
    orders = [("USDKZT_TOM", "open", "buy", price) for price in bids]
    orders += [("USDKZT_TOM", "open", "sell", price) for price in asks]
    return central_rate(
        currency,
        pd.DataFrame(deals, columns=columns),
        pd.DataFrame(orders, columns=["instrument", "mode", "side", "price"]),
        official,
        **options,
    )


def test_the_dollar_takes_its_last_five_open_market_deals():
    deals = [
        deal(29, 900),
        *[deal(20, 500)] * 4,
        deal(5, 900, mode="negotiated"),
        deal(0, 510, 6),
        deal(-1, 900),
    ]
    trace = Trace("USD")
    assert central(deals, trace=trace) == Central((4 * 500 + 6 * 510) / 10, CentralRule.LAST_DEALS)
    uses = [str(row[-1]) for entry in trace.entries if isinstance(entry, Listing) for row in entry.rows]
    assert uses == [
        "Not among the latest",
        *["Used"] * 4,
        "Not an open-market deal",
        "Used",
        "After the close",
    ]


def test_other_currencies_take_three_deals_settling_today():
    deals = [deal(30, price, instrument="EURKZT_TOD") for price in (550, 551, 555)]
    deals.append(deal(1, 900, instrument="EURKZT_TOM"))
    assert central(deals, currency="EUR") == Central(552, CentralRule.LAST_DEALS)


@pytest.mark.parametrize(
    ("bids", "asks", "rate"),
    [([490, 503], [507, 520], 503), ([490], [520], 502), ([504], [], 503), ([], [], 502)],
)
def test_with_too_few_closing_deals_the_rate_is_a_median(bids, asks, rate):
    deals = [deal(31, 510), *[deal(10, 500)] * 4]
    assert central(deals, bids, asks) == Central(rate, CentralRule.MEDIAN)


def test_orders_alone_give_their_middle():
    assert central(bids=[500], asks=[503]).rate == 501.5


def test_a_short_sale_ban_averages_all_three_spot_instruments():
    deals = [*[deal(1, 500)] * 5, deal(90, 510, 3, "USDKZT_TOD"), deal(90, 520, 2, "USDKZT_SPT")]
    assert central(deals, short_sale_ban=True) == Central(507, CentralRule.MEDIAN)


def test_without_trading_the_official_rate_applies():
    assert central() == Central(480, CentralRule.OFFICIAL)


def test_without_any_rate_the_currency_is_named():
    with pytest.raises(InvalidInput, match="CNY has no deals"):
        central(currency="CNY", official=None)


def test_a_cross_rate_is_the_ratio_of_central_rates():
    assert cross_rate(550.0, 500.0) == 1.1
