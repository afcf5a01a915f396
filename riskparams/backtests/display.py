"""Backtests as tables, charts and badges."""

from typing import Any

import pandas as pd
from django.utils.safestring import SafeString
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core import charts, display
from core.tables import Column, Filter, Table
from riskparams.backtests.models import BacktestResult
from riskparams.formulas.backtest import Side
from riskparams.formulas.coverage import RISE_DAYS, Light

TONES = {Light.NONE: "", Light.GREEN: "good", Light.AMBER: "warn", Light.RED: "bad"}
RISE_LABELS = dict(
    zip(
        RISE_DAYS,
        (_("Largest rise in 1 day"), _("Largest rise in 5 days"), _("Largest rise in 30 days")),
        strict=True,
    )
)


def badge(light: str) -> SafeString:
    return display.badge(Light(light).label, TONES[Light(light)])


def rate_column(name: str, label: Any, **options: Any) -> Column:
    """A figure in percent."""
    return Column(name, label, **{"numeric": True, "unit": "%", "places": 2, **options})


def _p_value(name: str, label: Any, **options: Any) -> Column:
    return Column(name, label, numeric=True, places=4, **options)


def _instrument(row: BacktestResult) -> str:
    return f"{row.instrument}\N{NO-BREAK SPACE}*" if row.minimum_only else row.instrument


RESULTS = Table(
    "backtest",
    [
        Column("instrument", _("Instrument"), html=_instrument, link=BacktestResult.get_absolute_url),
        Column("light", _("Light"), html=lambda row: badge(row.light), sort="concern"),
        Column("minimum_only", _("Only the minimum is tested"), on_page=False),
        Column("days", _("Days"), numeric=True, minor=True),
        Column("long_breaches", _("Breaches, long"), numeric=True, minor=True),
        Column("short_breaches", _("Breaches, short"), numeric=True, minor=True),
        rate_column("long_coverage", _("Coverage, long")),
        rate_column("short_coverage", _("Coverage, short")),
        *(
            _p_value(f"{side}_{test}", "", on_page=False)
            for side in Side
            for test in ("kupiec", "independence")
        ),
        rate_column("average_rate", _("Average rate"), minor=True),
        Column("peak_to_trough", _("Peak to trough"), numeric=True, places=1, minor=True),
        *(
            rate_column(f"rise_{days}", label, places=None, minor=True, on_page=days == 5)
            for days, label in RISE_LABELS.items()
        ),
    ],
    search=["instrument"],
    filters=[Filter("light", _("Light"), Light.choices)],
    row_class=lambda row: TONES[Light(row.light)],
)

SIDES = Table(
    "coverage",
    [
        Column("side", _("Position"), html=lambda row: Side(row["side"])),
        Column("light", _("Light"), html=lambda row: badge(row["light"])),
        Column("days", _("Days"), numeric=True, minor=True),
        Column("breaches", _("Breaches"), numeric=True),
        rate_column("coverage", _("Coverage")),
        Column("windows", _("Separate windows"), numeric=True, minor=True),
        Column("window_breaches", _("Breaches in them"), numeric=True, minor=True),
        _p_value("kupiec", _("Kupiec, p-value")),
        _p_value("independence", _("Christoffersen, p-value")),
        _p_value("conditional", _("Both tests, p-value"), minor=True),
    ],
    prefix="sides",
)

DAYS = Table(
    "backtest-days",
    [
        Column("date", _("Date")),
        Column("side", _("Position"), html=lambda row: row["side"] and Side(row["side"])),
        Column("price", _("Price"), numeric=True, minor=True),
        rate_column("move", _("Move that followed")),
        rate_column("rate", _("Margin rate"), places=None),
        rate_column("minimum", _("Minimum margin rate"), places=None, minor=True),
    ],
    empty=_("No move exceeded the rate."),
    per_page=20,
    prefix="days",
)


def price_chart(days: pd.DataFrame) -> SafeString:
    """The price, marked on each day whose rate the following move exceeded."""
    line = _line(days, days["price"], gettext("Price"), charts.BLUE)
    return charts.chart([line, *_breaches(days, "price")], gettext("Breaches on the price chart"), height=280)


def move_chart(days: pd.DataFrame) -> SafeString:
    """Each day's following move, between plus and minus its margin rate."""
    rate = gettext("Margin rate")
    traces = [
        _line(days, days["rate"], rate, charts.TEAL, shape="hv"),
        _line(days, -days["rate"], rate, charts.TEAL, shape="hv")
        | {"fill": "tonexty", "fillcolor": charts.BAND, "showlegend": False, "hoverinfo": "skip"},
        _line(days, days["minimum"], gettext("Minimum margin rate"), charts.VIOLET, shape="hv", dash="dot"),
        _line(days, days["move"], gettext("Move that followed"), charts.GREY, width=1),
        *_breaches(days, "move"),
    ]
    return charts.chart(traces, gettext("Moves against the margin rate"), yaxis_ticksuffix="%")


def _line(days: pd.DataFrame, values: pd.Series, name: str, colour: str, **style: Any) -> dict[str, Any]:
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": days["date"].dt.strftime("%Y-%m-%d").tolist(),
        "y": values.round(4).tolist(),
        "line": {"color": colour, "width": 1.5, **style},
    }


def _breaches(days: pd.DataFrame, column: str) -> list[dict[str, Any]]:
    kinds = (
        (Side.LONG, gettext("Breaches, long"), charts.RED, "triangle-down"),
        (Side.SHORT, gettext("Breaches, short"), charts.AMBER, "triangle-up"),
    )
    return [
        _line(rows, rows[column], name, colour)
        | {"mode": "markers", "marker": {"color": colour, "symbol": symbol, "size": 10}}
        for side, name, colour, symbol in kinds
        if len(rows := days[days["side"] == side.value])
    ]
