"""The cheapest weights, waiting period and floor that reach the confidence level, from a file of prices.

It prints every candidate: first the defaults or the values of `--set`, with `suggested` marking the choice.
The choice is made on the earlier days, and the later ones show whether it holds.
"""

from argparse import ArgumentParser

import pandas as pd

from core.i18n import msg
from kaserisk_site.calc import Request
from kaserisk_site.calc._replaying import add_currency_argument, read_history
from marketdata.reading.options import day_argument
from riskparams.formulas.calibration import (
    Grid,
    in_percent,
    later_third,
    outcomes,
    require_both_periods,
    tally,
)


def add_arguments(parser: ArgumentParser) -> None:
    add_currency_argument(parser)
    parser.add_argument(
        "--later-from",
        type=day_argument,
        metavar="DATE",
        help="the first day that plays no part in the choice (default: the last third of the days)",
    )


def calculate(request: Request) -> pd.DataFrame:
    history, settings = read_history(request)
    days = history.panel.days
    later_from = request.arguments["later_from"] or later_third(days)
    request.note(msg("The later period starts on %(day)s.", day=later_from))
    candidates = Grid().candidates(settings)
    found = outcomes(
        candidates, tally(history, settings, candidates, later_from), settings.read("confidence")
    )
    require_both_periods(found, later_from)
    return in_percent(found)
