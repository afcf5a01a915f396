"""Turning a market's calculated frames into published rows.

A market's run is of the kind `daily.<market>`, and gives `DailyResults`. A frame's columns are the fields of
its model, and those that give a price's decimal places. Any other column is an error. A number that is left
out, or NaN, is stored empty, and a row that lacks a required number is not stored.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from audit.runs.models import Run
from audit.runs.services import Computed, store
from audit.runs.tables import Columns, ResultTable
from audit.trail.services import action
from audit.writers.locks import Lock
from core.access import Actor, Permission
from core.fields import ExactDecimalField
from core.i18n import Message, msg
from core.numbers import Bools, Floats, Ints
from marketdata.instruments.queries import ids_by_code
from riskparams.catalogue import Market
from riskparams.daily.declaring import Day
from riskparams.daily.fields import PriceField, QuotedField, RateField
from riskparams.daily.queries import run_kind
from riskparams.daily.results import Bound, DefaultRate, Figures, Quoted, TermRate
from valuation.formulas.rounding import round_prices

MOST_PLACES = 6
_DEFAULTS: dict[str, Any] = {"unit": Quoted.MONEY.value, "days": 0, "opens_in": 0, "counterparty": ""}


def _table(name: str, label: Message, model: Any, key: tuple[str, ...], **figures: Message) -> ResultTable:
    def columns(results: Mapping[str, Any]) -> Columns:
        return published_columns(name, results[name]) if name in results and len(results[name]) else {}

    kinds, ids = tuple(map(run_kind, Market)), ids_by_code if "instrument" in key else None
    return ResultTable(name, label, model, kinds=kinds, key=key, figures=figures, columns=columns, ids=ids)


TABLES = {
    table.name: table
    for table in (
        _table(
            "figures",
            msg("Prices and margin rates"),
            Figures,
            ("instrument",),
            price=msg("Price"),
            margin_rate=msg("Margin rate"),
            concentration_rate=msg("Concentration rate"),
            default_rate=msg("Default rate"),
        ),
        _table(
            "terms",
            msg("Interest-rate risk"),
            TermRate,
            ("instrument", *TermRate.KEY),
            rate=msg("Rate"),
            rise=msg("Risk of a rise"),
            fall=msg("Risk of a fall"),
            concentrated_rise=msg("Risk of a rise, over the limit"),
            concentrated_fall=msg("Risk of a fall, over the limit"),
        ),
        _table(
            "bounds",
            msg("Ranges and corridors"),
            Bound,
            ("instrument", *Bound.KEY),
            low=msg("Lower bound"),
            centre=msg("Centre"),
            high=msg("Upper bound"),
            opening_price=msg("Opening price"),
        ),
        _table(
            "default_rates",
            msg("Default rates"),
            DefaultRate,
            ("currency", "counterparty"),
            rate=msg("Default rate"),
        ),
    )
}


@action(Permission.RUN_CALCULATIONS, bulk=Lock.RESULTS)
def store_day(actor: Actor, day: Day, market: Market, computed: Computed[Any]) -> Run:
    """Store a market's run and its rows together."""
    run = store(
        actor, computed, market=market, as_of=day.date, applies_on=day.applies_on, known_at=day.known_at
    )
    write_rows(run, computed.results)
    return run


def write_rows(run: Run, results: Mapping[str, Any], revision: int = 0) -> None:
    """Insert the frames' rows, inside an action. A shift passes only what it changes, as a new `revision`."""
    for table in TABLES.values():
        table.write(run, table.columns(results), **({"revision": revision} if table.is_revised else {}))


def published_columns(table: str, frame: pd.DataFrame) -> Columns:
    """A frame's columns as its table holds them: decimals as text, rates in percent."""
    fields = {field.name: field for field in TABLES[table].model._meta.fields}
    places = {field.places for field in fields.values() if isinstance(field, PriceField)}
    if unknown := sorted(set(frame.columns) - fields.keys() - places):
        raise ValueError(f"The daily table {table!r} has no column {', '.join(map(repr, unknown))}")
    numbers = [name for name, field in fields.items() if isinstance(field, ExactDecimalField)]
    required = [name for name in numbers if not fields[name].null]
    frame = frame[np.isfinite(frame[required].to_numpy(float)).all(axis=1)]
    columns = {}
    for name, field in fields.items():
        if name in frame and name in numbers:
            columns[name] = _in_unit(field, frame)
        elif name in _DEFAULTS:
            given = frame[name].fillna(_DEFAULTS[name]) if name in frame else [_DEFAULTS[name]] * len(frame)
            columns[name] = _of_type(type(_DEFAULTS[name]), given)
        elif name in frame:
            columns[name] = frame[name].tolist()
    return columns


def _of_type(kind: type, values: Any) -> list[Any]:
    positions, distinct = pd.factorize(np.asarray(values))
    return np.array(list(map(kind, distinct.tolist())), dtype=object)[positions].tolist()


def _in_unit(field: ExactDecimalField, frame: pd.DataFrame) -> list[str | None]:
    in_percent = np.full(len(frame), isinstance(field, RateField))
    if isinstance(field, RateField):
        return _as_text(frame[field.name], in_percent, None)
    if not isinstance(field, PriceField):
        raise TypeError(f"{field} states no unit: make it a RateField, a PriceField or a QuotedField")
    if isinstance(field, QuotedField) and "unit" in frame:
        in_percent = np.asarray(frame["unit"] == Quoted.RATE.value)
    return _as_text(frame[field.name], in_percent, frame.get(field.places))


def _as_text(column: pd.Series, in_percent: Bools, places: pd.Series | None) -> list[str | None]:
    """A price with `places` keeps its trailing zeros; anything else has up to six places and drops them."""
    given = np.full(len(column), np.nan) if places is None else places.to_numpy(float)
    fixed = ~np.isnan(given) & ~in_percent
    digits: Ints = np.where(fixed, given, MOST_PLACES).astype(np.int64)
    values = column.to_numpy(float) * np.where(in_percent, 100, 1)
    known = np.isfinite(values)
    rounded = round_prices(np.where(known, values, 0), digits)
    texts = np.full(len(column), None, dtype=object)
    for count in np.unique(digits[known & fixed]).tolist():
        rows = known & fixed & (digits == count)
        texts[rows] = _formatted(rounded[rows], f"{{:.{count}f}}".format)
    rows = known & ~fixed
    texts[rows] = _formatted(rounded[rows], lambda value: f"{value:.{MOST_PLACES}f}".rstrip("0").rstrip("."))
    return texts.tolist()


def _formatted(values: Floats, write: Callable[[float], str]) -> NDArray[np.object_]:
    """Each distinct value is written once. They are told apart by their bits, so that -0 is not 0."""
    positions, distinct = pd.factorize(values.view(np.int64))
    return np.array(list(map(write, distinct.view(float).tolist())), dtype=object)[positions]
