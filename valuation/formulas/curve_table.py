"""Each day's curve from that day's yields or published parameters, all in percent. RM 7."""

from datetime import date

import numpy as np
import pandas as pd

from core.explain import SILENT, Shown, Trace
from core.i18n import Message, msg
from valuation.formulas.curve_fit import fit_curves, fit_warning, flat_ends
from valuation.formulas.curves import ENDS, FORMULA, PARAMETERS, Curve, nelson_siegel

KEY = ["currency", "date"]
IN_PERCENT = np.array([100, 100, 100, 1])


def subject_of(currency: str, day: date) -> str:
    """What names one curve on the explanation page."""
    return f"{currency} {day.isoformat()}"


def curve_table(
    yields: pd.DataFrame,
    published: pd.DataFrame | None = None,
    days: pd.DataFrame | None = None,
    trace: Trace = SILENT,
) -> tuple[pd.DataFrame, dict[str, Message]]:
    """A row for each currency and day, and the warnings by `subject_of`. A failure has NaN parameters.

    `yields` has `currency`, `date`, `term` and `value`. `published` has `currency`, `date` and the
    parameters, which are taken in place of a fit. `days` names currencies and dates that need a row
    even with neither.
    """
    if published is None:
        published = yields.iloc[:0].reindex(columns=[*KEY, *PARAMETERS])
    wanted = pd.concat(
        [frame[KEY] for frame in (yields, published, days) if frame is not None and len(frame)]
    )
    parts, warnings = [], dict[str, Message]()
    for currency in sorted(set(wanted["currency"])):
        points = yields[yields["currency"] == currency].pivot_table("value", "date", "term", "first")
        given = published[published["currency"] == currency].set_index("date")
        points = points.reindex(np.unique(wanted.loc[wanted["currency"] == currency, "date"]))
        parts.append(_curves(currency, points / 100, given, warnings, trace))
    return pd.concat(parts, ignore_index=True), warnings


def _curves(
    currency: str, points: pd.DataFrame, given: pd.DataFrame, warnings: dict[str, Message], trace: Trace
) -> pd.DataFrame:
    terms, yields = points.columns.to_numpy(float), points.to_numpy(float)
    imported = points.index.isin(given.index)
    parameters = given.reindex(points.index)[list(PARAMETERS)].to_numpy(float) / IN_PERCENT
    parameters[~imported] = fit_curves(terms, yields[~imported]).parameters
    ends = np.where(imported[:, None], np.nan, flat_ends(terms, yields, parameters))
    errors = pd.DataFrame(nelson_siegel(terms, *parameters.T[:, :, None]) - yields)
    rmse = np.sqrt((errors**2).mean(axis=1).to_numpy(float))

    for row, day in enumerate(pd.DatetimeIndex(points.index).date):
        curve, subject = (
            Curve.of(currency, day, np.append(parameters[row], ends[row])),
            subject_of(currency, day),
        )
        own = ~np.isnan(yields[row])
        if warning := fit_warning(curve, yields[row, own], rmse[row]):
            warnings[subject] = warning
        if trace.subject == subject:
            _report(trace, curve, terms[own], yields[row, own], rmse[row], imported=imported[row])
            if warning:
                trace.verdict(warning, article="RM 7")

    curves = pd.DataFrame(np.hstack([parameters * IN_PERCENT, ends]), columns=[*PARAMETERS, *ENDS])
    counts = points.count(axis=1).to_numpy()
    return curves.assign(
        currency=currency, date=points.index, imported=imported, points=counts, rmse=rmse * 100
    )


def _report(
    trace: Trace, curve: Curve, terms: np.ndarray, yields: np.ndarray, rmse: float, *, imported: bool
) -> None:
    trace.heading(msg("Yield curve"))
    if len(terms):
        columns = [
            (msg("Term, years"), Shown.NUMBER),
            (msg("Published yield"), Shown.PERCENT),
            (msg("On the curve"), Shown.PERCENT),
        ]
        rows = zip(terms.tolist(), yields.tolist(), curve(terms).tolist(), strict=True)
        trace.listing(msg("Government yields"), columns, rows)
    if np.isnan(curve.tau):
        return
    trace.step(
        msg("Shape of the curve"),
        "Nelson-Siegel",
        symbol="G(m)",
        formula=FORMULA,
        article="RM 7.4",
        shown=Shown.TEXT,
    )
    curve.report(trace)
    if len(terms):
        formula = "sqrt(mean((G(m) - yield)^2))"
        trace.step(msg("Error of the fit"), rmse, symbol="RMSE", formula=formula, shown=Shown.PERCENT)
    if imported:
        trace.verdict(msg("The parameters are taken as they were published."), article="VM 14")
    else:
        trace.verdict(
            msg("These parameters have the least squared error for tau from 0.05 to 30."), article="RM 7.5"
        )
