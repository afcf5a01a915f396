"""One instrument's history as its page shows it: the chart, and what needs a second look."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from core import charts
from core.bulk import read_frame
from marketdata.calendar.queries import trading_calendar
from marketdata.formulas.series import Series, build_panel, jumps, other_venues
from marketdata.history.queries import VALUES, prices_of, split_rows
from marketdata.instruments.models import Instrument

MOST_JUMPS = 5


@dataclass(frozen=True)
class Overview:
    chart: SafeString
    jumps: list[dict[Any, Any]]
    """The latest unexplained moves, in percent."""
    left_out: int
    """How many rows are dated on non-trading days."""


def overview(instrument: Instrument) -> Overview | None:
    """None when the instrument has no prices."""
    rows = read_frame(prices_of(instrument.pk), "venue", "date", *VALUES).assign(instrument=instrument.code)
    if rows.empty:
        return None
    splits = split_rows()
    own, others = build_panel(rows, trading_calendar(), splits=splits), other_venues(rows, splits=splits)
    moves = pd.concat([jumps(own), jumps(others)]).sort_values("date", ascending=False)
    traces = [*_lines(others, [charts.AMBER, charts.VIOLET, charts.TEAL]), *_lines(own, [charts.BLUE])]
    if len(moves):
        marker = {"color": charts.RED, "size": 10, "symbol": "circle-open", "line": {"width": 2}}
        points = {"x": charts.iso_days(moves["date"]), "y": moves["after"].tolist()}
        traces.append({**points, "mode": "markers", "marker": marker, "name": _("Unexplained jump")})
    layout: dict[str, Any] = {"showlegend": True, "yaxis_hoverformat": ",.6~f"}
    if (counted := ~pd.isna(own.quantity[:, 0])).any():
        bars = {"x": charts.iso_days(own.days[counted]), "y": own.quantity[counted, 0].round().tolist()}
        outline = {"color": charts.GREY, "line": {"width": 0}}
        traces.append({**bars, "type": "bar", "yaxis": "y2", "marker": outline, "name": _("Quantity")})
        layout |= {"yaxis_domain": [0.22, 1], "yaxis2": {"domain": [0, 0.17], "nticks": 3, "showgrid": False}}
        layout |= {"xaxis_anchor": "y2", "bargap": 0}
    label = _("Prices of %(code)s by venue") % {"code": instrument.code}
    latest = moves.head(MOST_JUMPS).assign(move=lambda frame: frame["move"] * 100)
    return Overview(charts.chart(traces, label, **layout), latest.to_dict("records"), len(own.left_out))


def _lines(series: Series, colours: list[str]) -> list[dict[str, Any]]:
    return [
        {
            "x": charts.iso_days(series.dates[traded, column]),
            "y": series.price[traded, column].tolist(),
            "name": series.venues[column],
            "mode": "lines" if traded.sum() > 30 else "lines+markers",
            "line": {"width": 1.5, "color": colours[column % len(colours)]},
        }
        for column, traded in enumerate(series.traded.T)
        if traded.any()
    ]
