"""Freezing what a day's valuation reads, in a number of queries that does not depend on the securities."""

from collections.abc import Collection, Mapping
from dataclasses import asdict
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal
from typing import Any, cast

import numpy as np
import pandas as pd
from django.db.models import F, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Length, TruncTime

from core import clock
from core.bulk import read_frame
from marketdata.formulas.calendar import TradingCalendar, as_days
from marketdata.history.queries import price_rows, split_ratios
from marketdata.instruments.models import EQUITIES, SECURITIES, STOCK_MARKET, TENGE, Kind
from marketdata.instruments.queries import instrument_frame, selected
from marketdata.trading import queries as trading
from marketdata.trading.models import Deal, ExternalQuote, Mode, Order, Placement, Side
from valuation.actions.queries import actions
from valuation.bond_groups.queries import membership
from valuation.bonds.queries import bond_book, outstanding_bonds, valued_bonds
from valuation.curves.queries import curve_book
from valuation.formulas.actions import between
from valuation.formulas.curves import CurveBook
from valuation.formulas.price_rules import Rule
from valuation.formulas.samples import BUY, DEAL, SampleRules
from valuation.formulas.spreads import EXTERNAL, PLACEMENT
from valuation.formulas.valuation_day import BOND, EQUITY, UNIT, ValuationInputs, typed
from valuation.prices.queries import in_own_units, last_prices
from valuation.rates.inputs import USUAL_CLOSE, minutes_to_close, own_closes
from valuation.rates.queries import central_rates, indicative_repo_rates, official_rates

HALF_A_TIYN = 0.005


def valuation_day(
    day: date,
    calendar: TradingCalendar,
    rules: SampleRules,
    overrides: Mapping[str, Decimal],
    carry_overrides: bool = False,
) -> ValuationInputs:
    """Every listed security not yet redeemed, with the market data of `day`.

    One that is listed or issued from the next trading day is included, so that its first day has a corridor.
    `overrides` are in the units of that day. With `carry_overrides`, an earlier price may be the Committee's.
    """
    next_day = calendar.next(day)
    central, official = central_rates(day), official_rates(day)
    deals = trading.deals(day, kinds=SECURITIES)
    trades = _joined("trades", deals.assign(side=DEAL), _timed(trading.orders(day, kinds=SECURITIES)))
    observations = _observations(day, rules, {**official, **central, TENGE: 1.0})
    observed_on = sorted({day, *observations["date"].dt.date})
    bonds = valued_bonds(day, next_day).values_list("instrument__code", flat=True)
    book = bond_book(day, bonds, since=observed_on[0])

    listed = instrument_frame(day, STOCK_MARKET, listed=False).set_index("instrument")
    known = selected(STOCK_MARKET)
    either = known.listed(day) | known.listed(next_day)
    listed = listed[listed.index.isin(list(either.values_list("code", flat=True)))]
    with_terms = set(selected([Kind.BOND]).filter(bond__isnull=False).values_list("code", flat=True))
    listed = listed[~listed.index.isin(with_terms - set(book.codes))]
    kinds = dict.fromkeys(EQUITIES, EQUITY) | {Kind.BOND: BOND}
    earlier = _earlier_prices(day, calendar, listed["currency"], set(deals["instrument"]), carry_overrides)
    settlements = np.append(as_days(trades["settles_on"]), as_days(next_day))
    last_settlement = cast(date, np.nanmax(settlements).item())
    first = cast(date, np.append(as_days(earlier["earlier_day"]), as_days(day)).min().item())
    known_actions = actions(first, last_settlement, known_on=day)
    securities = listed.join(_restated(earlier, known_actions, day)).assign(
        initiator_price=listed["initiator_price"] / split_ratios(listed.index, listed["listed_on"], day),
        kind=[kinds.get(kind, UNIT) for kind in listed["kind"]],
        lot=listed["lot_size"],
        group=pd.Series(_groups(day, next_day), dtype=object),
        override=pd.Series(overrides, dtype=float),
    )
    return {
        "day": day,
        "next_day": next_day,
        "securities": typed("securities", securities.reset_index()),
        "trades": trades,
        "quotes": typed("quotes", trading.external_quotes(day, kinds=SECURITIES)),
        "observations": observations,
        "repo_rates": typed("repo_rates", indicative_repo_rates(day)),
        "central_rates": central,
        "official_rates": official,
        "next_official_rates": official_rates(next_day),
        "actions": known_actions[known_actions["date"] > pd.Timestamp(day)].reset_index(drop=True),
        "rules": asdict(rules),
        **book.to_bundle(),
        **_in_force_on(observed_on).to_bundle(),
    }


def _groups(day: date, next_day: date) -> dict[str, str]:
    """The groups of the day on which the prices apply. A bond that is gone by then stays in its last."""
    staying = set(outstanding_bonds(next_day).values_list("instrument__code", flat=True))
    return {code: group for code, group in membership(day).items() if code not in staying} | membership(
        next_day
    )


def _earlier_prices(
    day: date, calendar: TradingCalendar, currencies: pd.Series, dealt: Collection[str], carry_overrides: bool
) -> pd.DataFrame:
    """Each security's last calculated price, or an imported price of a later day, in the units of `units_of`.

    The day's own imported price counts unless the security is among the `dealt`: the close would then let in
    the deals that the samples have left out.
    """
    column = "price" if carry_overrides else "calculated"
    rows = last_prices(selected(SECURITIES), day - timedelta(1), having=column)
    fields = ("date", column, "tenge_price", "in_percent", "rule", "overridden", "ratio", "paid")
    valued = read_frame(rows, "instrument__code", *fields, "run__applies_on")
    valued = valued[(valued["rule"] != Rule.MINIMUM) | (valued["overridden"].astype(bool) & carry_overrides)]
    clean = valued["in_percent"].astype(bool)  # its price in tenge serves if it now trades in dirty prices
    valued = valued.assign(
        instrument=valued["instrument__code"],
        price=np.where(clean, valued["tenge_price"], in_own_units(valued, column)),
        units_of=valued["date"].mask(clean, valued["run__applies_on"]),
        currency=TENGE,
    )
    imported = price_rows(day, day, SECURITIES, calendar=calendar).astype({"instrument": str})
    imported = imported[(imported["date"] < pd.Timestamp(day)) | ~imported["instrument"].isin(dealt)]
    imported = imported.assign(currency=imported["instrument"].map(currencies), units_of=imported["date"])
    columns = ["instrument", "date", "price", "currency", "units_of"]
    both = pd.concat([imported[columns], valued[columns]]).dropna().astype({"instrument": str})
    last = both.sort_values("date", kind="stable").drop_duplicates("instrument", keep="last")
    last = last[last["instrument"].isin(currencies.index)].set_index("instrument")
    return last.rename(columns={"date": "day"}).add_prefix("earlier_")


def _restated(earlier: pd.DataFrame, known_actions: pd.DataFrame, day: date) -> pd.DataFrame:
    """`_earlier_prices` in the units of `day`."""
    in_tenge, as_quoted = (
        between(known_actions, earlier.index, earlier["earlier_units_of"], day, amounts).applied(
            earlier["earlier_price"].to_numpy(float)
        )
        for amounts in ("paid", "paid_as_quoted")
    )
    price = np.where(earlier["earlier_currency"] == TENGE, in_tenge, as_quoted)
    return earlier.assign(earlier_price=price, earlier_lost=np.isnan(price))


def _observations(day: date, rules: SampleRules, rates: Mapping[str, float]) -> pd.DataFrame:
    """Each bond's last external price, qualifying deal, qualifying buy order and placement.

    The database only finds them, so that months of deals need not be read. The formulas test them again.
    """
    period = Q(date__range=(day - timedelta(rules.spread_period_days), day))
    large = [
        Q(currency=code, amount__gte=(rules.min_amount - HALF_A_TIYN) / rate) for code, rate in rates.items()
    ]
    qualifying = period & Q(*large, _connector=Q.OR) & Q(mode=Mode.OPEN)
    by_number = (Length("number").desc(), "-number")
    deals = _last_of_each_bond(Deal.objects.filter(qualifying), "-time", *by_number)
    bids = _that_stood(
        Order.objects.filter(qualifying, side=Side.BUY), day, timedelta(minutes=rules.min_order_minutes)
    )
    orders = _timed(_last_of_each_bond(bids, "-placed_at", *by_number))
    quotes = _last_of_each_bond(ExternalQuote.objects.filter(period, last__isnull=False, dirty=False))
    placements = _last_of_each_bond(Placement.objects.filter(date__lte=day))
    return _joined(
        "observations",
        deals.assign(source=DEAL),
        orders.assign(source=BUY),
        quotes.assign(source=EXTERNAL, price=quotes["last"], settles_on=quotes["date"]),
        placements.assign(
            source=PLACEMENT, settles_on=placements["date"], yield_rate=placements["yield_rate"] / 100
        ),
    )


def _that_stood(orders: QuerySet[Order], day: date, least: timedelta) -> QuerySet[Order]:
    """The orders that stood for at least that long, until they were removed or until the close."""
    in_time = [
        Q(
            instrument__closes_at=close,
            placed__lte=(datetime.combine(day, close or USUAL_CLOSE) - least).time(),
        )
        for close in (None, *sorted(set(own_closes().values())))
    ]
    standing = Q(removed_at=None) & Q(*in_time, _connector=Q.OR)
    offset = clock.at(day, 12).utcoffset() or timedelta()  # the database's zone files may be older than ours
    placed = TruncTime("placed_at", tzinfo=timezone(offset))
    return orders.alias(placed=placed).filter(standing | Q(removed_at__gte=F("placed_at") + least))


def _last_of_each_bond(records: QuerySet[Any], *within_a_day: Any) -> pd.DataFrame:
    own = records.filter(instrument=OuterRef("pk")).order_by("-date", *within_a_day)
    last = selected([Kind.BOND]).values(last=Subquery(own.values("pk")[:1]))
    return trading.as_frame(records.model.objects.filter(pk__in=last))


def _timed(orders: pd.DataFrame) -> pd.DataFrame:
    """The orders with their `time` and the `minutes` for which they stood."""
    removed = (orders["removed_at"] - orders["placed_at"]).dt.total_seconds() / 60
    standing = minutes_to_close(orders, orders["placed_at"]).clip(lower=0)
    return orders.assign(time=orders["placed_at"], minutes=removed.fillna(standing).round(6))


def _joined(name: str, *frames: pd.DataFrame) -> pd.DataFrame:
    """The frames as one input of the valuation, with wall-clock times."""
    local = (
        each.assign(time=each["time"].dt.tz_localize(None)) if "time" in each else each for each in frames
    )
    return pd.concat([typed(name, each) for each in local], ignore_index=True)


def _in_force_on(days: list[date]) -> CurveBook:
    """Only the curves that those days need, since a placement may be many years old."""
    curves = curve_book(days[0], days[-1]).frame
    wanted = np.array(days, dtype="datetime64[D]")
    until = curves.groupby("currency")["day"].shift(-1).fillna(pd.Timestamp(days[-1] + timedelta(1)))
    return CurveBook(curves[np.searchsorted(wanted, until) > np.searchsorted(wanted, curves["day"])])
