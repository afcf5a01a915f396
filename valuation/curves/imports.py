"""Files of government yields and of published curve parameters. Importing either builds its curves."""

from audit.jobs.services import enqueue
from core.access import Actor
from core.i18n import msg
from marketdata.importing.columns import currency_codes
from marketdata.importing.declaring import ImportKind, Rows, after_import
from marketdata.importing.models import Import
from marketdata.reading import Findings, Problem, Table
from valuation.curves.layouts import CURVE_PARAMETERS, UNNAMED, YIELDS
from valuation.curves.models import GovernmentYield, PublishedCurve
from valuation.curves.services import FIT_JOB

TREASURY_HEADERS = {"3 Mo", "6 Mo", "1 Yr", "2 Yr", "3 Yr", "5 Yr", "7 Yr", "10 Yr", "30 Yr"}


def _yields(table: Table, findings: Findings) -> list[Rows]:
    frame = table.frame.rename(columns={"yield": "value"})
    if (frame["currency"] == UNNAMED).all():
        frame["currency"] = "USD"
        if set(table.headers) >= TREASURY_HEADERS:
            findings.note(
                msg("The file names no currency. It has the US Treasury's columns, so it is read as USD.")
            )
        else:
            message = msg("The file names no currency. Add a currency column, or give --instrument KZT.")
            findings.add(Problem(None, "", "", message, "instrument"))
    if frame["value"].abs().max() < 0.3:
        findings.note(msg("Every yield is below 0.3. Yields are read in percent: write 12 percent as 12."))
    return [
        Rows(
            GovernmentYield,
            frame.assign(currency=currency_codes(frame, findings)),
            ("currency", "date", "term"),
        )
    ]


def _parameters(table: Table, findings: Findings) -> list[Rows]:
    frame = table.frame.assign(currency=currency_codes(table.frame, findings))
    return [Rows(PublishedCurve, frame, ("currency", "date"))]


GOVERNMENT_YIELDS = ImportKind(
    "government-yields",
    msg("Government yields"),
    YIELDS,
    help=msg("Published yields by term, to which each day's curve is fitted."),
    prepare=_yields,
)
PUBLISHED_CURVES = ImportKind(
    "curve-parameters",
    msg("Curve parameters"),
    CURVE_PARAMETERS,
    help=msg("Nelson-Siegel parameters as KASE publishes them. They are used in place of a fit."),
    prepare=_parameters,
)


@after_import(GOVERNMENT_YIELDS.name, PUBLISHED_CURVES.name)
def build_touched_days(actor: Actor, record: Import) -> None:
    """Spreads look back months, so history must become curves without waiting for an end-of-day run."""
    if record.first_day:
        enqueue(actor, FIT_JOB, {"start": record.first_day, "end": record.last_day})
