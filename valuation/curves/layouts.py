"""The columns of curve files, shared by the imports and by `calc curve`."""

import re

import pandas as pd

from core.i18n import Message, msg
from marketdata.reading import Column, Findings, Layout, Type, Wide, tenor_years

DATE = Column("date", Type.DATE, help=msg("The day of the curve."), example="2024-03-01")
LARGEST_SHORT_RATE = 2.0
UNNAMED = "XXX"  # ISO 4217 for no currency
LONGEST_USUAL_YEARS = 50
_BARE = re.compile(r"[1-9][0-9]*([.,][0-9]+)?")


def _terms(frame: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Add `term`: the tenor in years."""
    years = {tenor: tenor_years(str(tenor)) for tenor in frame["tenor"].unique()}
    frame = frame.assign(term=frame["tenor"].map(years).astype(float).round(9))
    bare = frame["tenor"].isin([tenor for tenor in years if _BARE.fullmatch(tenor)])
    in_years = msg("A term with no unit is in years, up to 100. Write days as 182d and months as 6 Mo.")
    findings.reject(frame[frame["term"].isna() & bare].drop_duplicates("tenor"), "tenor", in_years)
    findings.reject(
        frame[frame["term"].isna() & ~bare], "tenor", msg("Write a term such as 3 Mo, 10 Yr or 2.5.")
    )
    if (frame["term"][bare] > LONGEST_USUAL_YEARS).any():
        findings.note(in_years)
    twice = frame.duplicated(["currency", "date", "term"]) & frame["term"].notna()
    findings.reject(frame[twice], "tenor", msg("This term is given twice for the day."))
    return frame


YIELDS = Layout(
    (
        DATE,
        Column(
            "currency",
            Type.CODE,
            max_length=3,
            if_absent=UNNAMED,
            help=msg("The currency of the government's bonds."),
            example="USD",
        ),
        Column(
            "tenor",
            help=msg("The term, such as 3 Mo, 10 Yr or years. Or give each term a column of its own."),
            example="10 Yr",
        ),
        Column(
            "yield",
            Type.NUMBER,
            minimum=-100,
            maximum=1000,
            percent=True,
            skip_empty=True,
            synonyms=("rate", "value"),
            help=msg("The yield in percent a year, as published."),
            example="4.25",
        ),
    ),
    key=("date", "currency", "tenor"),
    wide=Wide(
        "tenor", "yield", lambda header: header if tenor_years(header) or _BARE.fullmatch(header) else None
    ),
    subject="currency",
    finish=_terms,
)
"""A date and a column for each tenor, or a row for each."""


def _in_percent(frame: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Betas come as fractions, unlike every other rate, so a file in percent must not pass."""
    too_large = (frame["B0"].abs() > LARGEST_SHORT_RATE) | (
        (frame["B0"] + frame["B1"]).abs() > LARGEST_SHORT_RATE
    )
    findings.reject(frame[too_large], "B0", msg("Betas are fractions here: write 12 percent as 0.12."))
    betas = {f"beta{n}": (frame[f"B{n}"] * 100).round(13) for n in range(3)}
    return frame.assign(**betas, tau=frame["TAU"])


def _beta(number: int, help: Message, example: str) -> Column:
    synonyms = (f"beta{number}", f"β{number}", f"бета{number}")
    return Column(
        f"B{number}", Type.NUMBER, minimum=-100, maximum=100, synonyms=synonyms, help=help, example=example
    )


CURVE_PARAMETERS = Layout(
    (
        DATE,
        Column(
            "currency",
            Type.CODE,
            max_length=3,
            if_absent="KZT",
            help=msg("The curve's currency; the tenge if the file has no such column."),
            example="KZT",
        ),
        _beta(0, msg("The level, as a fraction."), "0.125"),
        _beta(1, msg("The slope, as a fraction."), "0.021"),
        _beta(2, msg("The hump, as a fraction."), "-0.014"),
        Column(
            "TAU",
            Type.NUMBER,
            positive=True,
            maximum=100,
            synonyms=("τ", "тау"),
            help=msg("The time scale, in years."),
            example="1.8",
        ),
    ),
    key=("date", "currency"),
    subject="currency",
    finish=_in_percent,
)
