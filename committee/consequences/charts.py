"""The brief's pictures: the largest changes, and a card's recent price and rate."""

from collections.abc import Sequence
from typing import Any

from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from committee.consequences.judging import move
from committee.consequences.models import Consequence
from core.charts import AMBER, BLUE, GREY, TEAL, chart

MOST_SHOWN = 12


def changes_chart(rows: Sequence[Consequence]) -> tuple[str, SafeString] | None:
    """A heading and a chart of the margin rates that move; failing any, of the prices or the minimums."""
    for figure, heading in (
        ("charged", _("Margin rate charged, now and after")),
        ("price", _("Change of the settlement price")),
        ("minimum", _("Minimum margin rate, now and after")),
    ):
        if moved := [row for row in rows if move(row, figure)][:MOST_SHOWN][::-1]:
            codes = [row.instrument.replace("<", "&lt;") for row in moved]
            traces = _bars(moved, codes) if figure == "price" else _dumbbells(moved, codes, figure)
            axis = {"ticksuffix": "%", "rangemode": "tozero"}
            layout: dict[str, Any] = {"xaxis": axis, "yaxis_type": "category", "hovermode": "y unified"}
            return heading, chart(traces, heading, height=80 + 22 * max(len(moved), 3), **layout)
    return None


def _bars(rows: Sequence[Consequence], codes: list[str]) -> list[dict[str, Any]]:
    moves = [round(float(100 * move(row, "price") / (row.price_now or 1)), 2) for row in rows]
    return [{"type": "bar", "orientation": "h", "x": moves, "y": codes, "name": _("Change"), "width": 0.5}]


def _dumbbells(rows: Sequence[Consequence], codes: list[str], figure: str) -> list[dict[str, Any]]:
    now, after = ([float(getattr(row, f"{figure}_{side}")) for row in rows] for side in ("now", "after"))
    joins = {
        "x": [end for pair in zip(now, after, strict=True) for end in (*pair, None)],
        "y": [end for code in codes for end in (code, code, None)],
        "mode": "lines",
        "line": {"color": "#c3cad3", "width": 3},
        "showlegend": False,
        "hoverinfo": "skip",
    }
    dots = (
        (now, _("Now"), {"color": "white", "size": 9, "line": {"color": GREY, "width": 2}}),
        (after, _("After the decision"), {"color": TEAL, "size": 11}),
    )
    return [
        joins,
        *({"x": x, "y": codes, "name": name, "mode": "markers", "marker": it} for x, name, it in dots),
    ]


def history_chart(row: Consequence) -> SafeString | None:
    """The price on the left axis; on the right, the rate charged and the one that would be."""
    if not row.history or len(row.history) < 2:
        return None
    days, prices, rates = map(list, zip(*row.history, strict=True))
    right = {"x": days, "yaxis": "y2", "mode": "lines"}
    traces = [
        {"x": days, "y": prices, "name": _("Price"), "mode": "lines", "line": {"color": BLUE, "width": 1.5}},
        {
            **right,
            "y": rates,
            "mode": "lines+markers" if rates.count(None) > len(rates) - 3 else "lines",
            "name": _("Rate"),
            "line": {"color": TEAL, "shape": "hv"},
        },
    ]
    if move(row, "charged"):
        level = [float(row.charged_after or 0)] * len(days)
        traces.append({**right, "y": level, "name": _("New rate"), "line": {"color": AMBER, "dash": "dot"}})
    highest = max(*filter(None, rates), float(row.charged_after or 0), 1)
    return chart(
        traces,
        f"{row.instrument}: {_('Price')}, {_('Margin rate')}",
        height=190,
        font_size=11,
        xaxis_nticks=4,
        yaxis={"nticks": 4, "tickfont": {"color": BLUE}},
        yaxis2={
            "overlaying": "y",
            "side": "right",
            "ticksuffix": "%",
            "range": [0, highest * 1.15],
            "tickmode": "auto",
            "nticks": 4,
            "showgrid": False,
            "zeroline": False,
            "automargin": True,
            "tickfont": {"color": TEAL},
        },
    )
