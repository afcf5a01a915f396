"""The prices that the margin engine has not seen yet: a day or two, or a newcomer's whole history."""

from collections.abc import Collection
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from core.bulk import batches
from core.numbers import Bools
from marketdata.formulas.calendar import FIRST_DAY, TradingCalendar, as_days
from marketdata.formulas.gaps import after_restarts, restarts
from marketdata.formulas.series import Panel, build_panel
from marketdata.history.queries import price_rows, split_rows
from marketdata.instruments.models import SECURITIES
from riskparams.formulas.step_rule import DAILY_LAGS
from riskparams.formulas.stock.inputs import History, Rules, StockState
from riskparams.reviews.history import in_tenge, not_outdated, overlaid
from valuation.actions.queries import actions
from valuation.formulas.actions import net_of_payments
from valuation.formulas.repo import RepoSample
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
    history_days: int,
) -> list[History]:
    """Those that resume, then the newcomers. `with_curves` are the currencies that have a yield curve.

    A series whose price follows more than `history_days` without one is a newcomer from that price on.
    """
    securities = securities[securities["rules"].isin([Rules.SHARE, Rules.BOND])]
    resumes = np.zeros(len(securities), bool)
    if (margins := state.get("margins")) is not None:
        started = margins["ewma"].reindex(securities.index).notna()
        cannot_start = (securities["rules"] == Rules.BOND) & ~securities["currency"].isin(with_curves)
        resumes = ((started | cannot_start) & (securities["since"] != pd.Timestamp(day))).to_numpy()
        resumes = resumes & ~_start_changed(securities, state)
    histories, splits = [], split_rows(day)
    if seen_until and resumes.any():
        panel = _prices(securities[resumes], calendar.previous(seen_until), day, calendar, splits)
        goes_on = ~_ends_a_gap(panel, calendar, history_days)
        resumes = resumes & ~securities.index.isin(np.compress(~goes_on, panel.instruments))
        if goes_on.any():
            codes = securities.index[resumes].tolist()
            histories.append(
                History(codes=codes, days=panel.days, prices=panel.price[:, goes_on], resumes=True)
            )
    for codes in batches(securities.index[~resumes], WARMED_AT_ONCE):
        panel = _prices(securities.loc[codes], None, day, calendar, splits)
        panel = after_restarts(panel, restarts(panel, calendar, history_days))
        histories.append(History(codes=list(codes), days=panel.days, prices=panel.price, resumes=False))
    return histories


def started_again(histories: list[History], state: StockState) -> list[str]:
    """The securities that had a volatility, and are now worked out afresh."""
    margins = state.get("margins")
    running = set() if margins is None else set(margins.index[margins["ewma"].notna()])
    return [code for each in histories if not each["resumes"] for code in each["codes"] if code in running]


def _start_changed(securities: pd.DataFrame, state: StockState) -> Bools:
    """Where the Committee has set, moved or lifted the first day of a series since the last run."""
    now, before = (
        frame.reindex(securities.index, columns=["start"])["start"]
        .astype("datetime64[s]")
        .fillna(pd.Timestamp(FIRST_DAY))
        for frame in (securities, state.get("series", pd.DataFrame()))
    )
    return np.asarray(now != before)


def _ends_a_gap(panel: Panel, calendar: TradingCalendar, history_days: int) -> Bools:
    """Which series restart on the days that the engine has not seen.

    Only for those that wake up is the last real settlement price looked for, as it may lie far back.
    """
    waking = panel.traded[DAILY_LAGS:].any(axis=0) & ~panel.traded[:DAILY_LAGS].any(axis=0)
    carried_from, first = pd.Series(panel.carried_from, panel.instruments), panel.days[0].item()
    for codes in batches(np.compress(waking, panel.instruments).tolist()):
        earlier = price_history(first, first - timedelta(1), codes, informative=True, carry_in=True)
        own = earlier["instrument"].tolist()
        carried_from[own] = np.fmax(as_days(carried_from[own]), as_days(earlier["date"]))
    found = restarts(replace(panel, carried_from=as_days(carried_from)), calendar, history_days)
    return np.asarray(found[DAILY_LAGS:].any(axis=0))


def _prices(
    securities: pd.DataFrame, first: date | None, day: date, calendar: TradingCalendar, splits: pd.DataFrame
) -> Panel:
    """Settlement prices, and on days without one the imported price, in the units of `day`.

    A settlement price that repeats an earlier one does not count as `traded`. A clean price keeps its
    repayments, because each day's yield is worked out from the face then outstanding.
    """
    codes = securities.index.tolist()
    wanted = None if first else codes
    since = securities.filter(["since", "start"]).astype("datetime64[s]").max(axis=1)
    imported, settled = (
        rows[~(as_days(rows["date"]) < as_days(since.reindex(rows["instrument"].astype(str))))]
        for rows in (
            price_rows(first, day, SECURITIES, wanted, calendar=calendar),
            price_history(first, day, wanted, SECURITIES, carry_in=True),
        )
    )  # prices from before a series' restart are in other units
    days = np.concatenate([as_days(imported["date"]), as_days(settled["date"]), as_days([day])])
    start = first or days.min().item()
    quoted, valued, informed = (
        build_panel(rows, calendar, start=start, end=day, instruments=codes, splits=splits)
        for rows in (imported, not_outdated(settled, imported, start), settled[~settled["repeats"]])
    )
    in_money = securities.loc[securities["rules"] == Rules.SHARE, "currency"]
    panel = overlaid(in_tenge(quoted, dict(zip(in_money.index, in_money, strict=True)), calendar), valued)
    paying = in_money.index[securities.loc[in_money.index, "sample"] == RepoSample.BONDS].tolist()
    if paying:
        found = actions(days.min().item(), day, paying)
        panel = net_of_payments(panel, found[found["instrument"].isin(paying)])
    return replace(
        panel,
        traded=quoted.traded | informed.traded,
        carried_from=np.fmax(quoted.carried_from, informed.carried_from),
    )
