"""Files of reference series: one kind that takes them all, and one for each download that names no series."""

from dataclasses import replace

import pandas as pd

from core.i18n import Message, msg
from core.numbers import to_decimal
from marketdata.importing.columns import EFFECTIVE_FROM, currency_codes, currency_column, is_currency_code
from marketdata.importing.declaring import ImportKind, Rows
from marketdata.instruments.models import TENGE
from marketdata.reading import Column, Findings, Layout, Table, Type, Wide, series_code
from marketdata.reading.fractions import note_fractions
from marketdata.reading.vocabulary import fold
from marketdata.reference.models import Reference, ReferenceValue

KEY = ("series", "currency", "date")
OVERNIGHT_RATES = {"TONIA": TENGE, "SOFR": "USD", "ESTR": "EUR", "RUONIA": "RUB", "SHIBOR": "CNY"}
POSITIVE = (Reference.OFFICIAL_RATE, Reference.TCI, Reference.MCI)

_NOT_IN_TENGE = {
    Reference.OFFICIAL_RATE: None,
    Reference.OVERNIGHT: None,
    Reference.SWAP_1D: "USD",
    Reference.SWAP_2D: "USD",
}
_MEANINGS: dict[str, tuple[str, str | None]] = {
    **{fold(series): (series.value, _NOT_IN_TENGE.get(series, TENGE)) for series in Reference},
    **{fold(name): (Reference.OVERNIGHT.value, currency) for name, currency in OVERNIGHT_RATES.items()},
    **dict.fromkeys(map(fold, ("базовая ставка", "базалық мөлшерлеме")), (Reference.BASE_RATE.value, TENGE)),
    **dict.fromkeys(map(fold, ("мрп", "аек")), (Reference.MCI.value, TENGE)),
    fold("инфляция"): (Reference.INFLATION.value, TENGE),
}
"""What a file may call a series → the series and, unless the file must say, its currency."""

DATE = replace(EFFECTIVE_FROM, name="date", synonyms=("from", "действует с", "дата начала"))
VALUE = Column(
    "value",
    Type.NUMBER,
    skip_empty=True,
    synonyms=("rate", "price", "yield"),
    help=msg("The value as published: percent for a rate or a yield, tenge for an exchange rate or the MCI."),
    example="14.75",
)


def _meaning(name: str) -> tuple[str, str | None] | None:
    if fold(name) in _MEANINGS:
        return _MEANINGS[fold(name)]
    return (Reference.OFFICIAL_RATE.value, name) if _currency_heading(name) else None


def _currency_heading(header: str) -> str | None:
    return (
        header if is_currency_code(header) and series_code(header) and fold(header) not in _MEANINGS else None
    )


def _named_series(frame: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    meanings = {name: meaning for name in frame["series"].unique() if (meaning := _meaning(name))}
    known = frame["series"].isin(meanings)
    allowed = ", ".join([*Reference.values, *OVERNIGHT_RATES])
    message = msg("The value must be one of: %(allowed)s.", allowed=allowed)
    findings.reject(frame[~known].drop_duplicates("series"), "series", message)

    frame = frame[known]
    series, implied = (frame["series"].map(lambda name, at=at: meanings[name][at]) for at in (0, 1))
    given = currency_codes(frame, findings)
    unsaid, contrary = given.isna() & implied.isna(), given.notna() & implied.notna() & (given != implied)
    findings.reject(frame[unsaid], "currency", msg("This series needs a currency."))
    findings.reject(frame[contrary], "currency", msg("This is not the currency of that series."))
    negative = series.isin(POSITIVE) & (frame["value"] <= 0)
    findings.reject(frame[negative], "value", msg("The value must be above zero."))
    note_fractions(frame[~series.isin(POSITIVE).to_numpy()], VALUE, "series", findings)
    return frame.assign(series=series, currency=given.where(given.notna(), implied))


REFERENCE = ImportKind(
    "reference",
    msg("Reference series"),
    Layout(
        (
            DATE,
            Column(
                "series",
                Type.CODE,
                in_title=("TONIA",),
                help=msg(
                    "One of %(names)s. A file may have a column for each series instead.",
                    names=", ".join([*Reference.values, *OVERNIGHT_RATES]),
                ),
                example="base_rate",
            ),
            VALUE,
            currency_column(msg("Needed for an official rate or an overnight rate.")),
        ),
        key=KEY,
        subject="series",
        wide=Wide("series", "value", lambda header: header if _meaning(header) else None),
        finish=_named_series,
    ),
    help=msg("Any of the reference series, several in one file if you like."),
    prepare=lambda table, findings: [Rows(ReferenceValue, table.frame, KEY)],
)


def _official_rows(table: Table, findings: Findings) -> list[Rows]:
    frame = table.frame
    units = frame["units"].fillna(1).tolist()
    rates = [float(to_decimal(rate) / each) for rate, each in zip(frame["rate"], units, strict=True)]
    frame = frame.assign(
        series=Reference.OFFICIAL_RATE.value, currency=currency_codes(frame, findings), value=rates
    )
    return [Rows(ReferenceValue, frame, KEY)]


OFFICIAL_RATES = ImportKind(
    "official-rates",
    msg("Official exchange rates"),
    Layout(
        (
            replace(DATE, help=msg("The day that the rate is set for.")),
            replace(
                currency_column(msg("The foreign currency."), required=True, example="USD"),
                synonyms=("instrument",),
            ),
            replace(
                VALUE,
                name="rate",
                positive=True,
                synonyms=("price", "value"),
                help=msg("The rate in tenge."),
                example="450.12",
            ),
            Column(
                "units",
                Type.INTEGER,
                required=False,
                positive=True,
                synonyms=("quant", "номинал", "quantity"),
                help=msg("How many units the rate is for; 1 if empty."),
                example="1",
            ),
        ),
        key=("date", "currency"),
        subject="currency",
        wide=Wide("currency", "rate", _currency_heading),
    ),
    help=msg("The National Bank's rates. Its XML and its spreadsheets are read as they are."),
    prepare=_official_rows,
)


def _one_series(
    name: str, label: Message, series: Reference, example: str, currency: str = TENGE
) -> ImportKind:
    headers = [header for header, meaning in _MEANINGS.items() if meaning == (series, currency)]
    level = series in POSITIVE
    value = replace(
        VALUE, synonyms=(*headers, *VALUE.synonyms), positive=level, percent=not level, example=example
    )

    if series == Reference.MCI:
        value = replace(value, usual=float(example))

    def prepare(table: Table, findings: Findings) -> list[Rows]:
        return [Rows(ReferenceValue, table.frame.assign(series=series.value, currency=currency), KEY)]

    return ImportKind(name, label, Layout((DATE, value), key=("date",)), prepare=prepare)


_one_series("base-rate", msg("Base rate"), Reference.BASE_RATE, "14.75")
_one_series("tonia", msg("TONIA"), Reference.OVERNIGHT, "14.20")
_one_series("sofr", msg("SOFR"), Reference.OVERNIGHT, "5.31", "USD")
_one_series("tci", msg("TONIA compounded index (TCI)"), Reference.TCI, "1.45218")
_one_series("inflation", msg("Twelve-month inflation"), Reference.INFLATION, "9.3")
_one_series("note-yields", msg("Yield of 3-month National Bank notes"), Reference.NOTE_YIELD, "14.10")
_one_series("mci", msg("Monthly calculation index (MCI)"), Reference.MCI, "3692")
