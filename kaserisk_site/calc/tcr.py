"""KASE's compounded rates over one, three and six months (TCR) from a file of TONIA."""

import numpy as np
import pandas as pd

from core.errors import InvalidInput
from core.i18n import msg
from kaserisk_site.calc import Request
from kaserisk_site.calc._beside import TONIA, tonia_series
from valuation.formulas.indexation import Indices, realised_rate
from valuation.formulas.rounding import round_prices
from valuation.formulas.schedule import add_months

MONTHS = {"tcr_1m": 1, "tcr_3m": 3, "tcr_6m": 6}
PLACES = 4


def calculate(request: Request) -> pd.DataFrame:
    """A row for each of the file's days and the trading day after it, or for `--as-of` alone."""
    indices = Indices(tonia=tonia_series(request.read(TONIA)))
    known = indices.tonia.days
    days = np.append(known, request.calendar(known).shifted(known[-1], 1))
    if request.as_of:
        if request.as_of > days[-1].item():
            request.note(
                msg("TONIA ends on %(last)s. Later days repeat its last rate.", last=known[-1].item())
            )
        days = np.array([request.as_of], "datetime64[D]")
    rates = {
        name: round_prices(100 * realised_rate(indices, add_months(days, -months), days), PLACES)
        for name, months in MONTHS.items()
    }
    rows = pd.DataFrame({"date": days, **rates}).dropna(subset=list(MONTHS), how="all")
    if rows.empty:
        raise InvalidInput(msg("A compounded rate needs at least a month of TONIA."))
    return rows
