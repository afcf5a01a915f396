"""The instruments of a market's review, and the price series that its estimates and backtests rest on."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from core.numbers import Days, Floats
from marketdata.formulas.calendar import TradingCalendar, as_days
from marketdata.formulas.series import Panel, Series, build_panel, carry_forward, other_venues
from marketdata.history.queries import other_venue_rows, price_rows, split_rows
from marketdata.instruments.models import EQUITIES, FX_TERMS, SECURITIES, TENGE, Kind
from marketdata.instruments.queries import instrument_frame, selected, with_standing
from marketdata.reference.models import Reference
from marketdata.reference.queries import series_rows
from marketdata.trading.queries import deal_days
from riskparams.catalogue import Market
from valuation.actions.queries import actions
from valuation.bonds.queries import bond_book
from valuation.formulas.actions import net_of_payments
from valuation.formulas.central import rate_instrument
from valuation.prices.queries import price_history
from valuation.rates.queries import central_rate_history

_KINDS = {Market.STOCK: (*SECURITIES, Kind.CERTIFICATE), Market.FX: (Kind.CURRENCY, Kind.CROSS_PAIR)}
_MOST_CODES = 5000  # in one SQL list; a longer selection is read by kind


def active_markets(day: date) -> list[Market]:
    """The markets in which something is traded against a margin on `day`."""
    traded = {
        Market.STOCK: with_standing(selected(SECURITIES), day).filter(t_plus=True),  # type: ignore[misc]
        Market.FX: selected([Kind.CURRENCY]),
        Market.DERIVATIVES: selected([Kind.FUTURE]),
    }
    return [market for market, instruments in traded.items() if instruments.listed(day).exists()]


def reviewed_instruments(market: str, day: date, codes: Sequence[str] | None = None) -> pd.DataFrame:
    """Rows of `instrument_frame` for what has limit rates in a market: for futures, their underlyings."""
    if market != Market.DERIVATIVES:
        return instrument_frame(day, _KINDS[Market(market)], codes)
    underlyings = set(instrument_frame(day, [Kind.FUTURE])["underlying"])
    return instrument_frame(day, codes=underlyings if codes is None else underlyings.intersection(codes))


def load_series(
    market: str, instruments: pd.DataFrame, days: Days, calendar: TradingCalendar
) -> tuple[Panel, Series]:
    """The Exchange's series over `days`, and the other venues' over as many of their own dates. RM 4.2.

    The Exchange's price is the settlement price or central rate, and on a day without one the imported
    price. A cross pair's is the ratio of its currencies'. Other venues do not count on the FX market.
    Where no imported row gives a day's high and low, or its quantity, the day's deals do. Splits are taken
    out, and bonds' payments are left for `without_payments`.
    """
    first, last, codes = days[0].item(), days[-1].item(), instruments["instrument"].tolist()
    pairs = instruments[instruments["kind"] == Kind.CROSS_PAIR]
    wanted = [*codes, *sorted({*pairs["underlying"], *pairs["currency"]}.difference(codes))]
    few = wanted if len(wanted) <= _MOST_CODES else None
    kinds, splits = None if few is not None else set(instruments["kind"]), split_rows(last)

    def panel_of(rows: pd.DataFrame) -> Panel:
        return build_panel(rows, calendar, start=first, end=last, instruments=wanted, splits=splits)

    imported = price_rows(first, last, kinds, few, calendar=calendar)
    panel = panel_of(imported)
    if len(dealt := _deal_days(instruments, first, last)):
        panel = _completed(panel, panel_of(dealt))
    panel = in_tenge(panel, _priced_in_money(instruments, last), calendar)
    for official in (
        price_history(first, last, few, informative=True, carry_in=True),
        central_rate_history(first, last, carry_in=True),
    ):
        if len(official):
            panel = overlaid(panel, panel_of(not_outdated(official, imported, first)))
    for code, base, quote in pairs[["instrument", "underlying", "currency"]].itertuples(index=False):
        _cross(panel, *(wanted.index(each) for each in (code, base, quote)))

    elsewhere = [] if market == Market.FX else codes
    rows = other_venue_rows(last, len(days), kinds, few)
    others = other_venues(rows, length=len(days), end=last, instruments=elsewhere, splits=splits)
    own = slice(len(codes))
    whole = {"days": panel.days, "left_out": panel.left_out, "carried_from": panel.carried_from[own]}
    return Panel(**vars(columns(panel, own)), **whole), others  # type: ignore[arg-type]


def without_payments(instruments: pd.DataFrame, panel: Panel, others: Series) -> tuple[Panel, Series]:
    """`load_series` with the bonds' coupons and repayments taken out."""
    bonds = instruments.loc[instruments["kind"] == Kind.BOND, "instrument"].tolist()
    if not bonds:
        return panel, others
    days = np.concatenate([panel.days[:1], panel.carried_from, others.dates[others.traded]])
    found = actions(np.nanmin(days).item(), panel.days[-1].item(), bonds)
    return net_of_payments(panel, found), net_of_payments(others, found, "paid_as_quoted")


def currency_quantity(panel: Panel, calendar: TradingCalendar) -> Floats:
    """Each day's quantity over a currency's TOD, TOM and SPT instruments. RM 44.1.

    An instrument's day comes from its price row, or else from its deals. A day on which none of them has
    either takes the quantity in the currency's own price row.
    """
    first, last = panel.days[0].item(), panel.days[-1].item()
    spots = instrument_frame(last, [Kind.FX_SPOT], listed=False)
    spots = spots[
        spots["underlying"].isin(panel.instruments) & spots["instrument"].str.endswith(tuple(FX_TERMS))
    ]
    codes = spots["instrument"].tolist()
    by_day = deal_days(first, last, codes=codes)
    from_rows, from_deals = (
        build_panel(rows, calendar, start=first, end=last, instruments=codes).quantity
        for rows in (price_rows(first, last, codes=codes, calendar=calendar), by_day)
    )
    each = pd.DataFrame(np.where(np.isnan(from_rows), from_deals, from_rows).T, index=spots["underlying"])
    total = each.groupby(level=0).sum(min_count=1).reindex(list(panel.instruments)).to_numpy(float).T
    return np.where(np.isnan(total), panel.quantity, total)


def columns(series: Series, wanted: slice | np.ndarray) -> Series:
    """Some of a series' columns."""
    names = (tuple(np.array(each, dtype=object)[wanted]) for each in (series.instruments, series.venues))
    arrays = (series.dates, series.price, series.high, series.low, series.quantity, series.traded)
    return Series(*names, *(each[:, wanted] for each in arrays))  # type: ignore[arg-type]


def in_tenge(imported: Panel, currencies: Mapping[str, str], calendar: TradingCalendar) -> Panel:
    """Imported prices in tenge, as settlement prices are. `currencies` names those that are in money.

    A day converts at its central rate, else at the National Bank's, else at the nearest earlier one. Days
    before the first known rate take that rate, and a currency with no rate at all stays as it is.
    """
    quoted = pd.Series([currencies.get(code, TENGE) for code in imported.instruments], dtype=str)
    foreign = sorted(set(quoted) - {TENGE})
    if not foreign or not len(imported.days):
        return imported
    first, last = imported.days[0].item(), imported.days[-1].item()
    official = series_rows(Reference.OFFICIAL_RATE, first, last).set_axis(
        ["instrument", "date", "price"], axis=1
    )
    # A rate set for a non-trading day is in force on the next trading day, unless that has its own.
    official["date"] = calendar.shifted(as_days(official["date"]) - 1, 1)
    official = official.drop_duplicates(["instrument", "date"], keep="last")
    rates = overlaid(
        *(
            build_panel(rows, calendar, start=first, end=last, instruments=foreign)
            for rows in (official, central_rate_history(first, last))
        )
    )
    factor = pd.DataFrame(rates.price, columns=foreign).bfill().reindex(columns=quoted).fillna(1.0).to_numpy()
    price = imported.price * factor
    price[1:][~imported.traded[1:]] = np.nan  # a day without a row repeats the price in tenge
    return replace(
        imported, price=carry_forward(price), high=imported.high * factor, low=imported.low * factor
    )


def overlaid(imported: Panel, official: Panel) -> Panel:
    """The official price where a day has one, else the imported price, else the day before's."""
    traded = imported.traded | official.traded
    price = np.where(official.traded, official.price, np.where(traded, imported.price, np.nan))
    carried_in = np.where(np.isnan(official.price[0]), imported.price[0], official.price[0])
    price[0] = np.where(traded[0], price[0], carried_in)
    carried_from = np.fmax(imported.carried_from, official.carried_from)
    return replace(imported, price=carry_forward(price), traded=traded, carried_from=carried_from)


def not_outdated(official: pd.DataFrame, imported: pd.DataFrame, first: date) -> pd.DataFrame:
    """The official rows, less those that a later imported row before `first` replaces.

    A window then opens on the latest price of either kind. An older one would show as a move.
    """
    earlier = imported[imported["date"] < pd.Timestamp(first)]
    latest = earlier.groupby(earlier["instrument"].astype(str))["date"].max()
    return official[~(as_days(official["date"]) < as_days(latest.reindex(official["instrument"])))]


def _deal_days(instruments: pd.DataFrame, first: date, last: date) -> pd.DataFrame:
    """`deal_days` of the instruments. A currency's are those of the instrument that sets its rate."""
    currencies = instruments.loc[instruments["kind"] == Kind.CURRENCY, "instrument"]
    owners = {rate_instrument(code): code for code in currencies}
    codes = [*instruments["instrument"], *owners]
    few = codes if len(codes) <= _MOST_CODES else None
    rows = deal_days(first, last, {*instruments["kind"], Kind.FX_SPOT}, few)
    rows["instrument"] = [owners.get(code, code) for code in rows["instrument"]]
    return rows


def _completed(imported: Panel, dealt: Panel) -> Panel:
    """The deals' high and low (RM 4.2) and quantity (RM 19.1) on the days that lack imported ones."""
    no_range = np.isnan(imported.high + imported.low)
    return replace(
        imported,
        high=np.where(no_range, dealt.high, imported.high),
        low=np.where(no_range, dealt.low, imported.low),
        quantity=np.where(np.isnan(imported.quantity), dealt.quantity, imported.quantity),
    )


def _priced_in_money(instruments: pd.DataFrame, day: date) -> dict[str, str]:
    """The currency of each foreign-currency share, receipt, fund unit and dirty-price bond."""
    foreign = instruments[instruments["currency"] != TENGE].set_index("instrument")
    in_money = foreign["kind"].isin(EQUITIES)
    if bonds := foreign.index[foreign["kind"] == Kind.BOND].tolist():
        terms = bond_book(day, bonds).terms
        in_money |= foreign.index.isin(terms.loc[~terms["clean"].astype(bool), "code"])
    return dict(foreign.loc[in_money, "currency"])


def _cross(panel: Panel, pair: int, base: int, quote: int) -> None:
    ratio = panel.price[:, base] / panel.price[:, quote]
    known = ~np.isnan(ratio)
    panel.price[known, pair] = ratio[known]
    panel.traded[:, pair] |= panel.traded[:, base] & panel.traded[:, quote]
    panel.carried_from[pair] = np.fmax(panel.carried_from[pair], panel.carried_from[[base, quote]].min())
