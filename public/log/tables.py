"""The columns of each logged table, and the rows that it is read from. A released table never changes."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast

from audit.runs.models import Run
from core.exports import as_text
from marketdata.instruments.models import Renaming
from public.log.formats import CODES, flattened, write_table
from riskparams.daily.results import Bound, DefaultRate, Figures, TermRate
from riskparams.register.models import Entry

_DAILY: dict[str, tuple[Any, str]] = {
    "figures.csv": (
        Figures,
        "instrument price currency unit risk_price margin_rate concentration_rate min_margin_rate "
        "default_rate",
    ),
    "terms.csv": (TermRate, "instrument tenor days rate rise fall concentrated_rise concentrated_fall"),
    "bounds.csv": (Bound, "instrument kind currency days opens_in unit low centre high opening_price"),
    "default-rates.csv": (DefaultRate, "currency counterparty rate"),
}
DAY_TABLES = tuple(_DAILY)
SHIFT_TABLES = DAY_TABLES[:3]
_VALUES = (
    "parameter market group instrument tenor qualifier value replaces effective_from last_day is_fallback"
)
_PATHS: Mapping[str, str] = {"instrument": "instrument__code", "family": "family__code", "fixing": "window"}


Codes = Mapping[str, str]
"""By today's code, the one under which a security was logged, where they differ."""


def codes_after(renamings: int) -> Codes:
    """The codes as they were after that many renamings."""
    later = list(Renaming.objects.order_by("pk").values_list("instrument__code", "old_code")[renamings:])
    return dict(reversed(later))


def daily_table(name: str, run: Run, codes: Codes, revision: int = 0) -> bytes:
    """The morning's rows, or those of one shift. Decimals are read as the text that is stored."""
    model, names = _DAILY[name]
    rows = model.objects.filter(run=run, **({} if model is DefaultRate else {"revision": revision}))
    cells = [_PATHS.get(each) or Cast(each, TextField()) for each in names.split()]
    return _written(names.split(), rows.values_list(*cells).iterator(chunk_size=20_000), codes)


def table(rows: QuerySet[Any], names: str, codes: Codes) -> bytes:
    """These fields of the rows, written as the API writes them."""
    cells = rows.values_list(*(_PATHS.get(each, each) for each in names.split()))
    return _written(names.split(), ([as_text(cell) for cell in row] for row in cells), codes)


def _written(names: list[str], rows: Iterable[Sequence[Any]], codes: Codes) -> bytes:
    if codes:
        is_code = [name in CODES for name in names]
        rows = (
            [codes.get(cell, cell) if named else cell for cell, named in zip(row, is_code, strict=True)]
            for row in rows
        )
    return write_table(names, rows)


def named_values(nested: Mapping[str, Any]) -> bytes:
    return write_table(["name", "value"], ((name, as_text(value)) for name, value in flattened(nested)))


def values_table(entries: QuerySet[Entry]) -> bytes:
    """Of two values for the same days, the one with the higher `position` prevails."""
    rows = enumerate(entries.order_by("pk").values_list(*_VALUES.split()))
    return write_table(["position", *_VALUES.split()], ([at, *map(as_text, row)] for at, row in rows))
