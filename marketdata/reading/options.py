"""What a user can say about a file when the file does not say it, and the flags that say it."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from datetime import date
from typing import Any

from core.errors import InvalidInput
from core.i18n import msg
from marketdata.reading import dates
from marketdata.reading.cells import BadCell

ENCODINGS = ("utf-8", "utf-16", "windows-1251", "kz-1048", "windows-1252")
CHOICES = {
    "date_order": ("dmy", "mdy", "ymd"),
    "decimal": ("point", "comma"),
    "duplicates": ("first", "last"),
}


@dataclass(frozen=True)
class ReadOptions:
    """Plain values, fit for a JSON column. An empty one means "tell from the file"."""

    encoding: str = ""
    date_order: str = ""
    decimal: str = ""
    duplicates: str = ""
    """Which of two conflicting rows to keep, by position in the file."""
    sheet: str = ""
    """A sheet's name, or its number from 1."""
    instrument: str = ""
    """Names a single series, or picks one of many."""
    mapping: Mapping[str, str] = field(default_factory=dict)
    """Our column's name → the file's header, or `#3` for the third column, or "" to read none."""
    defaults: Mapping[str, str] = field(default_factory=dict)
    """Our column's name → its value in every row, when the file lacks the column."""

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            if (value := getattr(self, name)) and value not in allowed:
                raise InvalidInput(
                    msg(
                        "The option %(option)s is “%(value)s”, but must be one of: %(allowed)s.",
                        option=name,
                        value=value,
                        allowed=", ".join(allowed),
                    )
                )

    def to_json(self) -> dict[str, Any]:
        """The options that are set. `ReadOptions(**stored)` restores them."""
        return {name: value for name, value in asdict(self).items() if value}


def add_reading_arguments(parser: ArgumentParser) -> None:
    """Give a command the flags that `options_from_arguments` reads."""
    add = parser.add_argument_group("reading the file").add_argument
    add("--instrument", metavar="CODE", help="names a single series, or picks one of many")
    add("--encoding", metavar="NAME", help=f"the text's encoding, such as {', '.join(ENCODINGS)}")
    add("--date-order", choices=CHOICES["date_order"], help="how to read a date such as 03/04/2024")
    add("--decimal", choices=CHOICES["decimal"], help="the decimal mark, for a number such as 1,234")
    add("--duplicates", choices=CHOICES["duplicates"], help="which of two conflicting rows to keep")
    add("--sheet", metavar="NAME", help="the workbook's sheet, by name or by number from 1")
    add(
        "--column",
        dest="mapping",
        action="append",
        metavar="NAME=HEADER",
        help="read our column NAME from the file's column HEADER; repeatable",
    )
    add(
        "--default",
        dest="defaults",
        action="append",
        metavar="NAME=VALUE",
        help="the value of a column that the file lacks; repeatable",
    )


def options_from_arguments(arguments: Mapping[str, Any]) -> ReadOptions:
    """The options in a command's parsed arguments."""
    given = {
        option.name: arguments[option.name] for option in fields(ReadOptions) if arguments.get(option.name)
    }
    for name in given.keys() & {"mapping", "defaults"}:
        given[name] = dict(map(split_assignment, given[name]))
    return ReadOptions(**given)


def day_argument(text: str) -> date:
    """A date on the command line, in any spelling that leaves no doubt. For argparse's `type`."""
    readings, _ = dates.split(text.strip())
    try:
        return dates.choose(readings, {"dmy"} if dates.is_dotted(text) else set(readings))
    except BadCell:
        raise ArgumentTypeError(f"“{text}” is not a date such as 2024-03-01 or 01.03.2024") from None


def split_assignment(text: str) -> tuple[str, str]:
    """The two sides of `NAME=VALUE`."""
    name, sign, value = text.partition("=")
    if not sign or not name.strip():
        raise InvalidInput(msg("“%(text)s” must be written as NAME=VALUE.", text=text))
    return name.strip(), value.strip()
