"""How recent the prices behind a stored review are."""

from datetime import date

import numpy as np

from audit.runs.models import Run
from audit.runs.services import inputs_of
from marketdata.formulas.calendar import as_days
from marketdata.formulas.gaps import last_days
from riskparams.reviews.instruments import INSTRUMENTS
from riskparams.reviews.runs import REVIEW
from riskparams.reviews.stored import unpack


def last_price_day(run: Run) -> date | None:
    """The latest day on which any of the review's instruments has a price of its own on the Exchange."""
    inputs = inputs_of(REVIEW, run)["sections"][INSTRUMENTS.name]
    series = unpack(inputs["exchange"])
    days = np.fmax(last_days(series, series.traded), as_days(inputs["instruments"]["stale_since"]))
    return max(filter(None, days.tolist()), default=None)
