"""How a published day differs from the one before it."""

from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import OuterRef, Subquery
from django.db.models.functions import NullIf
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from audit.runs import figures
from audit.runs.figures import Change
from audit.runs.models import Run
from core.display import show_change
from core.fields import as_number
from core.tables import BoundTable, Column
from public.corrections import marks
from public.daily.standing import corrected
from riskparams.daily.queries import market_runs
from riskparams.daily.sheets import Sheet
from riskparams.daily.storing import TABLES
from riskparams.safeguards.queries import corrections_of

_COMPARED = {
    "figures": ("price", "margin_rate"),
    "bounds": ("low", "high"),
    "terms": ("rise", "fall"),
    "default_rates": ("rate",),
}


def day_before(run: Run) -> Run | None:
    """The market's previous published day."""
    return market_runs(run.market, published=True).filter(as_of__lt=run.as_of).first()


def difference(change: Change) -> Decimal | None:
    return None if change.before is None or change.after is None else change.after - change.before


def percent(change: Change) -> Decimal | None:
    """The difference in percent of the earlier figure."""
    moved = difference(change)
    return round(100 * moved / abs(change.before), 2) if change.before and moved is not None else None


def day_changes(run: Run) -> list[Change]:
    """Between the two mornings: margin rates by points, and then the other figures by percent."""
    earlier = day_before(run)
    found = (
        figures.compare(*(figures.stored([each], ["figures"]) for each in (earlier, run))) if earlier else []
    )

    def size(change: Change) -> tuple[bool, Decimal]:
        is_margin = change.figure == "margin_rate"
        return is_margin, abs((difference if is_margin else percent)(change) or Decimal(0))

    return sorted(found, key=size, reverse=True)


class Largest(NamedTuple):
    margins: list[Change]
    prices: list[tuple[Change, str]]
    risen: int
    fallen: int


def largest(run: Run, most: int) -> Largest:
    moved = [each for each in day_changes(run) if difference(each)]
    margins, prices = ([each for each in moved if each.figure == name] for name in ("margin_rate", "price"))
    risen = sum((difference(each) or 0) > 0 for each in margins)
    shown = [(each, show_change(percent(each), 1)) for each in prices[:most] if percent(each)]
    return Largest(margins[:most], shown, risen, len(margins) - risen)


def compared_table(request: HttpRequest, sheet: Sheet, run: Run, earlier: Run | None) -> BoundTable:
    """The sheet, with the previous morning's value and the change beside its main figures.

    A file has them last, so that its released columns keep their places.
    """
    table, rows = sheet.table(run, public=True), corrected(sheet.rows([run]))
    results = next(each for each in TABLES.values() if each.model is rows.model)
    names = [column.name for column in table.columns if column.name in _COMPARED[results.name]]
    found: dict[tuple[Any, ...], Change] = {}

    def compare(only: dict[str, Any]) -> None:
        before = results.rows_of(earlier) if earlier else rows.none()
        sets = ({results.name: results.read(each.filter(**only))} for each in (before, sheet.rows([run])))
        found.update(
            {(*each.key, each.figure): each for each in figures.pairs(*sets) if each.figure in names}
        )

    def change_of(row: Any, name: str) -> Change:
        key = (row.instrument.code if part == "instrument" else getattr(row, part) for part in results.key)
        return found[(*key, name)] if getattr(row, name) is not None else Change("", (), name, None, None)

    def added(name: str) -> list[Column]:
        sort = f"{name}_change" if results.name == "figures" else None
        in_percent = name == "price"
        return [
            Column(
                f"{name}_previous",
                _("Previous"),
                lambda row: change_of(row, name).before,
                numeric=True,
                minor=True,
            ),
            Column(
                f"{name}_change",
                _("Change"),
                lambda row: difference(change_of(row, name)),
                numeric=True,
                unit="%" if in_percent else "",
                html=lambda row: show_change((percent if in_percent else difference)(change_of(row, name))),
                sort=sort,
                minor=name != "margin_rate",
            ),
        ]

    columns = [
        *(
            each
            for column in table.columns
            for each in (
                column,
                *(
                    replace(more, exported=False)
                    for more in added(column.name)
                    if column.name in names and more.name != "price_previous"
                ),
            )
        ),
        *(replace(more, on_page=False) for name in names for more in added(name)),
        marks.SHOWN if corrections_of(run.as_of, list(TABLES)).exists() else marks.EXPORTED,
    ]
    if request.GET.get("format"):
        compare({})
    bound = replace(table, columns=columns).bind(
        request, _sortable(rows, earlier) if results.name == "figures" else rows
    )
    compare({"instrument__in": {row.instrument_id for row in bound.page.object_list}} if results.ids else {})
    return bound


def _sortable(rows: Any, earlier: Run | None) -> Any:
    """Lets the database order by a change. These floats are never shown."""
    before = rows.model.objects.filter(run=earlier, instrument=OuterRef("instrument"), revision=0)
    old = {name: Subquery(before.values(number=as_number(name))) for name in _COMPARED["figures"]}
    return rows.alias(
        price_change=as_number("price") / NullIf(old["price"], 0.0),
        margin_rate_change=as_number("margin_rate") - old["margin_rate"],
    )
