"""Curves as charts and tables, for the workspace and the public site alike."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from core.charts import chart
from core.tables import Column
from valuation.curves.models import YieldCurve
from valuation.formulas.curves import Curve

SHOWN_TERMS = (0.25, 0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30)
PARAMETER_COLUMNS = [
    *(Column(f"beta{n}", f"β{n}", numeric=True, unit="%", places=6) for n in range(3)),
    Column("tau", "τ", numeric=True, unit=_("years"), places=6),
    Column("flat_below", _("Flat below, years"), numeric=True, minor=True),
    Column("flat_above", _("Flat above, years"), numeric=True, minor=True),
]


def source_of(row: YieldCurve) -> Any:
    """Where a curve came from, in words."""
    return _("Imported") if row.imported else _("Fitted")


def line(
    curve: Curve, name: object, shortest: float = 0.25, longest: float = 30, **style: Any
) -> dict[str, Any]:
    """A curve as a trace, drawn more finely at the short end, where it bends."""
    terms = np.linspace(shortest**0.5, longest**0.5, 120) ** 2
    values = curve(terms) * 100
    return {
        "x": terms.round(3).tolist(),
        "y": values.round(4).tolist(),
        "name": name,
        "mode": "lines",
        **style,
    }


def yield_chart(traces: Sequence[dict[str, Any]], label: object) -> SafeString:
    """Yields against terms."""
    axes = {"xaxis_title": str(_("Term, years")), "yaxis_ticksuffix": "%", "xaxis_rangemode": "tozero"}
    return chart(traces, label, height=360, showlegend=True, hovermode="closest", **axes)


def term_rows(curves: Iterable[Curve]) -> list[dict[str, float]]:
    """G in percent at the usual terms, with a key for each curve's currency."""
    values = {curve.currency: (curve(SHOWN_TERMS) * 100).tolist() for curve in curves}
    return [
        {"term": term, **{currency: column[at] for currency, column in values.items()}}
        for at, term in enumerate(SHOWN_TERMS)
    ]
