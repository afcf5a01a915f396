"""How a kind of file is declared: its columns, its key and its wide form."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from enum import StrEnum
from typing import Any

import pandas as pd

from core.i18n import Message
from marketdata.reading.problems import Findings


class Type(StrEnum):
    """What a column holds. Each comment gives its dtype in the frame, and what an empty cell becomes."""

    TEXT = "text"  # object: str, None
    CODE = "code"  # object: str, None; a one-line identifier such as a ticker
    NUMBER = "number"  # float64, NaN; `12%` is 12
    DECIMAL = "decimal"  # object: exact Decimal, None
    INTEGER = "integer"  # Int64, NA
    DATE = "date"  # datetime64[s], NaT
    DATETIME = "datetime"  # datetime64[us, Asia/Almaty], NaT; a time with no offset is Almaty's
    YES_NO = "yes_no"  # boolean, NA
    CHOICE = "choice"  # object: one of `choices`, None


NUMERIC = frozenset({Type.NUMBER, Type.DECIMAL, Type.INTEGER})
TEMPORAL = frozenset({Type.DATE, Type.DATETIME})


@dataclass(frozen=True, eq=False)
class Column:
    """One column of a layout. Common names (`date`, `price`, …) bring the synonyms of `vocabulary.py`."""

    name: str
    type: Type = Type.TEXT
    _: KW_ONLY
    required: bool = True
    """The file must have the column, and every row a value in it."""
    skip_empty: bool = False
    """A row with nothing here is left out with a note, as a holiday in a series is."""
    default: Any = None
    """The value of an empty cell and of an absent column."""
    minimum: float | None = None
    maximum: float | None = None
    positive: bool = False
    percent: bool = False
    """The values are in percent. A note warns when they look like fractions."""
    usual: float = 10
    """The usual size of a value, such as 100 for a bond's price. It decides which values are doubted."""
    mostly_numbers: bool = False
    """In this column of text, a number such as `75,000` is settled as in a numeric one."""
    max_length: int | None = None
    choices: Sequence[str] | Mapping[str, Sequence[str]] = ()
    """The allowed values, or each with its other spellings, in any case. Text may take others too."""
    synonyms: Sequence[str] = ()
    """Other headers, best first. One that is a common name brings that name's synonyms too."""
    in_title: Sequence[str] = ()
    """Values that stand for the absent column when the rows above the header name exactly one of them."""
    under_title: Sequence[str] = ()
    """Titles in the rows above the header. The cell under one of them stands for the absent column."""
    if_absent: str = ""
    """Stands for the absent column when nothing else does. Unlike `default`, it fills no empty cell."""
    help: Message | str = ""
    example: str = ""


@dataclass(frozen=True)
class Wide:
    """A layout's other form, with one column of values for each tenor or series.

    It is used when the file has no `label` column. `heading` turns a header into a label, or gives None
    for a header that is not one. The rows come back long, without the empty cells.
    """

    label: str
    value: str
    heading: Callable[[str], Any]


@dataclass(frozen=True, eq=False)
class Layout:
    """A kind of file."""

    columns: Sequence[Column]
    _: KW_ONLY
    key: Sequence[str] = ()
    """Rows alike in these columns are read once when equal, and are a conflict when they differ."""
    repeats: bool = False
    """Rows with one key are all kept, for the kind to add up, unless the user chooses one of them."""
    wide: Wide | None = None
    subject: str = "instrument"
    """The column that `ReadOptions.instrument` supplies, or picks rows by."""
    finish: Callable[[pd.DataFrame, Findings], pd.DataFrame] | None = None
    """Checks across columns and derived values. It is given only the rows whose cells are sound."""

    def __post_init__(self) -> None:
        named = [*self.key, *((self.wide.label, self.wide.value) if self.wide else ())]
        if unknown := set(named) - set(self.names):
            raise ValueError(f"The layout has no column {sorted(unknown)}.")

    def __getitem__(self, name: str) -> Column:
        return self.columns[self.names.index(name)]

    @property
    def names(self) -> list[str]:
        """The columns' names, in order."""
        return [column.name for column in self.columns]
