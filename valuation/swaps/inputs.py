"""What a day's swap curves are made from."""

from collections.abc import Mapping
from datetime import date

import pandas as pd
from django.db.models import Max, Q

from core.bulk import read_frame
from marketdata.formulas.calendar import TradingCalendar
from marketdata.instruments.models import Kind
from marketdata.instruments.queries import selected
from marketdata.reference.models import Reference
from marketdata.reference.queries import value_on, values_on
from marketdata.trading.models import Deal, Mode
from valuation.curves.queries import curve_book, published_yields
from valuation.formulas.central import DOLLAR
from valuation.formulas.swap_day import SwapInputs
from valuation.formulas.swaps import SHORT_TENORS, swap_instrument
from valuation.prices.queries import government_spreads
from valuation.rates.queries import central_rates

INDICATORS = {1: Reference.SWAP_1D, 2: Reference.SWAP_2D}


def swap_inputs(
    day: date,
    calendar: TradingCalendar,
    by_committee: Mapping[str, Mapping[int, float]],
    subtract_credit_premium: bool = False,
) -> SwapInputs:
    """For every listed currency, in a fixed number of queries."""
    currencies = sorted(selected([Kind.CURRENCY]).listed(day).values_list("code", flat=True))
    indicators = {tenor: value_on(series, day, DOLLAR) for tenor, series in INDICATORS.items()}
    return SwapInputs(
        day=day,
        trading_days=calendar.to_json(),
        currencies=currencies,
        deals=_last_deals(day, currencies),
        indicators={tenor: (it.date, float(it.value / 100)) for tenor, it in indicators.items() if it},
        overnight={code: float(it.value / 100) for code, it in values_on(Reference.OVERNIGHT, day).items()},
        curves=curve_book(day).frame,
        yields=published_yields(day),
        spreads=government_spreads(day),
        central=central_rates(day),
        by_committee=by_committee,
        subtract_credit_premium=subtract_credit_premium,
    )


def _last_deals(day: date, currencies: list[str]) -> pd.DataFrame:
    swaps = {swap_instrument(code, tenor): (code, tenor) for code in currencies for tenor in SHORT_TENORS}
    deals = Deal.objects.filter(instrument__code__in=swaps, date__lte=day).exclude(mode=Mode.NEGOTIATED)
    last_days = deals.values_list("instrument").annotate(last=Max("date"))
    wanted = Q(Q(pk__in=[]), *(Q(instrument=pk, date=last) for pk, last in last_days), _connector=Q.OR)
    rows = deals.filter(wanted).order_by("time", "instrument", "pk")
    frame = read_frame(rows, "instrument__code", "date", "price", "quantity")
    named = pd.DataFrame([swaps[code] for code in frame["instrument__code"]], columns=["currency", "tenor"])
    return named.assign(date=frame["date"], rate=frame["price"] / 100, quantity=frame["quantity"])
