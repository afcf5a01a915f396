"""The one table: every list is searched, filtered, sorted, paged and exported by this module.

Declare a `Table` once, call `table.bind(request, rows)` in a view or panel, and put the result in a template
as `{{ table }}`. Rows are a queryset, or a sequence of objects or mappings.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, Any, TypeAlias

from django.core.exceptions import FieldError
from django.core.paginator import Paginator
from django.db.models import F, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.utils.html import conditional_escape, format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from core.cells import lay_out
from core.display import NOTHING, native, show
from core.errors import InvalidInput
from core.exports import export
from core.fields import ExactDecimalField, as_number
from core.forms import day_from
from core.i18n import Message, msg

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

    Label: TypeAlias = StrOrPromise | Message

Rows: TypeAlias = "QuerySet[Any] | Sequence[Any]"


class Download(Exception):
    """Raised by `bind` when the address asks for a file; the middleware answers with it, as with Http404."""

    def __init__(self, response: HttpResponse) -> None:
        self.response = response


def reach(row: Any, path: str) -> Any:
    """Follow an ORM-style path, such as `instrument__code`, through objects and mappings."""
    if isinstance(row, Mapping) and path in row:
        return row[path]
    for name in path.split("__"):
        if row is None:
            return None
        row = row[name] if isinstance(row, Mapping) else getattr(row, name)
    return row


@dataclass(frozen=True)
class Column:
    """`name` heads the column in exports and, unless `value` gives a path or a function, is its path."""

    name: str
    label: Label
    value: str | Callable[[Any], Any] | None = None
    numeric: bool = False
    unit: Label = ""
    places: int | None = None
    link: Callable[[Any], str | None] | None = None
    html: Callable[[Any], Any] | None = None
    """What the page shows in place of the value; escaped unless it is marked safe."""
    sort: str | None = None
    """The ORM path to order by, when `value` is a function or not a field."""
    minor: bool = False
    """Left out at phone width."""
    below: bool = False
    """At phone width, goes under the row's other cells: for long text."""
    wide: bool = False
    """Keeps room for a few words on a line when the table is crowded."""
    on_page: bool = True
    exported: bool = True

    @property
    def path(self) -> str | None:
        return None if callable(self.value) else self.value or self.name

    @property
    def css(self) -> str:
        classes = {"num": self.numeric, "minor": self.minor, "below": self.below, "wide": self.wide}
        return " ".join(name for name, on in classes.items() if on)

    def read(self, row: Any) -> Any:
        return self.value(row) if callable(self.value) else reach(row, self.value or self.name)

    def cell(self, row: Any) -> SafeString:
        value = self.html(row) if self.html else self.read(row)
        text = conditional_escape(show(value, self.places))
        address = self.link(row) if self.link and text not in ("", NOTHING) else None
        return format_html('<a href="{}">{}</a>', address, text) if address else text


@dataclass(frozen=True)
class Filter:
    """A choice above the table. It matches `lookup` (by default `name`), unless `apply` narrows the rows."""

    name: str
    label: Label
    choices: Iterable[tuple[Any, Label]] | Callable[[], Iterable[tuple[Any, Label]]] = ()
    lookup: str = ""
    apply: Callable[[Any, Any], Rows] | None = None

    def options(self) -> list[tuple[str, str]] | None:
        choices = self.choices() if callable(self.choices) else self.choices
        return [(str(code), str(label)) for code, label in choices]

    def chosen(self, request: HttpRequest, key: str) -> Any:
        code = request.GET.get(key, "")
        if code and code not in dict(self.options() or ()):
            raise InvalidInput(
                msg("“%(value)s” is not one of the choices for %(name)s.", value=code, name=key)
            )
        return code

    def narrow(self, rows: Rows, chosen: Any) -> Rows:
        if self.apply:
            return self.apply(rows, chosen)
        if isinstance(rows, QuerySet):
            return rows.filter(**{self.lookup or self.name: chosen})
        return [row for row in rows if str(native(reach(row, self.lookup or self.name))) == str(chosen)]


class DayFilter(Filter):
    """A day above the table. On a queryset, `lookup` may end in `__gte` or `__lte`."""

    def options(self) -> None:
        return None

    def chosen(self, request: HttpRequest, key: str) -> date | None:
        return day_from(request, key)


@dataclass(frozen=True)
class Table:
    """`name` names the exported file. A second table on a page needs a `prefix` for its query parameters."""

    name: str
    columns: Sequence[Column]
    search: Sequence[str] | Callable[[Any, str], Rows] = ()
    """The paths in which each word is looked for, or a function that narrows the rows to one word."""
    filters: Sequence[Filter] = ()
    empty: Label = _("Nothing here yet.")
    per_page: int = 50
    counted: bool = True
    """False where counting the rows costs much more than showing a page of them."""
    keys_first: bool = False
    """True where annotations cost much: SQLite may work them out for every row before it sorts."""
    prefix: str = ""
    row_class: Callable[[Any], str] | None = field(default=None)

    def key(self, name: str) -> str:
        return f"{self.prefix}-{name}" if self.prefix else name

    def narrow(self, request: HttpRequest, rows: Rows) -> Rows:
        """The rows that the address's search and filters leave, in the order that it asks for."""
        for each in self.filters:
            if chosen := each.chosen(request, self.key(each.name)):
                rows = each.narrow(rows, chosen)
        for word in request.GET.get(self.key("q"), "").replace("\0", "").split()[:10] if self.search else ():
            rows = self.search(rows, word) if callable(self.search) else _matching(rows, self.search, word)
        wanted = request.GET.get(self.key("sort"), "")
        for column in self.columns:
            if column.name == wanted.removeprefix("-") and _can_sort(rows, column):
                return _sorted(rows, column, descending=wanted.startswith("-"))
        return rows

    def bind(self, request: HttpRequest, rows: Rows) -> BoundTable:
        """The table for this request. Raises `Download` when the address asks for a `format`."""
        rows = self.narrow(request, rows)
        if file_format := request.GET.get(self.key("format")):
            columns = [column for column in self.columns if column.exported]
            every_row = rows.iterator(chunk_size=2000) if isinstance(rows, QuerySet) else rows
            cells = ([column.read(row) for column in columns] for row in every_row)
            raise Download(export(self.name, file_format, [column.name for column in columns], cells))
        return BoundTable(self, request, rows)


class BoundTable:
    """One page of a table. `page.object_list` may be decorated with more attributes before it is shown."""

    def __init__(self, table: Table, request: HttpRequest, rows: Rows) -> None:
        self.table, self.request, self.rows = table, request, rows
        paginator, number = Paginator(rows, table.per_page), self._asked("page")
        if not table.counted:  # look only as far as the first row of the next page
            pages = int(number) if number.isdecimal() and len(number) < 8 else 1
            seen = rows[: max(pages, 1) * table.per_page + 1]
            paginator.__dict__["count"] = seen.count() if isinstance(seen, QuerySet) else len(seen)
        self.page = paginator.get_page(number)
        shown = self.page.object_list
        if table.keys_first and isinstance(rows, QuerySet) and isinstance(shown, QuerySet):
            shown = rows.filter(pk__in=list(shown.values_list("pk", flat=True)))
        self.page.object_list = list(shown)

    def address(self, **changes: object) -> str:
        """This page's query with some of the table's parameters changed."""
        query = self.request.GET.copy()
        query.pop(self.table.key("page"), None)
        for name, value in changes.items():
            query[self.table.key(name)] = str(value)
        return f"?{query.urlencode()}"

    def _heading(self, column: Column, css: str) -> dict[str, Any]:
        order = {column.name: "ascending", f"-{column.name}": "descending"}.get(self._asked("sort"), "")
        following = f"-{column.name}" if order == "ascending" else column.name
        return {
            "column": column,
            "css": css,
            "order": order,
            "address": _can_sort(self.rows, column) and self.address(sort=following),
        }

    def _asked(self, name: str) -> str:
        return self.request.GET.get(self.table.key(name), "")

    def __html__(self) -> SafeString:
        table, page = self.table, self.page
        columns = [column for column in table.columns if column.on_page]
        laid_out = [lay_out([column.cell(row) for row in page], column.css) for column in columns]
        controls = ["q", *(each.name for each in table.filters)]
        own = {table.key(name) for name in (*controls, "page")}
        context = {
            "table": table,
            "page": page,
            "anchor": table.key("table"),
            "headings": [
                self._heading(column, css) for column, (css, _cells) in zip(columns, laid_out, strict=True)
            ],
            "rows": [
                (
                    table.row_class(row) if table.row_class else "",
                    [cells[at] for _css, cells in laid_out],
                )
                for at, row in enumerate(page)
            ],
            "search": table.search and (table.key("q"), self._asked("q")),
            "filters": [
                (table.key(f.name), f.label, f.options(), self._asked(f.name)) for f in table.filters
            ],
            "narrowed": any(map(self._asked, controls)),
            "kept": [(key, value) for key, value in self.request.GET.items() if key not in own],
            "cleared": self.address(**dict.fromkeys(controls, "")),
            "previous": page.has_previous() and self.address(page=page.number - 1),
            "next": page.has_next() and self.address(page=page.number + 1),
            "downloads": [(name.upper(), self.address(format=name)) for name in ("csv", "xlsx", "json")],
        }
        return render_to_string("core/table.html", context)

    __str__ = __html__


def containing(word: str, *paths: str) -> Q:
    """Rows with `word` in any of the fields, whatever its case."""
    # SQLite folds the case of ASCII only, so Cyrillic is tried in its usual spellings.
    spellings = {word} if word.isascii() else {word, word.lower(), word.upper(), word.capitalize()}
    return Q(*((f"{path}__icontains", each) for path in paths for each in spellings), _connector=Q.OR)


def _matching(rows: Rows, paths: Sequence[str], word: str) -> Rows:
    if isinstance(rows, QuerySet):
        return rows.filter(containing(word, *paths))
    return [
        row
        for row in rows
        if any(word.casefold() in str(reach(row, path) or "").casefold() for path in paths)
    ]


def _field(rows: QuerySet[Any], column: Column) -> Any:
    path = column.sort or column.path
    try:
        return rows.query.chain().resolve_ref(path).output_field if path else None
    except FieldError:
        return None


def _can_sort(rows: Rows, column: Column) -> bool:
    return _field(rows, column) is not None if isinstance(rows, QuerySet) else column.exported


def _sorted(rows: Rows, column: Column, *, descending: bool) -> Rows:
    """Missing values come last in both directions."""
    if isinstance(rows, QuerySet):
        path = column.sort or column.path or ""
        key = as_number(path) if isinstance(_field(rows, column), ExactDecimalField) else F(path)
        ties = rows.query.order_by or ("pk",)
        return rows.order_by(key.desc(nulls_last=True) if descending else key.asc(nulls_last=True), *ties)

    def rank(pair: tuple[Any, Any]) -> tuple[bool, Any]:
        is_number = isinstance(pair[0], Decimal | float | int)
        return (not is_number, pair[0] if is_number else str(pair[0]).casefold())

    pairs = [(native(column.read(row)), row) for row in rows]
    present = sorted((pair for pair in pairs if pair[0] is not None), key=rank, reverse=descending)
    return [row for _value, row in present] + [row for value, row in pairs if value is None]
