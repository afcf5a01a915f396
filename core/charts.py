"""Plotly charts in one style, drawn by `static/app.js` from JSON in the page."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from datetime import date
from html import escape
from typing import Any

import numpy as np
from django.utils import formats
from django.utils.dates import MONTHS_3
from django.utils.html import format_html
from django.utils.safestring import SafeString
from numpy.typing import ArrayLike

BLUE, TEAL, AMBER, RED, VIOLET, GREY = "#1f5fa8", "#0d7d74", "#b26a00", "#b3261e", "#6f4fb0", "#6b7684"
BAND = "rgba(31, 95, 168, 0.10)"
_AXIS = {
    "gridcolor": "#e8ebef",
    "zeroline": False,
    "automargin": True,
    "exponentformat": "none",
    "ticklabelstandoff": 4,
}
_DAY, _DAY_MS = re.compile(r"(\d{4}-\d\d-\d\d)([ T]00:00:00(\.0+)?)?"), 86_400_000
_TEXT_KEYS = ("name", "text", "hovertext", "customdata")


def chart(traces: Sequence[Any], label: object, *, height: int = 340, **layout: Any) -> SafeString:
    """A chart for a template. `label` describes it to screen readers.

    Traces are Plotly's graph objects or plain dictionaries; `layout` takes Plotly's options, including the
    short forms such as `yaxis_title`. Plotly reads markup in names and hover text, so those are escaped.
    """
    import plotly.graph_objects as go  # slow to import, and most processes draw nothing
    from plotly.io.json import to_json_plotly

    plain = [_as_text(trace if isinstance(trace, dict) else trace.to_plotly_json()) for trace in traces]
    span = _span_in_days(plain)
    # Plotly would copy and check every point several times, so lists of points go past it.
    points = [{axis: each.pop(axis) for axis in "xy" if isinstance(each.get(axis), list)} for each in plain]
    figure = go.Figure(
        plain,
        {
            "template": {},
            "height": height,
            "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
            "font": {"family": "Inter, system-ui, sans-serif", "size": 12, "color": "#39424e"},
            "colorway": [BLUE, TEAL, AMBER, VIOLET, RED, GREY],
            "legend": {"orientation": "h", "y": 1.02, "yanchor": "bottom", "x": 0},
            "hovermode": "x unified",
            "separators": formats.get_format("DECIMAL_SEPARATOR") + formats.get_format("THOUSAND_SEPARATOR"),
            "xaxis": _AXIS,
            "yaxis": {**_AXIS, "separatethousands": True},
        },
    )
    figure.update_layout(**layout)
    if span is not None and span <= 14 and figure.layout.xaxis.dtick is None:
        figure.update_xaxes(dtick=_DAY_MS * (1 + span // 5))  # or Plotly would mark the hours
    drawn = figure.to_plotly_json()
    drawn["data"] = [trace | own for trace, own in zip(drawn["data"], points, strict=True)]
    return format_html(
        '<figure class="chart" aria-label="{}"><script type="application/json">{}</script>'
        '<div class="plot"></div></figure>',
        str(label),
        SafeString(to_json_plotly({**drawn, "dates": _date_formats()})),  # Plotly escapes < and >
    )


def iso_days(days: ArrayLike) -> list[str]:
    """A column of dates, as points along an axis."""
    return np.asarray(days).astype("datetime64[D]").astype(str).tolist()


def _span_in_days(traces: Sequence[Any]) -> int | None:
    """From the first day along the x axis to the last. None unless every value is a whole day."""
    days = []
    for values in (list(trace["x"]) for trace in traces if isinstance(trace.get("x"), Iterable)):
        for value in (*values[:2], *values[-2:]):
            if not (found := _DAY.fullmatch(str(value))):
                return None
            days.append(date.fromisoformat(found[1]))
    return (max(days) - min(days)).days if days else None


def _date_formats() -> dict[str, Any]:
    """The reader's months and order of a date, as the format of a Plotly locale."""
    return {
        "shortMonths": [str(name).capitalize() for name in MONTHS_3.values()],
        "dayMonth": "%-d %b",
        "dayMonthYear": re.sub(r"\w", r"%\g<0>", formats.get_format("SHORT_DATE_FORMAT")),
    }


def _as_text(trace: dict[str, Any]) -> dict[str, Any]:
    def escaped(value: Any) -> Any:
        if isinstance(value, int | float) or value is None:
            return value
        if not isinstance(value, str) and hasattr(value, "tolist"):
            return escaped(value.tolist())
        return (
            [escaped(each) for each in value]
            if isinstance(value, list | tuple)
            else escape(str(value), quote=False)
        )

    return {key: escaped(value) if key in _TEXT_KEYS else value for key, value in trace.items()}
