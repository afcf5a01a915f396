"""What `backtest` and `calibration` share."""

from argparse import ArgumentParser

from kaserisk_site.calc import Request
from marketdata.formulas.series import other_venues
from riskparams.formulas.backtest import PARAMETERS, History, Settings


def add_currency_argument(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--currency",
        action="store_true",
        help="the rules for currencies: other venues are ignored, and the deviation is the two-day move",
    )


def read_history(request: Request) -> tuple[History, Settings]:
    currency = request.arguments["currency"]
    settings = Settings({name: request.number(name) for name in PARAMETERS}, currencies=currency)
    prices = request.prices(exchange_only=True)
    others = None if currency else other_venues(prices.rows, end=prices.as_of)
    return History(prices.panel, prices.calendar, others), settings
