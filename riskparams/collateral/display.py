"""The tables and charts of collateral, over the rows of `reports`."""

from collections.abc import Sequence
from typing import Any

from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.safestring import SafeString
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.charts import BLUE, GREY, RED, chart
from core.display import show, show_change
from core.tables import Column, Table, reach
from riskparams.collateral.models import CollateralChange, PortfolioDay
from riskparams.collateral.reports import Row, change_report, sees_names

CHARTED, NAMED_CODES = 12, 8
TENGE = "₸"
DAY_MILLISECONDS = 86_400_000


def name_of(row: Row) -> str:
    return row["participant"] or gettext("Participant %(alias)s") % row


def some_codes(codes: Sequence[str]) -> str:
    return ", ".join(codes[:NAMED_CODES]) + (
        f" (+{len(codes) - NAMED_CODES})" if len(codes) > NAMED_CODES else ""
    )


def _money(name: str, label: Any, **options: Any) -> Column:
    return Column(name, label, numeric=True, unit=TENGE, places=0, **options)


def _codes(name: str, label: Any, **options: Any) -> Column:
    return Column(
        name,
        label,
        lambda row: " ".join(reach(row, name)),
        html=lambda row: some_codes(reach(row, name)),
        **options,
    )


def _page(row: Row) -> str:
    return reverse("collateral:portfolio", args=[row["alias"]])


PARTICIPANT = Column("participant", _("Participant"), name_of, link=_page, wide=True)
_ESTIMATE = _money("total", _("Estimated collateral"))
_CAUSES = _("Not covered in")

BACKTESTS = Table(
    "portfolio-backtests",
    [
        PARTICIPANT,
        Column("days", _("Days tested"), numeric=True, minor=True),
        Column("uncovered_days", _("Days not covered"), numeric=True),
        Column("coverage", _("Coverage"), numeric=True, unit="%", places=2, minor=True),
        _money("largest_excess", _("Largest excess")),
        _money("mean_excess", _("Mean excess"), minor=True),
        _codes("causes", _CAUSES, below=True),
    ],
    empty=_(
        "No day can be tested yet. A day needs positions, published figures, and prices to the end of "
        "its risk horizon."
    ),
    per_page=20,
    prefix="backtest",
    row_class=lambda row: "bad" if row["uncovered_days"] else "",
)
STRESSES = Table(
    "portfolio-stress",
    [
        PARTICIPANT,
        _ESTIMATE,
        _money("stress_loss", _("Stress loss"), minor=True),
        _money("stress_excess", _("Beyond the estimate")),
        Column("stress_first_day", _("From"), minor=True),
        Column("stress_last_day", _("To"), on_page=False),
        _codes("stress_causes", _CAUSES, below=True),
        _codes("stress_no_history", _("No history"), minor=True),
        _codes("left_out", _("No figures"), on_page=False),
    ],
    per_page=20,
    prefix="stress",
    row_class=lambda row: "warn" if row["stress_excess"] else "",
)
DAYS = Table(
    "portfolio-days",
    [
        Column("date", _("Date")),
        _ESTIMATE,
        _money("loss", _("Loss"), minor=True),
        _money("excess", _("Beyond the estimate")),
        _codes("causes", _CAUSES, below=True),
        _codes("left_out", _("Not tested"), minor=True),
    ],
    empty=BACKTESTS.empty,
    per_page=10,
    prefix="days",
    row_class=lambda row: "bad" if row.excess else "",
)
PERIODS = Table(
    "worst-periods",
    [
        Column("first_day", _("From")),
        Column("last_day", _("To"), minor=True),
        _money("loss", _("Stress loss")),
        _money("excess", _("Beyond the estimate")),
        _codes("causes", _CAUSES, below=True),
        _codes("no_history", _("No history"), below=True),
    ],
    empty=_("None of these instruments has enough history for a stress test."),
    prefix="periods",
    row_class=lambda row: "warn" if row["excess"] else "",
)
HOLDINGS = Table(
    "holdings",
    [
        Column("instrument", _("Instrument"), "code"),
        Column("quantity", _("Net quantity"), numeric=True),
        _money("market_risk", _("Market risk"), minor=True),
        _money("concentration", _("Of which concentration"), minor=True),
        _money("interest_risk", _("Interest risk"), minor=True),
        _ESTIMATE,
    ],
    search=["code"],
    per_page=20,
    prefix="holdings",
)


def _changes(name: str, first: Column) -> Table:
    columns = [
        first,
        _money("before", _("Before"), minor=True),
        _money("after", _("After"), minor=True),
        _money("change", _("Change"), html=lambda row: show_change(row["change"], 0)),
        Column(
            "percent", _("Change"), numeric=True, unit="%", html=lambda row: show_change(row["percent"], 1)
        ),
    ]
    return Table(name, columns, per_page=5, prefix=name)


BY_INSTRUMENT = _changes("collateral-instruments", Column("instrument", _("Instrument")))
BY_PARTICIPANT = _changes("collateral-participants", Column("participant", _("Participant"), name_of))


def change_section(request: HttpRequest, subject: str) -> SafeString | None:
    """What a subject does to collateral, or None if that has not been worked out. Call it in a view."""
    change = CollateralChange.objects.filter(subject=subject).first()
    if change is None:
        return None
    report = change_report(change, sees_names(request))
    page = {
        **report,
        "size": show(abs(change.change), 0),
        "left_out": some_codes(change.left_out),
        "by_instrument": report["instruments"] and BY_INSTRUMENT.bind(request, report["instruments"]),
        "by_participant": report["participants"] and BY_PARTICIPANT.bind(request, report["participants"]),
    }
    return render_to_string("riskparams/collateral/change.html", page)


def stress_chart(rows: Sequence[Row]) -> SafeString:
    """The first participants' estimates beside their stress losses."""
    shown = rows[:CHARTED][::-1]
    bars = [
        {
            "type": "bar",
            "orientation": "h",
            "y": [name_of(row).replace("<", "&lt;") for row in shown],
            "x": [row[name] for row in shown],
            "name": label,
            "marker": {"color": colour},
            "hovertemplate": "%{x:,.0f}",
        }
        for name, label, colour in (
            ("stress_loss", gettext("Stress loss"), RED),
            ("total", gettext("Estimated collateral"), BLUE),
        )
    ]
    return chart(
        bars,
        gettext("Estimated collateral and stress loss by participant"),
        height=90 + 34 * len(shown),
        hovermode="y unified",
        yaxis_type="category",
        xaxis_tickformat="~s",
        xaxis_ticksuffix=f" {TENGE}",
        xaxis_exponentformat="SI",
    )


def backtest_chart(days: Sequence[PortfolioDay]) -> SafeString:
    """Each day's estimate as a line, over the loss that followed."""
    dates, hover = [each.date for each in days], {"hovertemplate": "%{y:,.0f}"}
    colours = [RED if each.excess else GREY for each in days]
    traces = [
        {
            "type": "bar",
            "y": [each.loss for each in days],
            "name": gettext("Loss"),
            "marker": {"color": colours},
        },
        {
            "type": "scatter",
            "y": [each.total for each in days],
            "name": gettext("Estimated collateral"),
            "line": {"color": BLUE},
        },
    ]
    return chart(
        [{**each, **hover, "x": dates} for each in traces],
        gettext("Estimated collateral and the loss that followed, by day"),
        yaxis_ticksuffix=f" {TENGE}",
        xaxis_dtick=DAY_MILLISECONDS if (dates[-1] - dates[0]).days < CHARTED else None,
    )
