"""Numbers as people write them: either decimal mark, grouped thousands, `13,04M`, `12%`, `(5)`."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from core.i18n import msg
from core.numbers import Floats, to_decimal
from marketdata.reading.cells import BadCell
from marketdata.reading.vocabulary import MONEY, SCALES

MARKS = {"point": ".", "comma": ","}
_OTHER = {".": ",", ",": "."}
_TIDY = str.maketrans(dict.fromkeys("\xa0\u202f\u2009\u2007'’", " ") | dict.fromkeys("−–‑", "-"))


def _any_of(words: Iterable[str]) -> str:
    return "|".join(map(re.escape, sorted(words, key=len, reverse=True)))


_NUMBER = re.compile(
    rf"(?P<sign>[-+]?) ?(?:(?:{_any_of(MONEY)}) ?)?(?P<inner>-?)(?P<digits>[.,]?[0-9](?:[0-9., ]*[0-9])?)"
    rf"(?:e(?P<exponent>[-+]?[0-9]{{1,3}}))? ?(?:(?P<scale>{_any_of(SCALES.keys() - {'000'})})\.?)?"
    rf" ?(?:%|(?:{_any_of(MONEY)})\.?)?",
    re.IGNORECASE,
)
_DIGITS = re.compile(
    r"(?P<whole>[0-9]*|[1-9][0-9]{0,2}(?P<group>[., ])[0-9]{3}(?:(?P=group)[0-9]{3})*)"
    r"(?:(?P<mark>[.,])(?P<fraction>[0-9]+))?"
)
_EITHER = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_EVIDENT = re.compile(r"-?(?:[0-9]{1,30}|[1-9][0-9]{0,2}(?: [0-9]{3}){1,6})(?:([.,])[0-9]{1,28})?")
_MARKED = re.compile(r"-?[0-9 ]+[.,][0-9., ]+")
_LONGEST = 60


class Written(NamedTuple):
    """A number's parts. With `doubt`, its one mark could be decimal or could group thousands."""

    sign: str
    whole: str
    fraction: str
    exponent: int
    mark: str
    group: str
    doubt: bool


@dataclass(frozen=True)
class Habits:
    """The marks that some numbers have shown, beyond doubt, to be decimal and to group thousands."""

    marks: frozenset[str] = frozenset()
    groups: frozenset[str] = frozenset()

    @classmethod
    def of(cls, numbers: Iterable[Written | None]) -> "Habits":
        """What `numbers` show."""
        seen = {(number.mark, number.group) for number in numbers if number and not number.doubt}
        marks, groups = {mark for mark, _ in seen}, {group for _, group in seen}
        return cls(frozenset(marks & set(_OTHER)), frozenset(groups & set(_OTHER)))

    def __or__(self, other: "Habits") -> "Habits":
        return Habits(self.marks | other.marks, self.groups | other.groups)

    def contradict(self, mark: str) -> bool:
        """Whether anything speaks against `mark` as the one decimal mark."""
        return mark in self.groups or _OTHER[mark] in self.marks

    def roles(self, mark: str) -> set[str]:
        """What `mark` may mean in a number such as 1,234: one role settles it, none says nothing."""
        roles = {"decimal"} if mark in self.marks or _OTHER[mark] in self.groups else set()
        if mark in self.groups or (mark == "," and "." in self.marks):
            roles.add("group")
        elif not roles and _OTHER[mark] in self.marks:
            # Where commas are decimal, 1.234 is as often a slip of the keyboard as a thousand.
            roles = {"decimal", "group"}
        return roles


def evident(cells: Iterable[Any], chosen: str) -> tuple[Floats, Habits]:
    """A short cut past `split`: the cells whose value is beyond doubt, with NaN for the rest."""
    floats, marks = [], set()
    for cell in cells:
        value = np.nan
        if isinstance(cell, float):
            value = float(f"{cell:.15g}")
        elif isinstance(cell, str) and (found := _EVIDENT.fullmatch(cell)):
            mark = found[1]
            if not mark or (mark == chosen if chosen else not _EITHER.fullmatch(cell.lstrip("-"))):
                value = float(cell.replace(" ", "").replace(",", "."))
                marks.add(mark)
        floats.append(value)
    return np.array(floats, dtype=float), Habits(frozenset(marks - {None}))


def split(text: Any) -> Written | None:
    """The parts of a written number, or None if it is not one."""
    if not isinstance(text, str) or len(text) > _LONGEST:
        return None
    if not text.isascii() or "'" in text:
        text = text.translate(_TIDY)
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    number = _NUMBER.fullmatch(text)
    digits = number and _DIGITS.fullmatch(number["digits"])
    if not number or not digits or (number["sign"] and number["inner"]):
        return None
    whole, group, mark, fraction = digits.groups("")
    if group and group == mark:
        return None
    exponent = int(number["exponent"] or 0) + SCALES.get((number["scale"] or "").lower(), 0)
    doubt = len(fraction) == 3 and not number["exponent"] and bool(_EITHER.fullmatch(number["digits"]))
    whole = whole.replace(group, "") if group else whole
    return Written(number["sign"] or number["inner"], whole, fraction, exponent, mark, group, doubt)


def split_marked(text: Any) -> Written | None:
    """As `split`, for digits with a point or a comma and nothing else. Other text may be a code."""
    return split(text) if isinstance(text, str) and _MARKED.fullmatch(text) else None


class NumberReader:
    """Reads one column's numbers, settling doubt by the option, then the column, then the whole file."""

    def __init__(
        self, column: Habits, file: Habits, chosen: str, scale: int = 0, *, wary: bool = False
    ) -> None:
        self.chosen = chosen
        self.scale = scale
        self.roles = {mark: column.roles(mark) or file.roles(mark) for mark in _OTHER}
        if not wary:  # then a point is decimal unless something shows otherwise
            self.roles["."] = self.roles["."] or {"decimal"}
        if self.chosen:
            self.roles = {self.chosen: {"decimal"}, _OTHER[self.chosen]: {"group"}}

    def read(self, value: Any, number: Written | None) -> Decimal:
        """The exact value of a cell, given `split(value)`."""
        if isinstance(value, int | float) and not isinstance(value, bool):
            return to_decimal(value).scaleb(self.scale)
        if number is None:
            raise BadCell(msg("This is not a number."))
        point = "."
        if number.doubt:
            roles = self.roles[number.mark]
            if len(roles) != 1:
                raise BadCell(
                    msg(
                        "The mark in this number may be decimal or may group thousands. "
                        "Choose the decimal mark: --decimal point or --decimal comma."
                    ),
                    "decimal",
                )
            point = "." if "decimal" in roles else ""
        elif self.chosen and (number.mark == _OTHER[self.chosen] or number.group == self.chosen):
            raise BadCell(
                msg("This number does not use the chosen decimal mark “%(mark)s”.", mark=self.chosen)
            )
        exponent = number.exponent + self.scale
        exact = Decimal(f"{number.sign}{number.whole}{point}{number.fraction}e{exponent}")
        return Decimal(int(exact)) if exponent > 0 and exact == int(exact) else exact
