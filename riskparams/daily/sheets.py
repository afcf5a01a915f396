"""A run's results as tables, for staff and for the public. Numbers link to their explanations."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from audit.runs.models import Run
from core.display import badge, show
from core.errors import InvalidInput
from core.i18n import Message, msg
from core.tables import BoundTable, Column, Filter, Table
from riskparams.catalogue import Market
from riskparams.daily import queries
from riskparams.daily.moves import MOVES, move
from riskparams.daily.results import Bound, BoundKind, Counterparty, Quoted
from valuation.formulas.swap_day import tenor_subject

Subject = Callable[[Any], str]


@dataclass(frozen=True)
class Sheet:
    """One table of a day. `subject` names the explanation of a row's numbers."""

    name: str
    label: Message
    rows: Callable[[Sequence[Run]], QuerySet[Any]]
    columns: Sequence[Column]
    subject: Subject
    markets: Sequence[str] = tuple(Market)
    """The markets that can have such rows."""
    only: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Columns that only some markets fill."""
    filters: Sequence[Filter] = ()
    by_instrument: bool = True

    def columns_for(self, market: str, *, public: bool) -> list[Column]:
        """The columns that a market fills."""
        return [
            column if not column.numeric or column.name in _COUNTS else self._explained(column, public)
            for column in self.columns
            if market in self.only.get(column.name, [market])
        ]

    def bind(self, request: HttpRequest, run: Run, *, public: bool) -> BoundTable:
        """The run's rows in force."""
        return self.table(run, public=public).bind(request, self.rows([run]))

    def table(self, run: Run, *, public: bool) -> Table:
        columns, search = self.columns_for(run.market, public=public), []
        if self.by_instrument:
            link, search = public_page if public else staff_page, ["instrument__code", "instrument__isin"]
            columns.insert(0, Column("instrument", _("Instrument"), "instrument__code", link=link))
        name, empty = f"{run.market}-{self.name}-{run.as_of}", _("This day has no such figures.")
        return Table(name, [*_DATES, *columns], search, self.filters, empty)

    def _explained(self, column: Column, public: bool) -> Column:
        def link(row: Any) -> str:
            kind = getattr(row, "kind", "")
            is_corridor = kind in (BoundKind.PRICE, BoundKind.REPO, BoundKind.SWAP)
            at = f"{kind}_corridor" if is_corridor else kind or column.name
            if public:
                address = reverse("public_why:day", args=[row.run.market, row.run.as_of, self.subject(row)])
                return f"{address}?day_version={row.run.version}&at={at}"
            name = (
                "corridor_revision" if column.name.startswith(("corridor_", "rise_", "fall_")) else "revision"
            )
            if column.name not in _NEVER_SHIFTED and (revision := getattr(row, name, 0)):
                return reverse("shifts:why", args=[row.run_id, revision, _code(row)])
            return f"{reverse('explain:run', args=[row.run_id, self.subject(row)])}?at={at}"

        return replace(column, link=link)


def staff_page(row: Any) -> str:
    """The staff's page of the row's instrument."""
    return str(row.instrument.get_absolute_url())


def public_page(row: Any) -> str:
    """The public page of the row's instrument."""
    return reverse("public_daily:instrument", args=[row.instrument.code])


def unit_of(row: Any) -> str:
    """What a price or a bound is measured in."""
    if row.unit == Quoted.MONEY:
        return str(row.currency)
    label = str(Quoted(row.unit).label)
    return f"{row.currency}, {label}" if row.unit == Quoted.RATE else label


def _number(name: str, label: Any, unit: Any = "", *, minor: bool = False) -> Column:
    return Column(name, label, numeric=True, unit=unit, minor=minor)


def _aligned(column: Column) -> Column:
    """Rates are stored without trailing zeros, and read better down a column with four places at least."""

    def padded(row: Any) -> str:
        value = column.read(row)
        is_rate = value is not None and getattr(row, "unit", Quoted.RATE) == Quoted.RATE
        return show(value, max(4, -value.as_tuple().exponent) if is_rate else None)

    return replace(column, html=padded)


def _shifted(revision: int | None) -> str:
    return badge(gettext("shifted"), "warn") if revision else ""


def _code(row: Any) -> str:
    return str(row.instrument.code)


def _bound_subject(row: Any) -> str:
    """A key tenor explains what ends on its day, but for the stock market's price corridors."""
    by_tenor = row.tenor and (row.kind != BoundKind.PRICE or row.run.market == Market.FX)
    return tenor_subject(_code(row), row.tenor) if by_tenor else _code(row)


def _bounds(*kinds: BoundKind) -> Callable[[Sequence[Run]], QuerySet[Bound]]:
    return lambda runs: queries.with_tenor(queries.bounds_in_force(runs).filter(kind__in=kinds))


_COUNTS = ("days", "opens_in", "tenor")
_NEVER_SHIFTED = ("price", "rate", "concentration_rate", "opening_price")
_DATES = (
    Column("date", _("Date"), "run__as_of", on_page=False),
    Column("applies_on", _("Applies on"), "run__applies_on", on_page=False),
)
_UNIT = (
    Column("measure", _("Unit"), unit_of, exported=False),
    Column("currency", _("Currency"), on_page=False),
    Column("unit", _("Unit"), on_page=False),
)
_SHIFTED = Column("revision", _("Shifts"), html=lambda row: _shifted(row.revision), minor=True)
_ENDS = (
    _number("low", _("Lower bound")),
    _number("centre", _("Centre"), minor=True),
    _number("high", _("Upper bound")),
)
_KIND = Column("kind", _("Kind"), html=Bound.get_kind_display)
_CURRENCY = Filter(
    "currency", _("Currency"), lambda: [(code, code) for code in queries.currencies()], lookup="currency"
)
_RANGES = (BoundKind.RANGE_1, BoundKind.RANGE_2, BoundKind.INTEREST_1, BoundKind.INTEREST_2)
_STOCK, _FX, _SPOT = [Market.STOCK], [Market.FX], [Market.STOCK, Market.FX]

FIGURES = Sheet(
    "figures",
    msg("Margin rates"),
    queries.figures_in_force,
    [
        _number("price", _("Price")),
        *(replace(column, minor=True) for column in _UNIT),
        _number("margin_rate", _("Margin rate"), "%"),
        _number("concentration_rate", _("Concentration rate"), "%", minor=True),
        replace(_number("min_margin_rate", _("Minimum margin rate"), "%"), on_page=False),
        _number("corridor_low", _("Corridor from")),
        _number("corridor_high", _("Corridor to")),
        *(
            replace(_number(f"range_{level}_{end}", ""), on_page=False)
            for level in (1, 2)
            for end in ("low", "high")
        ),
        _number("default_rate", _("Default rate"), "%", minor=True),
        replace(_SHIFTED, value="corridor_revision", html=lambda row: _shifted(row.corridor_revision)),
    ],
    _code,
    only={"default_rate": _STOCK},
)
SHEETS = {
    sheet.name: sheet
    for sheet in (
        FIGURES,
        Sheet(
            "ranges",
            msg("Risk ranges"),
            _bounds(*_RANGES),
            [_KIND, _number("days", _("Days")), *_UNIT, _ENDS[0], _ENDS[2], _SHIFTED],
            _bound_subject,
            filters=[Filter("kind", _("Kind"), [(kind.value, kind.label) for kind in _RANGES])],
        ),
        Sheet(
            "rise-and-fall",
            msg("Rates of rise and fall"),
            queries.figures_in_force,
            [
                _number("price", _("Central rate")),
                *(
                    Column(name, label, partial(move, name), numeric=True, unit="%")
                    for name, label in MOVES.items()
                ),
            ],
            _code,
            _FX,
        ),
        Sheet(
            "price-corridors",
            msg("Price corridors"),
            _bounds(BoundKind.PRICE),
            [_number("days", _("Days to settlement")), *_UNIT, *_ENDS, _SHIFTED],
            _bound_subject,
            filters=[_CURRENCY],
        ),
        Sheet(
            "rate-corridors",
            msg("Repo and swap corridors"),
            _bounds(BoundKind.REPO, BoundKind.SWAP),
            [
                _number("opens_in", _("Days to opening")),
                _number("days", _("Days to closing")),
                *_UNIT,
                *map(_aligned, _ENDS),
                _number("opening_price", _("Opening price"), minor=True),
                _SHIFTED,
            ],
            _bound_subject,
            _SPOT,
            {"opening_price": _STOCK},
            [_CURRENCY],
        ),
        Sheet(
            "interest-risk",
            msg("Interest-rate risk"),
            queries.terms_in_force,
            [
                _number("tenor", _("Tenor, days")),
                _number("days", _("Days to closing"), minor=True),
                _aligned(_number("rate", _("Rate"), "%")),
                _number("rise", _("Risk of a rise"), "%"),
                _number("fall", _("Risk of a fall"), "%"),
                _number("concentrated_rise", _("Rise, at concentration"), "%", minor=True),
                _number("concentrated_fall", _("Fall, at concentration"), "%", minor=True),
                _SHIFTED,
            ],
            lambda row: tenor_subject(_code(row), row.tenor),
            only={"concentrated_rise": _FX, "concentrated_fall": _FX, "tenor": _SPOT, "rate": _SPOT},
        ),
        Sheet(
            "default-rates",
            msg("Default rates"),
            queries.default_rates,
            [
                Column("currency", _("Currency")),
                Column(
                    "counterparty",
                    _("Counterparty"),
                    html=lambda row: row.counterparty and Counterparty(row.counterparty).label,
                ),
                _number("rate", _("Default rate"), "%"),
            ],
            lambda row: ":".join(filter(None, (row.currency, row.counterparty))),
            _SPOT,
            {"counterparty": _FX},
            by_instrument=False,
        ),
    )
}


def history_table(code: str, market: str, *, public: bool) -> Table:
    """One instrument's figures, a row a day."""
    columns = [_DATES[0], replace(_DATES[1], on_page=True), *FIGURES.columns_for(market, public=public)]
    return Table(f"daily-{code}", columns, prefix="daily", per_page=10, keys_first=True)


def sheets_of(market: str) -> list[Sheet]:
    """The tables that a market has."""
    return [sheet for sheet in SHEETS.values() if market in sheet.markets]


def sheet_from(request: HttpRequest) -> Sheet:
    """The table that the address asks for in `table`."""
    name = request.GET.get("table") or FIGURES.name
    if name not in SHEETS:
        raise InvalidInput(
            msg("“%(value)s” is not one of the choices for %(name)s.", value=name, name="table")
        )
    return SHEETS[name]
