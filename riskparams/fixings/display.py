"""Fixings as the workspace and the public site show them."""

from dataclasses import replace
from datetime import date
from typing import Any

from django.urls import reverse
from django.utils.safestring import SafeString
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.charts import chart
from core.display import badge
from core.tables import Column, DayFilter, Filter, Table
from valuation.fixings.models import Fixing
from valuation.fixings.queries import current_fixings
from valuation.formulas.fixings import Window

CHART_DAYS = 250


def _status(row: Any) -> str:
    return "replaced" if row.replaced else "corrected" if row.version > 1 else "final"


def _status_badge(row: Any) -> SafeString | str:
    if row.replaced:
        return badge(gettext("Replaced"))
    return badge(gettext("Corrected"), "warn") if row.version > 1 else ""


def versions_table(*, public: bool, dated: bool = True) -> Table:
    """Every version of the fixings. Staff's rates link to their explanations."""
    decision_page = "public_parameters:notice" if public else "decisions:decision"
    day = Column("date", _("Date"), on_page=dated)
    rate = Column("rate", _("Exchange rate"), numeric=True, unit="KZT")
    if not public:
        day = replace(day, link=lambda row: day_address(row.date))
        rate = replace(rate, link=lambda row: reverse("explain:run", args=[row.run_id, row.window]))
    filters = [
        Filter("fixing", _("Fixing"), Window.choices, "window"),
        DayFilter("from", _("From"), lookup="date__gte"),
        DayFilter("to", _("To"), lookup="date__lte"),
    ]
    return Table(
        "fixings",
        [
            day,
            Column("fixing", _("Fixing"), "window", html=Fixing.get_window_display),
            rate,
            Column("deals", _("Deals"), numeric=True, minor=True),
            Column("volume", _("Volume"), numeric=True, unit="USD", minor=True),
            Column("excluded", _("Excluded deals"), numeric=True, minor=True),
            Column("version", _("Version"), numeric=True, minor=True),
            Column("status", _("Status"), _status, html=_status_badge, sort="replaced"),
            Column(
                "decision",
                _("Decision"),
                link=lambda row: reverse(decision_page, args=[row.decision]),
                minor=True,
            ),
            Column("published_at", _("Published"), "run__published_at", minor=True),
        ],
        filters=filters if dated else (),
        empty=_("There are no fixings yet."),
        row_class=lambda row: "quiet" if row.replaced else "",
    )


def day_address(day: date) -> str:
    """The staff's page of one day."""
    return f"{reverse('fixings:day')}?date={day}"


def by_window(day: date | None) -> list[tuple[Window, Fixing | None]]:
    """The day's three windows, each with its fixing if it has been calculated."""
    rows = {row.window: row for row in current_fixings().filter(date=day)} if day else {}
    return [(window, rows.get(window)) for window in Window]


def history_chart() -> SafeString | None:
    """The three fixings over the last year or so; nothing until there are two days."""
    recent = current_fixings().filter(rate__isnull=False)[: CHART_DAYS * len(Window)]
    rows = list(recent.values_list("window", "date", "rate"))[::-1]
    if len({day for _window, day, _rate in rows}) < 2:
        return None
    lines = [
        {
            "name": str(window.label),
            "mode": "lines+markers" if len(rows) < 100 else "lines",
            "x": [day for name, day, _rate in rows if name == window],
            "y": [float(rate) for name, _day, rate in rows if name == window and rate],
        }
        for window in reversed(Window)
    ]
    return chart(lines, gettext("USD/KZT fixings"), height=280, xaxis_nticks=6)
