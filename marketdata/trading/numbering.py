"""A record's day and number: what tells one that is sent again from a new one."""

import re
from collections.abc import Sequence
from typing import Any

import pandas as pd
from django.db.models import Q

from core.i18n import msg
from marketdata.importing.columns import note_unusual_days
from marketdata.reading import Findings
from marketdata.reading.problems import listed

_GROUPED = re.compile(r"\d{1,3}([\s,.']\d{3})+")
_WHOLE = re.compile(r"(\d+)[.,]0+")
_TIMED = r"^[0-9]{6}-[0-9]+$"
_FROM_THE_TIME = Q(number__contains="-") & Q(number__regex=_TIMED)  # the cheap test comes first


def numbered(
    model: Any, frame: pd.DataFrame, moment: str, ties: Sequence[str], findings: Findings
) -> pd.DataFrame:
    """Add each row's day, and a number where it has none: its time, and its rank within that second."""
    local = frame[moment].dt.tz_localize(None)
    numbers = frame["number"].map(_unformatted, na_action="ignore").astype(object)
    frame, unnumbered = frame.assign(date=local.dt.normalize(), number=numbers), numbers.isna()
    note_unusual_days(frame["date"], findings)
    if unnumbered.any():
        ranked = frame[unnumbered].assign(second=local[unnumbered].dt.floor("s")).sort_values([moment, *ties])
        rank = ranked.groupby(["instrument", "second"]).cumcount() + 1
        frame["number"] = numbers.fillna(ranked["second"].dt.strftime("%H%M%S-") + rank.astype(str))
    timed = frame["number"].astype(str).str.match(_TIMED)  # an export brings such numbers back
    _note_mixing(model.objects.filter(_FROM_THE_TIME), frame[~timed], findings)
    _note_mixing(model.objects.exclude(_FROM_THE_TIME), frame[timed], findings)
    return frame


def _unformatted(number: str) -> str:
    """A number as it was before a spreadsheet grouped its digits or gave it decimal places."""
    if _GROUPED.fullmatch(number):
        return re.sub(r"\D", "", number)
    return whole[1] if (whole := _WHOLE.fullmatch(number)) else number


def _note_mixing(stored: Any, rows: pd.DataFrame, findings: Findings) -> None:
    """Warn where the file's rows meet stored ones that are numbered in the other way."""
    if rows.empty:
        return
    days = rows["date"].dt.date
    others = stored.filter(date__range=(days.min(), days.max())).values_list("instrument__code", "date")
    if shared := sorted(set(others.distinct()) & set(zip(rows["instrument"], days, strict=True))):
        findings.note(
            msg(
                "These days get rows both with and without numbers, so a repeated record would count twice: "
                "%(days)s.",
                days=listed([f"{code} {day}" for code, day in shared], 5),
            )
        )
