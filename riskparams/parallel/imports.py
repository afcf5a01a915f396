"""The file of the present system's figures. KASE's daily workbook is one."""

from collections import Counter
from dataclasses import replace
from typing import Any

import pandas as pd

from core.i18n import Message, msg
from marketdata.importing.columns import DATE, INSTRUMENT, note_unusual_days
from marketdata.importing.declaring import ImportKind, Rows, absent
from marketdata.instruments.models import Instrument
from marketdata.instruments.queries import former_codes
from marketdata.reading import Column, Findings, Layout, Problem, Table, Type
from marketdata.reading.problems import listed
from riskparams.parallel.models import IN_MONEY, IN_PERCENT, PresentFigures


def _figure(name: str, help: Message, *synonyms: str, **options: Any) -> Column:
    return Column(name, Type.NUMBER, required=False, help=help, synonyms=synonyms, **options)


_FIGURES = (
    _figure(
        "settlement_price",
        msg("The settlement price or central rate. A clean-price bond's is in percent of face."),
        *("расчетная цена", "есеп айырысу бағасы", "central rate", "центральный курс", "price"),
        minimum=0,
        example="1250.50",
    ),
    _figure(
        "yield",
        msg("A bond's yield to maturity, in percent a year."),
        *("Доходность до погашения. % годовых", "доходность до погашения", "ytm"),
    ),
    _figure(
        "margin_rate",
        msg("The margin rate, in percent."),
        *("ставка начальной маржи", "ставка маржи", "бастапқы маржа мөлшерлемесі"),
        minimum=0,
        percent=True,
        example="12",
    ),
    _figure(
        "concentration_rate",
        msg("The concentration rate, in percent."),
        "ставка концентрации",
        minimum=0,
        percent=True,
    ),
    _figure(
        "min_margin_rate",
        msg("The minimum margin rate in force, in percent."),
        "минимальная ставка начальной маржи",
        minimum=0,
        percent=True,
    ),
    _figure(
        "min_concentration_rate",
        msg("The minimum concentration rate in force, in percent."),
        "минимальная ставка концентрации",
        minimum=0,
        percent=True,
    ),
    _figure(
        "concentration_limit", msg("The concentration limit, in units."), "лимит концентрации", minimum=0
    ),
    _figure("corridor_low", msg("The lower bound of the nearest price corridor."), "нижняя граница"),
    _figure("corridor_high", msg("The upper bound of the nearest price corridor."), "верхняя граница"),
)
_FIELDS = {"instrument": "code", "settlement_price": "price", "yield": "yield_rate"}

LAYOUT = Layout(
    (
        replace(
            DATE,
            synonyms=("дата оценки",),
            under_title=("Дата оценки",),
            help=msg("The day of the market data. The figures apply on the next trading day."),
        ),
        replace(INSTRUMENT, synonyms=("торговый код",), max_length=40),
        Column("isin", Type.CODE, required=False, help=msg("The security's ISIN.")),
        *_FIGURES,
        Column(
            "unit",
            required=False,
            synonyms=("Единица измерения цены",),
            help=msg("The price's unit. A percent sign means percent of face, and тенге or KZT means tenge."),
        ),
    ),
    key=("date", "instrument"),
)


def _rows(table: Table, findings: Findings) -> list[Rows]:
    if not table.present & {column.name for column in _FIGURES}:
        findings.add(Problem(None, "", "", msg("The file has no column of figures to compare."), "mapping"))
        return []
    frame = table.frame.assign(
        instrument=_our_codes(table.frame, findings), unit=table.frame["unit"].map(_unit)
    )
    twice = frame.duplicated(["date", "instrument"])
    findings.reject(table.frame[twice], "instrument", msg("An earlier row names the same instrument."))
    note_unusual_days(frame["date"], findings)
    kept = {_FIELDS.get(name, name) for name in absent(table)}
    if "settlement_price" in table.present:
        kept.discard("unit")
    # These are no market data, so they name no day that would be marked as changed.
    return [Rows(PresentFigures, frame.rename(columns=_FIELDS), ("date", "code"), kept=kept, day="")]


def _unit(text: object) -> str:
    written = text.casefold() if isinstance(text, str) else ""
    if "%" in written or "percent" in written:
        return IN_PERCENT
    return IN_MONEY if any(word in written for word in ("тенге", "теңге", "tenge", "kzt")) else ""


def _our_codes(frame: pd.DataFrame, findings: Findings) -> list[str]:
    """Our code for each row, found by code, former code or ISIN. An unknown one stays as it is written."""
    known = list(Instrument.objects.values_list("code", "isin"))
    holders = Counter(isin for _code, isin in known)
    names = {isin: code for code, isin in known if isin and holders[isin] == 1}
    names |= {
        name.upper(): code for name, code in (*former_codes().items(), *((code, code) for code, _ in known))
    }
    rows = zip(frame["instrument"], frame["isin"].fillna(""), strict=True)
    codes = [names.get(code.upper()) or names.get(isin.upper()) or code for code, isin in rows]
    if unknown := sorted(set(codes) - {code for code, _isin in known}):
        findings.note(
            msg(
                "Instruments that are not on record, and will count as differences: %(count)s (%(codes)s).",
                count=len(unknown),
                codes=listed(unknown, 5),
            )
        )
    return codes


PRESENT_FIGURES = ImportKind(
    "present-figures",
    msg("The present system's figures"),
    LAYOUT,
    help=msg("For a parallel run. KASE's daily workbook is read as it is. No calculation reads these."),
    prepare=_rows,
)
