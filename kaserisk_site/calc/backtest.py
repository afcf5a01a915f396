"""How often the daily margin rate would have been breached, from a file of prices.

Each day's rate sees only the prices up to that day. The minimum is recalculated on each quarterly deadline,
and days are tested from the first one that finds enough data; `--set min_margin_rate=…` fixes it instead.
"""

from argparse import ArgumentParser

import pandas as pd

from core.i18n import msg
from kaserisk_site.calc import Request
from marketdata.formulas.series import other_venues
from riskparams.formulas.backtest import PARAMETERS, History, Settings, replay, score

_FIRST = ["instrument", "side", "days", "breaches", "coverage", "light", "average_rate"]
_IN_PERCENT = ["coverage", "average_rate", "rise_1", "rise_5", "rise_30"]


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--currency",
        action="store_true",
        help="the rules for currencies: other venues are ignored, and the deviation is the two-day move",
    )


def calculate(request: Request) -> pd.DataFrame:
    currency = request.arguments["currency"]
    settings = Settings({name: request.number(name) for name in PARAMETERS}, currencies=currency)
    prices = request.prices()
    others = None if currency else other_venues(prices.rows, end=prices.as_of)
    history = History(prices.panel, prices.calendar, others)
    minimum = request.number("min_margin_rate") if "min_margin_rate" in request.chosen else None
    result = score(replay(history, settings, minimum), history, settings)
    for code in result.loc[result["days"] == 0, "instrument"].unique():
        request.note(
            msg(
                "%(code)s was not tested: no quarterly deadline in the file has enough data before it and "
                "prices after it. To test a minimum of your own, use --set min_margin_rate=VALUE.",
                code=code,
            )
        )
    result[_IN_PERCENT] *= 100
    return result[[*_FIRST, *result.columns.difference(_FIRST, sort=False)]]
