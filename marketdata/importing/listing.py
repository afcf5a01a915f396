"""What the tables of imported rows share. Their exports have the columns of the matching file."""

from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from core.access import Permission, request_permissions
from core.display import show
from core.tables import Column, DayFilter, reach

DATE = Column("date", _("Date"))
INSTRUMENT = Column(
    "instrument",
    _("Instrument"),
    "instrument__code",
    link=lambda row: reverse("instruments:detail", args=[reach(row, "instrument__code")]),
)
SOURCE = Column(
    "import",
    _("Import"),
    "source_id",
    numeric=True,
    minor=True,
    exported=False,
    html=lambda row: str(reach(row, "source_id") or ""),
    link=lambda row: reverse("imports:detail", args=[reach(row, "source_id")]),
)


def period() -> list[DayFilter]:
    """Filters for the first and the last day."""
    return [
        DayFilter("from", _("From"), lookup="date__gte"),
        DayFilter("to", _("To"), lookup="date__lte"),
    ]


def price_column(name: str, label: Any, **options: Any) -> Column:
    """A number with all of its decimal places, and at least two, so that a column of them lines up."""

    def text(row: Any) -> str:
        value = reach(row, name)
        return show(value, 2 if value is not None and round(value, 2) == value else None)

    return Column(name, label, numeric=True, html=text, **options)


def choice_column(name: str, label: Any, choices: Any, **options: Any) -> Column:
    """A column that shows a choice's label and exports its code."""
    return Column(name, label, html=lambda row: choices(reach(row, name)).label, **options)


def staff_links(request: HttpRequest, kind: str, *others: tuple[str, Any]) -> list[tuple[str, Any]]:
    """The buttons above a table, for those who may edit: its import, and `others`."""
    if Permission.EDIT_MARKET_DATA not in request_permissions(request):
        return []
    return [(f"{reverse('imports:new')}?kind={kind}", _("Import a file")), *others]
