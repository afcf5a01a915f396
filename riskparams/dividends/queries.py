"""Dividends as calculations read them."""

from datetime import date

import pandas as pd

from core.bulk import read_frame
from marketdata.history.queries import split_ratios
from riskparams.dividends.models import Dividend


def dividend_rows(first: date, last: date | None = None) -> pd.DataFrame:
    """`instrument`, `record_date`, `amount` and `currency`, for record dates from `first` to `last`."""
    dividends = Dividend.objects.filter(record_date__range=(first, last or date.max), amount__gt=0)
    frame = read_frame(dividends, "instrument__code", "record_date", "amount", "currency")
    frame = frame.rename(columns={"instrument__code": "instrument"})
    return frame.sort_values(["instrument", "record_date"], ignore_index=True)


def in_units_of(dividends: pd.DataFrame, day: date) -> pd.DataFrame:
    """Rows of `dividend_rows` with the amount for one share of `day`, whatever splits lie between."""
    shares = split_ratios(dividends["instrument"], day, dividends["record_date"])
    return dividends.assign(amount=dividends["amount"] * shares)
