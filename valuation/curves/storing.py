"""Curves as rows. A run holds only the currencies and days whose inputs were new."""

from django.db.models import Exists, OuterRef, QuerySet

from audit.runs.models import Run
from audit.runs.tables import Columns, ResultTable
from core.display import native
from core.i18n import msg
from valuation.curves.models import YieldCurve
from valuation.curves.queries import current_curves
from valuation.curves.runs import CURVES, CurveResults
from valuation.formulas.curve_table import subject_of
from valuation.formulas.curves import ENDS, PARAMETERS


def _curves(results: CurveResults) -> Columns:
    curves = results["curves"]
    keys = {"currency": curves["currency"].tolist(), "date": curves["date"].dt.date.tolist()}
    warnings = [results["warnings"].get(subject_of(*key)) for key in zip(*keys.values(), strict=True)]
    figures = ["imported", "points", "rmse", *PARAMETERS, *ENDS]
    return {
        **keys,
        "warning": [warning.to_json() if warning else None for warning in warnings],
        **{name: list(map(native, curves[name])) for name in figures},
    }


def _replaced(run: Run) -> QuerySet[YieldCurve]:
    same = YieldCurve.objects.filter(run=run, currency=OuterRef("currency"), date=OuterRef("date"))
    return current_curves(published=True).filter(Exists(same))


CURVE_ROWS = ResultTable(
    "curves",
    msg("Yield curves"),
    YieldCurve,
    kinds=(CURVES.name,),
    key=("currency", "date"),
    figures={name: msg("Curve parameter %(name)s", name=name) for name in PARAMETERS},
    columns=_curves,
    replaced=_replaced,
    unchecked=("fingerprint",),
)
