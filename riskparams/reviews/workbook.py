"""A quarterly calculation as a workbook of live Excel formulas, which anyone can audit without our code.

The first sheet holds the parameters and the results, each in a named cell; every sample has a sheet of its
own. No cell stores the result of its formula, so what a reader sees is what the spreadsheet worked out.
"""

import io
import math
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from core.i18n import Message, msg
from riskparams.catalogue import CATALOGUE, Unit
from riskparams.formulas.volatility import LONG_HISTORY_DAYS, Fundamentals

FIRST_ROW = 2
"""Of a sample's days, under the heading."""
Formula = Callable[[int], str | None]
"""A cell's formula, given its row's number; None leaves the cell empty."""


def rounded_up(expression: str) -> str:
    """`up(expression, 1)`, forgiving float noise as `core.numbers.up` does."""
    return f"ROUNDUP(MAX({expression}-1E-9,0),0)"


class Book:
    """One subject's workbook. `stored` results and `overrides` are in people's units, by parameter."""

    def __init__(
        self,
        title: str,
        fundamentals: Fundamentals,
        stored: Mapping[str, Decimal | None],
        overrides: Mapping[str, Decimal],
    ) -> None:
        self.fundamentals, self.stored, self.overrides = fundamentals, stored, overrides
        self._file = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._file, {"in_memory": True})
        self._names: set[str] = set()
        self._row, self._samples = 4, 0
        self._summary = self._book.add_worksheet(str(msg("Summary")))
        self._summary.set_column(0, 0, 58)
        self._summary.set_column(1, 3, 26)
        self._summary.write_string(0, 0, title, self.style(bold=True, font_size=14))
        hint = msg(
            "Shaded cells are inputs. If the other cells are empty, enable editing so that they calculate."
        )
        self._summary.write_string(1, 0, str(hint))
        for at, label in enumerate(
            (msg("Step"), msg("Value"), msg("Name in formulas"), msg("Stored in kaserisk"))
        ):
            align = "right" if at % 2 else "left"
            self._summary.write_string(3, at, str(label), self.style(bold=True, bottom=1, align=align))

    def style(self, **options: Any) -> Any:
        return self._book.add_format(options)

    def given(self, name: str, label: Message, value: float | None, *, percent: bool = False) -> str:
        """An input cell, written once however often it is asked for. Returns its name."""
        if name not in self._names:
            shaded = self.style(bg_color="#FDF1D8", num_format="0.00%" if percent else "General")
            self._summary.write(self._line(name, label), 1, value, shaded)
        return name

    def parameter(self, name: str, value: float | None = None) -> str:
        """A catalogue parameter in formula units; a fundamental one needs no `value`."""
        value = getattr(self.fundamentals, name) if value is None else value
        return self.given(
            name, CATALOGUE[name].label, float(value), percent=CATALOGUE[name].unit is Unit.PERCENT
        )

    def step(self, name: str, label: Message, formula: str, *, percent: bool = False) -> str:
        """An intermediate value. Returns its name."""
        if name not in self._names:
            style = self.style(num_format="0.0000%" if percent else "General", align="right")
            self._summary.write_formula(self._line(name, label), 1, f"={formula}", style, "")
        return name

    def alpha(self) -> str:
        confidence = self.parameter("confidence")
        return self.step("alpha", msg("Normal quantile of the confidence level"), f"NORMSINV({confidence})")

    def result(self, name: str, formula: str) -> str:
        """A parameter's value by `formula`, the override if there is one, and what applies, in bold."""
        definition = CATALOGUE[name]
        percent, label, override = definition.unit is Unit.PERCENT, definition.label, self.overrides.get(name)
        self.step(f"{name}_calculated", msg("%(name)s: calculated", name=label), formula, percent=percent)
        typed = None if override is None else definition.to_formula(override)
        self.given(f"{name}_override", msg("%(name)s: override", name=label), typed, percent=percent)
        bold = self.style(bold=True, top=1, num_format="0.00%" if percent else "#,##0", align="right")
        row = self._line(name, label, self.style(bold=True, top=1))
        applies = f"=IF(ISNUMBER({name}_override),{name}_override,{name}_calculated)"
        self._summary.write_formula(row, 1, applies, bold, "")
        if (stored := self.stored.get(name)) is not None:
            self._summary.write_number(row, 3, definition.to_formula(stored), bold)
        self._row += 1
        return name

    def sample(self, label: Message, days: Sequence[date]) -> "Sample":
        """A new sheet with a row for each day."""
        self._samples += 1
        sheet = self._book.add_worksheet(str(msg("Sample %(number)s", number=self._samples)))
        sheet.freeze_panes(1, 1)
        self._summary.write_string(self._row + 1, 0, f"{label} ({sheet.name})", self.style(bold=True))
        self._row += 2
        return Sample(self, sheet, self._samples, days)

    def close(self) -> bytes:
        self._book.close()
        return self._file.getvalue()

    def _line(self, name: str, label: Message, style: Any = None) -> int:
        self._names.add(name)
        self._summary.write_string(self._row, 0, str(label), style)
        self._summary.write_string(self._row, 2, name, self.style(font_color="#566170", indent=1))
        self._row += 1
        self._book.define_name(name, f"='{self._summary.name}'!$B${self._row}")
        return self._row - 1


class Sample:
    """One series on a sheet of its own, built a column at a time. Each method returns its column's letter."""

    def __init__(self, book: Book, sheet: Any, number: int, days: Sequence[date]) -> None:
        self.book, self.sheet, self.number = book, sheet, number
        self.rows = range(FIRST_ROW, FIRST_ROW + len(days))
        self._columns = 0
        letter, style = self._head(msg("Date")), book.style(num_format="yyyy-mm-dd")
        for row, day in zip(self.rows, days, strict=True):
            sheet.write_datetime(f"{letter}{row}", day, style)

    @property
    def next_letter(self) -> str:
        return str(xl_col_to_name(self._columns))

    def data(self, label: Message, values: Sequence[float], *, percent: bool = False) -> str:
        letter = self._head(label)
        style = self.book.style(bg_color="#FDF1D8", num_format="0.0000%" if percent else "General")
        for row, value in zip(self.rows, values, strict=True):
            self.sheet.write(f"{letter}{row}", None if math.isnan(value) else float(value), style)
        return letter

    def formulas(self, label: Message, formula: Formula) -> str:
        letter, style = self._head(label), self.book.style(num_format="0.0000%")
        for row in self.rows:
            if text := formula(row):
                self.sheet.write_formula(f"{letter}{row}", f"={text}", style, "")
        return letter

    def last(self, letter: str, count: int) -> str:
        """The range of a column's last `count` days, as the first sheet refers to it."""
        rows = self.rows[-count:]
        return f"'{self.sheet.name}'!{letter}{rows[0]}:{letter}{rows[-1]}"

    def sigma(self, deviation: str, traded: str) -> str:
        """Both methods over the column `deviation`, as `volatility.estimate`. Returns the name of sigma."""
        book, days, number = self.book, self.book.fundamentals.history_days, self.number
        sample, needed = self.last(deviation, days), book.parameter("min_traded_days")
        path = self._ewma(msg("Volatility by EWMA"), deviation, days)
        counted = f"SUMPRODUCT({self.last(traded, days)}*ISNUMBER({sample}))"
        count = book.step(f"traded_days_{number}", msg("Days with data in the sample"), counted)
        by_stdev = f'IF(COUNT({sample})=0,"",STDEVP({sample}))'
        by_ewma = f"'{self.sheet.name}'!{path}{self.rows[-1]}"
        methods = (
            book.step(
                f"sigma_stdev_{number}", msg("Volatility by standard deviation"), by_stdev, percent=True
            ),
            book.step(f"sigma_ewma_{number}", msg("Volatility by EWMA"), by_ewma, percent=True),
        )
        larger = f"MAX({','.join(methods)})"
        if book.fundamentals.braked:
            larger = self._braked(larger, deviation)
        return book.step(
            f"sigma_{number}", msg("Volatility"), f'IF({count}<MAX({needed},1),"",{larger})', percent=True
        )

    def _braked(self, sigma: str, deviation: str) -> str:
        book, label = self.book, msg("Highest EWMA volatility of the last ten years")
        weight, floor = book.parameter("stress_weight"), book.parameter("long_floor")
        path = self._ewma(msg("EWMA over ten years"), deviation, LONG_HISTORY_DAYS)
        years = self.last(deviation, LONG_HISTORY_DAYS)
        peak = book.step(
            f"sigma_stress_{self.number}", label, f"MAX({self.last(path, LONG_HISTORY_DAYS)})", percent=True
        )
        root = book.step(
            f"sigma_long_{self.number}",
            msg("Root mean square deviation of the last ten years"),
            f"SQRT(SUMSQ({years})/MAX(COUNT({years}),1))",
            percent=True,
        )
        return f"MAX({sigma},(1-{weight})*{sigma}+{weight}*{peak},{floor}*{root})"

    def _ewma(self, label: Message, deviation: str, days: int) -> str:
        own, first = self.next_letter, self.rows[-days:][0]
        up, down = self.book.parameter("weight_up"), self.book.parameter("weight_down")

        def formula(row: int) -> str | None:
            today, before = f"{deviation}{row}", f"{own}{row - 1}"
            seed = f'IF(ISNUMBER({today}),{today},"")'
            if row <= first:
                return seed if row == first else None
            moved = f"SQRT({before}^2+IF({today}>{before},{up},{down})*({today}^2-{before}^2))"
            return f"IF(ISNUMBER({before}),{moved},{seed})"

        return self.formulas(label, formula)

    def _head(self, label: Message) -> str:
        letter = self.next_letter
        style = self.book.style(bold=True, bottom=1, text_wrap=True, align="right")
        self.sheet.set_column(self._columns, self._columns, 15)
        self.sheet.write_string(f"{letter}1", str(label), style)
        self._columns += 1
        return letter
