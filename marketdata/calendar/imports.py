from dataclasses import replace

from core.i18n import msg
from marketdata.calendar.models import CalendarAmendment
from marketdata.importing.columns import DATE
from marketdata.importing.declaring import ImportKind
from marketdata.reading import Column, Layout, Type

CALENDAR = ImportKind(
    "calendar",
    msg("Calendar amendments"),
    Layout(
        (
            replace(DATE, help=msg("The day to open or close."), example="2024-05-08"),
            Column(
                "trading",
                Type.YES_NO,
                synonyms=("is trading", "торги", "рабочий день", "сауда"),
                help=msg("Whether the Exchange trades on that day."),
                example="no",
            ),
            Column("reason", max_length=200, help=msg("Why."), example="Day off moved by the Government"),
        ),
        key=("date",),
    ),
    help=msg("Days that differ from Kazakhstan's working days."),
    model=CalendarAmendment,
)
