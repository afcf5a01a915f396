"""The tables of shifts and signals. The public's has no names and no reasons."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from typing import Any

from django.utils.html import format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from core.clock import ALMATY
from core.display import badge
from core.tables import Column, Filter, Table
from riskparams.catalogue import Market
from riskparams.daily.sheets import public_page, staff_page, unit_of
from riskparams.shifts.models import Shift, Signal


def time_of_day(moment: datetime | None) -> str:
    return f"{moment.astimezone(ALMATY):%H:%M:%S}" if moment else ""


def _time(name: str, label: Any, **more: Any) -> Column:
    return Column(name, label, html=lambda row: time_of_day(getattr(row, name)), **more)


def _choice(name: str, label: Any, **more: Any) -> Column:
    return Column(name, label, html=lambda row: getattr(row, f"get_{name}_display")(), **more)


def _notes(shift: Any) -> SafeString:
    halt = _("halt until %(time)s") % {"time": time_of_day(shift.halted_until)}
    notes = (
        (shift.halted_until, halt, "bad"),
        (shift.is_held, _("held by a limit"), "warn"),
        (shift.has_lapsed, _("lapsed"), "bad"),
        (shift.is_recalculated and not shift.has_lapsed, _("carried over"), "info"),
    )
    return format_html_join(" ", "{}", ((badge(text, tone),) for holds, text, tone in notes if holds))


_CORRIDOR = Column("corridor", _("Corridor"), lambda row: row.corridor_label, exported=False, below=True)


def _corridor(link: Callable[[Any], str]) -> list[Column]:
    return [
        Column("day", _("Day"), on_page=False),
        Column("market", _("Market"), on_page=False),
        Column("instrument", _("Instrument"), "instrument__code", link=link),
        *(Column(name, "", on_page=False) for name in ("kind", "currency", "opens_in", "days")),
        _choice("side", _("Side"), minor=True),
    ]


def _shifts(*, public: bool) -> Table:
    private = [
        _choice("cause", _("Cause"), minor=True),
        Column("by", _("Who"), "by__username", minor=True),
        Column("reason", _("Reason"), below=True),
    ]
    columns = [
        Column("number", _("Number"), numeric=True, minor=True),
        _time("at", _("Time")),
        *_corridor(public_page if public else staff_page),
        Column("before", _("Before"), numeric=True),
        Column("after", _("After"), numeric=True, link=None if public else Shift.get_absolute_url),
        _CORRIDOR,
        *(Column(name, "", on_page=False) for name in ("halted_until", "is_held", "has_lapsed")),
        Column("notes", _("Notes"), _notes, html=_notes, exported=False, below=True),
        *([] if public else private),
    ]
    filters = [Filter("market", _("Market"), Market.choices)]
    return Table(
        "shifts", columns, ["instrument__code"], filters, _("No bound has been shifted on this day.")
    )


SHIFTS, PUBLIC_SHIFTS = _shifts(public=False), _shifts(public=True)
LATEST_SHIFTS = replace(SHIFTS, search=(), filters=(), per_page=15, prefix="shifts")
SIGNALS = Table(
    "signals",
    [
        _time("at", _("Time")),
        *_corridor(staff_page),
        Column("quote", _("Quote"), numeric=True),
        Column("bound", _("Bound"), numeric=True, minor=True),
        _time("since", _("Near since"), minor=True),
        Column("is_forecast", _("Forecast"), minor=True),
        _choice("state", _("State")),
        _CORRIDOR,
        Column("decided_by", _("Who"), "decided_by__username", minor=True),
        Column("reason", _("Reason"), below=True),
    ],
    filters=[Filter("state", _("State"), Signal.State.choices)],
    empty=_("There has been no signal on this day."),
    prefix="signals",
)
CORRIDORS = Table(
    "corridors",
    [
        Column("corridor", _("Corridor"), "label"),
        Column("unit", _("Unit"), lambda row: unit_of(row["bound"]), minor=True),
        Column("low", _("Lower bound"), "bound__low", numeric=True),
        Column("centre", _("Centre"), "bound__centre", numeric=True, minor=True),
        Column("high", _("Upper bound"), "bound__high", numeric=True),
    ],
)
