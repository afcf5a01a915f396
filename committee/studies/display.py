"""Studies as tables and charts."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from django.urls import reverse
from django.utils.html import format_html
from django.utils.http import urlencode
from django.utils.safestring import SafeString
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core import charts
from core.display import NOTHING, show
from core.tables import Column, Table
from riskparams.backtests.display import RISE_LABELS, rate_column
from riskparams.catalogue import CATALOGUE, Market, Unit
from riskparams.formulas.calibration import SEARCHED
from riskparams.studies.models import Study, WhatIfResult
from riskparams.studies.what_if import COLUMNS

Candidate = Mapping[str, Any]


def shown(name: str, text: str) -> str:
    """A parameter's stored value, with its percent sign if it has one."""
    return show(CATALOGUE[name].load(text)) + "%" * (CATALOGUE[name].unit is Unit.PERCENT)


def changes_of(study: Study) -> list[tuple[Any, str, str]]:
    """Each changed parameter's label, value in force and new value."""
    return [
        (each.label, shown(name, study.in_force[name]), shown(name, study.changes[name]))
        for name, each in CATALOGUE.items()
        if name in study.changes
    ]


def what_if_url(market: str, values: Mapping[str, str]) -> str:
    """The what-if form, filled in."""
    return f"{reverse('studies:what_if')}?{urlencode({'market': market, **values})}"


STUDIES = Table(
    "studies",
    [
        Column("study", _("Study"), str, link=Study.get_absolute_url, sort="pk"),
        Column("market", _("Market"), html=lambda row: Market(row.market), minor=True),
        Column(
            "changes",
            _("Values"),
            lambda row: "; ".join(f"{label}: {new}" for label, _old, new in changes_of(row)),
        ),
        Column("as_of", _("Data of"), minor=True),
        Column("created_by", _("Author"), "created_by__username", minor=True),
    ],
    empty=_("There has been no such study yet."),
    per_page=10,
)

_FIGURES = (
    ("minimum", _("Minimum margin rate, mean over instruments"), "%", 2),
    ("rate", _("Margin rate on the last day, mean over instruments"), "%", 2),
    ("average_rate", _("Average rate"), "%", 2),
    ("long_coverage", _("Coverage, long"), "%", 2),
    ("short_coverage", _("Coverage, short"), "%", 2),
    ("amber", _("Amber"), "", 0),
    ("red", _("Red"), "", 0),
    ("peak_to_trough", _("Peak to trough"), "", 2),
    *((f"rise_{days}", label, "%", 2) for days, label in RISE_LABELS.items()),
)


def _figure(column: str) -> Callable[[Mapping[str, Any]], str]:
    def text(row: Mapping[str, Any]) -> str:
        sign = "+" if column == "change" and round(row[column] or 0, row["places"]) > 0 else ""
        unit = "" if column == "change" else row["unit"]
        return NOTHING if row[column] is None else f"{sign}{show(row[column], row['places'])}{unit}"

    return text


FIGURES = Table(
    "what-if-summary",
    [
        Column("figure", _("The whole market")),
        Column("today", _("Today"), numeric=True, html=_figure("today")),
        Column("new", _("What-if"), numeric=True, html=_figure("new")),
        Column("change", _("Change"), numeric=True, html=_figure("change")),
    ],
    prefix="summary",
)


def figures_of(study: Study) -> list[dict[str, Any]]:
    """The rows of `FIGURES`."""
    rows = []
    for name, label, unit, places in _FIGURES:
        today, new = (study.summary[column][name] for column in COLUMNS)
        change = None if today is None or new is None else new - today
        rows.append(
            {"figure": label, "today": today, "new": new, "change": change, "unit": unit, "places": places}
        )
    return rows


def _pair(name: str, label: Any, places: int | None = None, **options: Any) -> list[Column]:
    """Today's value and the new one: apart in exports, and in one cell on the page."""

    def cell(row: WhatIfResult) -> str:
        today, new = (show(getattr(row, f"{column}_{name}"), places) for column in COLUMNS)
        return new if today == new else format_html('<span class="muted">{} →</span> <b>{}</b>', today, new)

    return [
        Column(f"today_{name}", label, on_page=False),
        Column(f"new_{name}", label, html=cell, **{"numeric": True, "unit": "%", **options}),
    ]


INSTRUMENTS = Table(
    "what-if",
    [
        Column(
            "instrument",
            _("Instrument"),
            link=lambda row: reverse("instruments:detail", args=[row.instrument]),
        ),
        *_pair("minimum", _("Minimum margin rate")),
        *_pair("concentration", _("Minimum concentration rate"), minor=True),
        *_pair("limit", _("Concentration limit"), unit="", minor=True),
        *_pair("rate", _("Margin rate on the last day"), minor=True),
        *_pair("average_rate", _("Average rate"), 2),
        *_pair("coverage", _("Coverage of the worse side"), 2),
    ],
    search=["instrument"],
)


def candidates_of(study: Study) -> list[dict[str, Any]]:
    """The suggested candidate, today's, then those that reach the aim, cheapest first."""
    names = [name for name in SEARCHED if name in study.in_force]
    rows = [
        {
            **each,
            **{name: Decimal(each[name]) for name in names},
            "today": number == 0,
            "earlier_coverage": min(each["earlier_long"], each["earlier_short"]),
            "later_coverage": min(each["later_long"], each["later_short"]),
            "address": what_if_url(study.market, {name: each[name] for name in names}),
        }
        for number, each in enumerate(study.summary["candidates"])
    ]
    return sorted(
        rows,
        key=lambda row: (not row["suggested"], not row["today"], not row["reaches"], row["earlier_rate"]),
    )


def _standing(row: Candidate) -> str:
    if row["today"]:
        return gettext("Today")
    return gettext("Suggested") if row["suggested"] else gettext("Try")


def candidate_table(study: Study) -> Table:
    searched = [CATALOGUE[name] for name in SEARCHED if name in study.in_force]
    return Table(
        "calibration",
        [
            Column("candidate", _("Candidate"), _standing, link=lambda row: row["address"], exported=False),
            *(
                Column(each.name, each.label, numeric=True, unit="%" * (each.unit is Unit.PERCENT))
                for each in searched
            ),
            rate_column("earlier_rate", _("Average rate, earlier")),
            rate_column("earlier_coverage", _("Coverage, earlier")),
            rate_column("later_rate", _("Average rate, later")),
            rate_column("later_coverage", _("Coverage, later")),
            *(
                Column(name, "", on_page=False)
                for name in (
                    "earlier_long",
                    "earlier_short",
                    "later_long",
                    "later_short",
                    "reaches",
                    "suggested",
                    "today",
                )
            ),
        ],
        per_page=15,
        row_class=lambda row: "" if row["reaches"] else "quiet",
    )


def trade_off_chart(study: Study, candidates: Sequence[Candidate], period: str, label: object) -> SafeString:
    """Each candidate's average rate against its worse side's coverage, in one period."""
    names = [name for name in SEARCHED if name in study.in_force]

    def points(rows: Sequence[Candidate], name: str, **marker: Any) -> dict[str, Any]:
        return {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "x": [round(row[f"{period}_rate"], 3) for row in rows],
            "y": [round(row[f"{period}_coverage"], 3) for row in rows],
            "text": [
                ", ".join(f"{CATALOGUE[each].symbol} {show(row[each])}" for each in names) for row in rows
            ],
            "marker": marker,
        }

    aim = float(study.in_force["confidence"])
    return charts.chart(
        [
            points(candidates, gettext("Candidates"), color=charts.GREY, size=6, opacity=0.45),
            points(
                [row for row in candidates if row["today"]],
                gettext("Today"),
                color=charts.BLUE,
                size=13,
                symbol="square",
            ),
            points(
                [row for row in candidates if row["suggested"]],
                gettext("Suggested"),
                color=charts.AMBER,
                size=16,
                symbol="star",
            ),
        ],
        label,
        hovermode="closest",
        xaxis_title=gettext("Average rate"),
        xaxis_ticksuffix="%",
        yaxis_title=gettext("Coverage of the worse side"),
        yaxis_ticksuffix="%",
        shapes=[
            {
                "type": "line",
                "xref": "paper",
                "x0": 0,
                "x1": 1,
                "y0": aim,
                "y1": aim,
                "line": {"color": charts.RED, "dash": "dash", "width": 1},
            }
        ],
    )
