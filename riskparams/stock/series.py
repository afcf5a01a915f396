"""The prices that the margin engine has not seen yet: a day or two, or a newcomer's whole history."""

from collections.abc import Collection
from datetime import date

import numpy as np
import pandas as pd

from core.bulk import batches
from marketdata.formulas.calendar import TradingCalendar, as_days
from marketdata.formulas.series import build_panel
from marketdata.history.queries import price_rows, split_rows
from marketdata.instruments.models import SECURITIES
from riskparams.formulas.stock.inputs import History, Rules, StockState
from riskparams.reviews.history import in_tenge, not_outdated, overlaid
from valuation.prices.queries import price_history

WARMED_AT_ONCE = 2500  # bounds the memory that a first day takes


def series_starts(securities: pd.DataFrame, state: StockState, day: date) -> pd.Series:
    """When each series was last restarted: a bond's is, when it changes between clean and dirty prices."""
    if "series" not in state:
        return pd.Series(pd.NaT, securities.index, "datetime64[s]")
    before = state["series"].reindex(securities.index)
    changed = before["rules"].notna() & (before["rules"] != securities["rules"])
    return before["since"].mask(changed, pd.Timestamp(day))


def unseen_histories(
    securities: pd.DataFrame,
    state: StockState,
    *,
    seen_until: date | None,
    day: date,
    calendar: TradingCalendar,
    with_curves: Collection[str],
) -> list[History]:
    """Those that resume, then the newcomers. `with_curves` are the currencies that have a yield curve."""
    securities = securities[securities["rules"].isin([Rules.SHARE, Rules.BOND])]
    resumes = np.zeros(len(securities), bool)
    if (margins := state.get("margins")) is not None:
        started = margins["ewma"].reindex(securities.index).notna()
        cannot_start = (securities["rules"] == Rules.BOND) & ~securities["currency"].isin(with_curves)
        resumes = ((started | cannot_start) & (securities["since"] != pd.Timestamp(day))).to_numpy()
    histories, splits = [], split_rows(day)
    if seen_until and resumes.any():
        histories.append(_history(securities[resumes], calendar.previous(seen_until), day, calendar, splits))
    for codes in batches(securities.index[~resumes], WARMED_AT_ONCE):
        histories.append(_history(securities.loc[codes], None, day, calendar, splits))
    return histories


def _history(
    securities: pd.DataFrame, first: date | None, day: date, calendar: TradingCalendar, splits: pd.DataFrame
) -> History:
    """Settlement prices, and on days without one the imported price, in the same units."""
    codes = securities.index.tolist()
    wanted = None if first else codes
    imported, settled = (
        rows[~(as_days(rows["date"]) < as_days(securities["since"].reindex(rows["instrument"].astype(str))))]
        for rows in (
            price_rows(first, day, SECURITIES, wanted, calendar=calendar),
            price_history(first, day, wanted, SECURITIES, carry_in=True),
        )
    )  # prices from before a series' restart are in other units
    days = np.concatenate([as_days(imported["date"]), as_days(settled["date"]), as_days([day])])
    start = first or days.min().item()
    quoted, valued = (
        build_panel(rows, calendar, start=start, end=day, instruments=codes, splits=splits)
        for rows in (imported, not_outdated(settled, imported, start))
    )
    in_money = securities.loc[securities["rules"] == Rules.SHARE, "currency"]
    panel = overlaid(in_tenge(quoted, dict(zip(in_money.index, in_money, strict=True)), calendar), valued)
    return {"codes": codes, "days": panel.days, "prices": panel.price, "resumes": first is not None}
