"""Nelson-Siegel curves fitted to each day's government yields."""

import pandas as pd

from core.errors import InvalidInput
from core.i18n import msg
from kaserisk_site.calc import Request
from valuation.curves.layouts import UNNAMED, YIELDS
from valuation.formulas.curve_fit import MIN_POINTS
from valuation.formulas.curve_table import curve_table
from valuation.formulas.curves import ENDS, PARAMETERS

MOST_NOTES = 20


def calculate(request: Request) -> pd.DataFrame:
    """A row for each day with enough yields. Betas and `rmse` are in percent, and `tau` in years."""
    table = request.read(YIELDS)
    yields = request.until_as_of(table.frame).rename(columns={"yield": "value"})
    yields["currency"] = yields["currency"].replace(UNNAMED, "")
    curves, warnings = curve_table(yields)
    for warning in list(warnings.values())[:MOST_NOTES]:
        request.note(warning)
    if len(warnings) > MOST_NOTES:
        request.note(msg("Further warnings not listed: %(count)s.", count=len(warnings) - MOST_NOTES))
    fitted = curves[curves["points"] >= MIN_POINTS]
    if fitted.empty:
        raise InvalidInput(msg("No day has the four yields that a curve needs."))
    several = ["currency"] if yields["currency"].nunique() > 1 else []
    held = [name for name in ENDS if fitted[name].notna().any()]
    return fitted[["date", *several, *PARAMETERS, "rmse", "points", *held]]
