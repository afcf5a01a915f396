"""An instrument's daily history: its price within its ranges, and its margin rate over its floor."""

from datetime import date, timedelta
from math import isnan, nan
from typing import Any

from django.db.models import QuerySet
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from audit.runs.queries import of_current
from core.bulk import read_frame
from core.charts import AMBER, BLUE, GREY, TEAL, chart, iso_days
from marketdata.instruments.models import STOCK_MARKET, Instrument, Kind
from riskparams.catalogue import Market
from riskparams.daily.queries import run_kind
from riskparams.daily.results import Bound, BoundKind, Figures, Quoted

CHART_DAYS = 250
_MARKETS: dict[str, Market] = {
    **dict.fromkeys(STOCK_MARKET, Market.STOCK),
    **dict.fromkeys((Kind.CURRENCY, Kind.CROSS_PAIR), Market.FX),
    Kind.FUTURE: Market.DERIVATIVES,
}
_NUMBERS = ("price", "risk_price", "margin_rate", "concentration_rate", "min_margin_rate")
_DRAWN = ("run", "run__as_of", "run__applies_on", "unit", *_NUMBERS)
_RANGES = (BoundKind.RANGE_1.value, BoundKind.RANGE_2.value)
_FILLS = {1: "rgba(13, 125, 116, 0.20)", 2: "rgba(178, 106, 0, 0.13)"}


def daily_history(instrument: Instrument, *, published: bool) -> QuerySet[Any]:
    """The instrument's figures in force on each day, newest first. They come without their bounds."""
    market, own = _MARKETS.get(instrument.kind, ""), Figures.objects.filter(instrument=instrument).in_force()
    return of_current(own, run_kind(market), market, published=published).order_by("-run__as_of")


def history_charts(instrument: Instrument, history: QuerySet[Any]) -> list[tuple[str, SafeString]]:
    """Headings and charts for its `daily_history`.

    A range is drawn on the day it applies, so a price outside it is a breach.
    """
    rows = read_frame(history[:CHART_DAYS], *_DRAWN).dropna(subset="margin_rate")[::-1]
    if len(rows) < 2:
        return []
    valued, applied = iso_days(rows["run__as_of"]), iso_days(rows["run__applies_on"])
    series = {name: rows[name].tolist() for name in _NUMBERS} | _ranges(instrument, rows["run"].tolist())
    in_tenge = rows["unit"].iloc[-1] == Quoted.PERCENT_OF_FACE  # a bond's ranges are around its dirty price

    def line(name: str, label: str, days: list[str], colour: str, **style: Any) -> dict[str, Any]:
        values = [None if isnan(value) else value for value in series[name]]
        drawn = {"color": colour, "width": 1.5, "shape": "hv", **style.pop("line", {})}
        if drawn["shape"] == "hv":  # the last step lasts its whole day
            days, values = [*days, str(date.fromisoformat(applied[-1]) + timedelta(1))], [*values, values[-1]]
        return {
            "type": "scatter",
            "mode": "lines",
            "x": days,
            "y": values,
            "name": label,
            "line": drawn,
            **style,
        }

    def band(level: int, label: str) -> list[dict[str, Any]]:
        shared = {"legendgroup": label, "line": {"width": 0}}
        return [
            line(f"range_{level}_low", label, applied, BLUE, showlegend=False, **shared),
            line(
                f"range_{level}_high", label, applied, BLUE, fill="tonexty", fillcolor=_FILLS[level], **shared
            ),
        ]

    price = line(
        "risk_price" if in_tenge else "price",
        _("Price, tenge") if in_tenge else _("Price"),
        valued,
        BLUE,
        mode="lines+markers" if len(rows) < 40 else "lines",
        line={"shape": "linear", "width": 2},
    )
    rates = [
        line("margin_rate", _("Margin rate"), applied, TEAL, line={"width": 2.5}),
        line("concentration_rate", _("Concentration rate"), applied, GREY),
        line("min_margin_rate", _("Minimum margin rate"), applied, AMBER, line={"dash": "dash"}),
    ]
    ranges, margins = _("Price within its ranges"), _("Margin rate over its floor")
    dates: dict[str, Any] = {"height": 280, "xaxis_nticks": 6}
    return [
        (ranges, chart([*band(2, _("Level 2")), *band(1, _("Level 1")), price], ranges, **dates)),
        (margins, chart(rates, margins, yaxis_ticksuffix="%", yaxis_rangemode="tozero", **dates)),
    ]


def _ranges(instrument: Instrument, runs: list[int]) -> dict[str, list[float]]:
    """Each end of the nearest day's ranges, as shifted, for each of the runs."""
    bounds = Bound.objects.filter(run__in=runs, instrument=instrument, kind__in=_RANGES)
    rows = read_frame(bounds.order_by("-days", "revision"), "run", "kind", "low", "high")
    keys = list(zip(rows["run"].tolist(), rows["kind"].tolist(), strict=True))
    ends = {end: dict(zip(keys, rows[end].tolist(), strict=True)) for end in ("low", "high")}
    return {
        f"{kind}_{end}": [last.get((run, kind), nan) for run in runs]
        for kind in _RANGES
        for end, last in ends.items()
    }
