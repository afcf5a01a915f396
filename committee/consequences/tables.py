"""Every instrument's figures now and after."""

from dataclasses import replace
from typing import Any

from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from committee.consequences.models import FIGURES, Consequence, Forecast
from core.display import NOTHING, show, show_change, show_percent
from core.i18n import Message
from core.tables import Column, Filter, Table


def sides(row: Consequence, figure: str) -> tuple[str, str]:
    """A figure now and after, as text. `corridor` joins the two bounds."""

    def text(side: str) -> str:
        if figure == "corridor":
            low, high = getattr(row, f"low_{side}"), getattr(row, f"high_{side}")
            return NOTHING if low is None else f"{show(low)} – {show(high)}"
        return (show if figure == "price" else show_percent)(getattr(row, f"{figure}_{side}"))

    return text("now"), text("after")


def remarks_of(row: Consequence) -> list[str]:
    return [str(Message.from_json(each)) for each in row.remarks]


def _column(figure: str, label: Any, **options: Any) -> Column:
    def cell(row: Consequence) -> str:
        now, after = sides(row, figure)
        return now if now == after else format_html('<span class="muted">{} →</span> <b>{}</b>', now, after)

    return Column(figure, label, cell, numeric=True, exported=False, **options)


LABELS = {
    "charged": _("Margin rate"),
    "concentration": _("Concentration rate"),
    "price": _("Settlement price"),
    "corridor": _("Price corridor"),
    "default_rate": _("Default rate"),
}
CONSEQUENCES = Table(
    "consequences",
    [
        Column("instrument", _("Instrument")),
        *(_column(name, label, minor=name != "charged") for name, label in LABELS.items()),
        *(
            Column(f"{name}_{side}", f"{name}_{side}", on_page=False)
            for name in FIGURES
            for side in ("now", "after")
        ),
        Column(
            "cost",
            _("Collateral, tenge (estimate)"),
            html=lambda row: show_change(row.cost, 0),
            numeric=True,
            minor=True,
        ),
    ],
    search=["instrument"],
    filters=[
        Filter(
            "changes",
            _("Figures"),
            [("yes", _("Would change")), ("no", _("Would stay"))],
            apply=lambda rows, chosen: rows.filter(changes=chosen == "yes"),
        )
    ],
    empty=_("This market has no daily figures yet, so there is nothing to compare."),
)


def table_for(forecast: Forecast | None) -> Table:
    """Without positions there is no cost to show."""
    if forecast and forecast.cost is not None:
        return CONSEQUENCES
    return replace(CONSEQUENCES, columns=[each for each in CONSEQUENCES.columns if each.name != "cost"])
