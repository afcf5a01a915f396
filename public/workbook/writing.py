"""The workbook. Its words are fixed in Russian, in every language, because programs match them."""

import io
from datetime import date
from decimal import Decimal
from typing import Any

from audit.runs.models import Run
from core.numbers import round_half_up, to_decimal
from marketdata.instruments.models import Kind
from public.prices.queries import published_prices
from valuation.bonds.models import BondTerms
from valuation.formulas.daycount import DayCount, exact_year_fraction
from valuation.prices.models import SettlementPrice

SHEET, DATE_TITLE = "Расчетные цены_ФР", "Дата оценки"
HEADER = (
    "№ п/п",
    "Торговый код",
    "ISIN",
    "Алгоритмы и параметры расчета ЦБ",
    "Краткое наименование эмитента",
    "Расчетная цена",
    "Расчетная грязная",
    "Доходность до погашения. % годовых",
    "Дней до погашения",
    "Единица измерения цены",
)
CLEAN, TENGE = "Чистая цена в %", "тенге"
KINDS: dict[str, str] = {
    Kind.SHARE: "Акции",
    Kind.DEPOSITARY_RECEIPT: "Депозитарные расписки",
    Kind.FUND_UNIT: "Паи",
    Kind.BOND: "Облигации",
}
HEADER_ROW = 3


def workbook(run: Run) -> bytes:
    """A published valuation's securities, dated by its day of trading."""
    import xlsxwriter

    prices = published_prices(run).filter(instrument__kind__in=KINDS).select_related("instrument__issuer")
    terms = {each.instrument_id: each for each in BondTerms.objects.all()}
    output = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(output, options) as book:
        book.set_properties({"created": run.created_at.replace(tzinfo=None)})  # the same bytes every time
        sheet = book.add_worksheet(SHEET)
        sheet.set_column(0, len(HEADER) - 1, 18)
        sheet.write(0, 0, DATE_TITLE)
        sheet.write_datetime(1, 0, run.as_of, book.add_format({"num_format": "dd.mm.yyyy"}))
        sheet.write_row(HEADER_ROW, 0, HEADER, book.add_format({"bold": True, "text_wrap": True}))
        sheet.freeze_panes(HEADER_ROW + 1, 0)
        for number, price in enumerate(prices, 1):
            sheet.write_row(HEADER_ROW + number, 0, [number, *_cells(price, terms.get(price.instrument_id))])
    return output.getvalue()


def _cells(price: SettlementPrice, terms: BondTerms | None) -> list[Any]:
    security = price.instrument
    issuer = security.issuer and (security.issuer.name or security.issuer.code)
    return [
        security.code,
        security.isin,
        KINDS[security.kind],
        issuer,
        price.price,
        _dirty(price) if terms else None,
        None if price.yield_rate is None else round_half_up(price.yield_rate, 4),
        terms and _days_left(price.date, terms),
        CLEAN if price.in_percent else TENGE,
    ]


def _dirty(price: SettlementPrice) -> Decimal | None:
    """With the interest accrued on the next trading day, which a price in tenge already includes."""
    if not price.in_percent:
        return price.price
    if price.price is None or price.accrued is None or not price.face:
        return None
    return round_half_up(price.price + price.accrued * 100 / to_decimal(price.face), 4)


def _days_left(day: date, terms: BondTerms) -> int | None:
    """By the bond's own day count, so a 30/360 bond has 30 days in a month."""
    if terms.maturity is None:
        return None
    convention = DayCount(terms.day_count)
    if convention in (DayCount.THIRTY_360, DayCount.THIRTY_E_360):
        return round(exact_year_fraction(day, terms.maturity, convention) * 360)
    return (terms.maturity - day).days
