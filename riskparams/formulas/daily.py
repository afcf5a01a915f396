"""What the daily runs of all three markets give."""

from typing import NotRequired, TypedDict

import pandas as pd

from core.i18n import Message


class DailyResults(TypedDict):
    """Each frame holds the rows of one model of `riskparams.daily.results`, whose fields are its columns.

    Rates are fractions, and `instrument` is a code. A market adds what its shifts and its next day need.
    """

    figures: pd.DataFrame
    terms: pd.DataFrame
    bounds: pd.DataFrame
    default_rates: NotRequired[pd.DataFrame]
    failures: list[tuple[str, Message]]
    """What keeps the day from publishing itself, by instrument. An empty subject is the whole market."""
