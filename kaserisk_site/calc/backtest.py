"""How often the daily margin rate would have been breached, from a file of prices.

Each day's rate sees only the prices up to that day. The minimum is recalculated on each quarterly deadline,
and days are tested from the first one that finds enough data; `--set min_margin_rate=…` fixes it instead.
"""

from argparse import ArgumentParser
from datetime import date

import pandas as pd

from core.i18n import msg
from kaserisk_site.calc import Request
from kaserisk_site.calc._replaying import add_currency_argument, read_history
from marketdata.reading.options import day_argument
from riskparams.formulas.backtest import replay, score

_FIRST = ["instrument", "side", "days", "breaches", "coverage", "light", "average_rate"]
_IN_PERCENT = ["coverage", "average_rate", "rise_1", "rise_5", "rise_30"]


def add_arguments(parser: ArgumentParser) -> None:
    add_currency_argument(parser)
    parser.add_argument(
        "--from",
        type=day_argument,
        metavar="DATE",
        help="test only from this day; earlier prices still set the rates",
    )


def calculate(request: Request) -> pd.DataFrame:
    history, settings = read_history(request)
    minimum = request.number("min_margin_rate") if "min_margin_rate" in request.chosen else None
    replayed = replay(history, settings, minimum).since(request.arguments["from"] or date.min)
    result = score(replayed, history, settings)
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
