"""What a calculation is given: the file, the parameters, the day and the calendar."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from core.errors import InvalidInput
from core.i18n import Message, msg
from marketdata.formulas.calendar import TradingCalendar, as_days
from marketdata.formulas.series import EXCHANGE, Panel, build_panel, jumps
from marketdata.reading import Layout, Table, load_file, options_from_arguments, read_table
from marketdata.reading.options import split_assignment
from marketdata.reading.prices import PRICES
from marketdata.reading.problems import listed
from riskparams.catalogue import CATALOGUE, Value, check_relations, defaults, parameter

_MOST_JUMPS = 20


@dataclass(frozen=True)
class Prices:
    """A file of prices, up to the day of the calculation."""

    rows: pd.DataFrame
    calendar: TradingCalendar
    as_of: date
    panel: Panel
    """The Exchange's own series, from the first row to `as_of`."""


class Request:
    """One command line. `arguments` holds every parsed flag, a calculation's own included."""

    def __init__(self, arguments: Mapping[str, Any], note: Callable[[Message], None]) -> None:
        self.arguments = arguments
        self.note = note
        """Tell the user something, on standard error."""
        self.options = options_from_arguments(arguments)
        self.as_of: date | None = arguments["as_of"]
        """The `--as-of` day, if it was given."""
        self.chosen = _parse_settings(arguments["set"] or ())
        """The values given with `--set`."""
        self._values = defaults() | self.chosen
        self._used: set[str] = set()
        check_relations(self._values)

    def value(self, name: str) -> Value | None:
        """A parameter as people see it: from `--set`, else its default, else None."""
        self._used.add(CATALOGUE[name].name)
        return self._values.get(name)

    def number(self, name: str, default: float | None = None) -> float:
        """A parameter as formulas take it. `default` stands in where the catalogue has none."""
        if (value := self.value(name)) is not None:
            return CATALOGUE[name].to_formula(value)
        if default is None:
            raise InvalidInput(msg("Give a value for %(name)s: --set %(name)s=VALUE.", name=name))
        return default

    def unused(self) -> list[str]:
        """The parameters that were set and never read."""
        return sorted(self.chosen.keys() - self._used)

    def read(self, layout: Layout) -> Table:
        """The file, narrowed by `--instrument`. The reader's notes are passed on."""
        table = read_table(load_file(self.arguments["file"]), layout, self.options)
        for note in table.notes:
            self.note(note)
        return table

    def until_as_of(self, frame: pd.DataFrame, column: str = "date") -> pd.DataFrame:
        """The rows whose date or time in `column` is not after `--as-of`."""
        if self.as_of is None:
            return frame
        days = as_days(frame[column].dt.tz_localize(None))
        if days.min() > np.datetime64(self.as_of):
            raise InvalidInput(
                msg(
                    "The file has no rows on or before %(day)s. It starts on %(first)s.",
                    day=self.as_of,
                    first=days.min().item(),
                )
            )
        return frame[days <= np.datetime64(self.as_of)]

    def calendar(self, dates: Any) -> TradingCalendar:
        """The calendar that `--calendar` names, given the file's dates."""
        return TradingCalendar.named(self.arguments["calendar"], dates)

    def prices(self, *, exchange_only: bool = False) -> Prices:
        """The file as prices. A series that nothing names takes the name of the file.

        A calculation that follows only the Exchange's prices refuses a file that has none.
        """
        name = Path(self.arguments["file"]).stem.strip("-") or "series"
        columns = [
            replace(column, if_absent=name) if column.name == "instrument" else column
            for column in PRICES.columns
        ]
        table = self.read(replace(PRICES, columns=columns))
        # One instrument of many gets the same figures as it does among them.
        dates = as_days(pd.concat([table.frame["date"], table.unpicked["date"]]))
        calendar, last = self.calendar(dates), dates.max().item()
        as_of = self.as_of or last
        rows = self.until_as_of(table.frame)
        if exchange_only and not (rows["venue"] == EXCHANGE).any():
            raise InvalidInput(
                msg(
                    "Only prices of the venue %(exchange)s count here, and the file has: %(venues)s.",
                    exchange=EXCHANGE,
                    venues=listed(sorted(set(rows["venue"])), 5),
                )
            )
        panel = build_panel(rows, calendar, end=as_of)
        if not panel.traded.any() and (rows["venue"] == EXCHANGE).all():
            raise InvalidInput(
                msg("No row is dated on a trading day. With --calendar data, every date of the file trades.")
            )
        if calendar.on_or_before(as_of) > last:
            self.note(msg("The file ends on %(last)s. Later days repeat its last prices.", last=last))
        self._note_oddities(panel)
        return Prices(rows, calendar, as_of, panel)

    def _note_oddities(self, panel: Panel) -> None:
        if len(panel.left_out):
            self.note(
                msg(
                    "Rows left out because they are dated on non-trading days: %(count)s (%(days)s). "
                    "With --calendar data, every date of the file trades.",
                    count=len(panel.left_out),
                    days=listed(np.unique(as_days(panel.left_out["date"])).tolist(), 5),
                )
            )
        found = jumps(panel)
        for jump in found.head(_MOST_JUMPS).to_dict("records"):
            self.note(
                msg(
                    "%(code)s moved from %(before)s to %(after)s on %(day)s. "
                    "If that is a split, adjust the prices.",
                    code=jump["instrument"],
                    before=f"{jump['before']:.10g}",
                    after=f"{jump['after']:.10g}",
                    day=jump["date"].date(),
                )
            )
        if len(found) > _MOST_JUMPS:
            self.note(msg("Further jumps not listed: %(count)s.", count=len(found) - _MOST_JUMPS))


def _parse_settings(assignments: Iterable[str]) -> dict[str, Value]:
    return {name: parameter(name).parse(text) for name, text in map(split_assignment, assignments)}
