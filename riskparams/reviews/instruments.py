"""The section for shares, receipts, funds, bonds, certificates, currencies and futures' underlyings."""

import math
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from core.explain import SILENT, Shown, Trace
from core.i18n import Message, msg
from core.numbers import Days, percent, plain, round_half_up
from marketdata.formulas.gaps import after_restarts, last_days, restarts, stale, stale_since
from marketdata.formulas.series import NO_DAY, Panel, Series, jumps
from marketdata.history.queries import split_ratios
from marketdata.instruments.models import EQUITIES, Kind
from riskparams.catalogue import CATALOGUE, Market
from riskparams.formulas.limits import concentration_limit
from riskparams.formulas.quarterly import daily_quantity, minimum_rates, quantity_elsewhere
from riskparams.formulas.volatility import Fundamentals
from riskparams.reviews.history import (
    columns,
    currency_quantity,
    load_series,
    reviewed_instruments,
    without_payments,
)
from riskparams.reviews.price_sheets import write_prices
from riskparams.reviews.sections import Item, Scope, Section, as_percent, as_units, too_thin
from riskparams.reviews.stored import PriceInputs, pack, unpack
from valuation.bond_groups.queries import membership

RATES = ("min_margin_rate", "min_concentration_rate", "max_margin_rate", "max_concentration_rate")
_LISTED = 5  # jumps, or similar securities, that one item names
_CAPPED = msg("The rate stops at 100 percent.")
_OUTSIDE = msg("Outside the T+ list, all four limit rates are 100 percent.")
_CERTIFICATE = msg("A clearing certificate has all four limit rates at zero.")
_EXPERT_LIMIT = msg("The Committee sets a clearing certificate's limit. Give an expert value.")
_NO_VOLUMES = msg("The prices have no volumes. Import them, or give an expert value.")


def gather(scope: Scope) -> PriceInputs:
    listed = reviewed_instruments(scope.market, scope.applies_on)
    codes, kind = listed["instrument"].tolist(), listed["kind"]
    panel, others = load_series(scope.market, listed, scope.days, scope.calendar)
    panel, others = without_payments(listed, panel, others)
    panel, others, remarks = _unbroken(panel, others, scope)
    for series in (panel, others):  # a limit is in the units of the day on which it applies
        series.quantity[:] *= split_ratios(series.instruments, scope.as_of, scope.applies_on)
    stock, fx = scope.market == Market.STOCK, scope.market == Market.FX
    if fx:
        panel.quantity[:] = currency_quantity(panel, scope.calendar)
    fixed = np.select([kind == Kind.CERTIFICATE, ~listed["t_plus"].astype(bool)], [0.0, 1.0], np.nan)
    inputs: PriceInputs = {
        "instruments": listed[["instrument", "kind", "issuer"]].assign(
            fixed_rate=fixed if stock else np.nan,
            has_limit=kind.isin(EQUITIES) & stock | (kind == Kind.CURRENCY) & fx,
            **remarks,
        ),
        "traded_days_only": fx,
        "exchange": pack(panel),
        "others": pack(others),
    }
    if scope.market in CATALOGUE["margin_floor"].markets:
        floors = scope.snapshot.array("margin_floor", codes, groups=membership(scope.applies_on))
        inputs["margin_floor"] = dict(zip(codes, floors.tolist(), strict=True))
    return inputs


def _unbroken(panel: Panel, others: Series, scope: Scope) -> tuple[Panel, Series, dict[str, Days]]:
    """Both series from their last restarts on, and the days that an item has to mention."""
    period = scope.fundamentals.history_days
    restarted = restarts(panel, scope.calendar, period)
    panel = after_restarts(panel, restarted)
    known = ~np.isnan(panel.price[-period:])
    first = np.where(known.any(axis=0) & ~known[0], panel.days[-period:][known.argmax(axis=0)], NO_DAY)
    remarks = {
        "stale_since": stale_since(panel, scope.calendar),
        "restarted_on": last_days(panel, restarted),
        "first_priced": first,
    }
    return panel, after_restarts(others, restarts(others, scope.calendar, period)), remarks


def calculate(inputs: PriceInputs, fundamentals: Fundamentals, trace: Trace) -> Iterator[Item]:
    listed, exchange, others = inputs["instruments"], unpack(inputs["exchange"]), unpack(inputs["others"])
    codes, days = exchange.instruments, fundamentals.history_days
    own = trace.among(codes)
    fixed = listed["fixed_rate"].to_numpy()
    floor = np.array([inputs["margin_floor"][code] for code in codes]) if "margin_floor" in inputs else 0.0
    estimated = own if own and np.isnan(own.pick(fixed)) else SILENT
    rates = minimum_rates(exchange, others, fundamentals, floor, estimated)
    if own and not estimated:
        _report_fixed(own, own.pick(fixed))

    limited = own if own and own.pick(listed["has_limit"].to_numpy()) else SILENT
    limited.heading(msg("Concentration limit"))
    edition = inputs.get("edition")
    quantity = daily_quantity(exchange, days, traded_days_only=inputs["traded_days_only"], edition=edition)
    thin = np.isnan(rates.volatility.sigma)
    limited.verdict(msg("Too few days have data, so there is no estimate."), when=thin, article="RM 2.14")
    limit = concentration_limit(np.where(thin, np.nan, quantity), fundamentals.concentration_factor, limited)

    results = listed.assign(
        sigma=rates.volatility.sigma,
        traded_days=rates.volatility.traded_days,
        margin=rates.margin.rate,
        margin_capped=rates.margin.capped,
        concentration=rates.concentration.rate,
        concentration_capped=rates.concentration.capped,
        limit=limit,
        elsewhere=quantity_elsewhere(exchange, others, days, edition),
    )
    jumped, similar = _jumps(exchange, others), _similar(results)
    for row in results.itertuples(index=False):
        yield from _items(row, fundamentals, jumped.get(str(row.instrument), []), similar)


def split(inputs: PriceInputs, count: int) -> list[PriceInputs]:
    """An issuer's securities stay together, since a thin one is shown beside the others."""
    listed, exchange, others = inputs["instruments"], unpack(inputs["exchange"]), unpack(inputs["others"])
    part = pd.factorize(listed["issuer"].where(listed["issuer"] != "", listed["instrument"]))[0] % count
    return [
        {
            **inputs,
            "instruments": listed[mine].reset_index(drop=True),
            "exchange": pack(columns(exchange, mine)),
            "others": pack(columns(others, pd.Index(others.instruments).isin(listed["instrument"][mine]))),
        }
        for mine in (part == number for number in range(count))
    ]


def _items(
    row: Any,
    fundamentals: Fundamentals,
    jumped: list[Message],
    similar: dict[tuple[str, bool], list[Message]],
) -> Iterator[Item]:
    code, no_estimate, doubts = row.instrument, [], _doubts(row)
    if not math.isnan(row.fixed_rate):
        rule = _CERTIFICATE if row.kind == Kind.CERTIFICATE else _OUTSIDE
        yield from (Item(name, as_percent(row.fixed_rate), code, notes=[rule]) for name in RATES)
    else:
        notes = []
        if math.isnan(row.sigma):
            no_estimate = [too_thin(row.traded_days, fundamentals)]
            notes = similar.get((row.issuer, row.kind == Kind.BOND), [])
        flags = [*no_estimate, *doubts, *jumped, *[_CAPPED] * row.margin_capped]
        yield Item("min_margin_rate", as_percent(row.margin), code, flags=flags, notes=notes)
        flags = [*no_estimate, *doubts, *[_CAPPED] * row.concentration_capped]
        yield Item("min_concentration_rate", as_percent(row.concentration), code, flags=flags)

    limit = as_units(row.limit)
    if row.kind == Kind.CERTIFICATE:
        yield Item("concentration_limit", None, code, flags=[_EXPERT_LIMIT])
    elif row.has_limit and (limit is not None or row.fixed_rate != 1):  # fully covered trades need no limit
        flags = [] if limit is not None else no_estimate or [_NO_VOLUMES]
        notes = _elsewhere(row.elsewhere)
        if limit is not None and row.kind != Kind.CURRENCY and pd.notna(row.first_priced):
            notes.append(
                msg(
                    "The data starts on %(day)s. The mean still divides by the whole period of %(days)s "
                    "trading days.",
                    day=row.first_priced.date(),
                    days=fundamentals.history_days,
                )
            )
        yield Item("concentration_limit", limit, code, flags=[*flags, *doubts], notes=notes)


def _doubts(row: Any) -> list[Message]:
    found = [stale(row.stale_since.date())] if pd.notna(row.stale_since) else []
    if pd.notna(row.restarted_on):
        found.append(
            msg(
                "The series starts again on %(day)s, after a whole historical period without a price.",
                day=row.restarted_on.date(),
            )
        )
    return found


def _elsewhere(quantity: float) -> list[Message]:
    if math.isnan(quantity):
        return []
    return [msg("Mean daily quantity on other venues, not counted: %(quantity)s.", quantity=round(quantity))]


def _jumps(*venues: Series) -> dict[str, list[Message]]:
    """Flags for the latest unexplained jumps in the days that the estimates read."""
    found: dict[str, list[Message]] = defaultdict(list)
    for series in venues:
        for jump in jumps(series).to_dict("records"):
            found[jump["instrument"]].append(
                msg(
                    "The price on %(venue)s moved from %(before)s to %(after)s on %(day)s. "
                    "If that is a split, record it and calculate again.",
                    venue=jump["venue"],
                    before=_short(jump["before"]),
                    after=_short(jump["after"]),
                    day=jump["date"].date(),
                )
            )
    return {code: flags[-_LISTED:] for code, flags in found.items()}


def _similar(results: pd.DataFrame) -> dict[tuple[str, bool], list[Message]]:
    """Each issuer's bonds, and its other securities, that have an estimate: the most volatile. RM 16.2."""
    issuers = results.loc[results["sigma"].isna() & (results["issuer"] != ""), "issuer"]
    known = results[results["sigma"].notna() & results["issuer"].isin(issuers)]
    found: dict[tuple[str, bool], list[Message]] = defaultdict(list)
    for row in known.sort_values(["sigma", "instrument"], ascending=[False, True]).to_dict("records"):
        found[row["issuer"], row["kind"] == Kind.BOND].append(
            msg(
                "The same issuer's %(code)s has a volatility of %(sigma)s percent, "
                "which gives a minimum margin rate of %(rate)s percent.",
                code=row["instrument"],
                sigma=round_half_up(row["sigma"] * 100, 2),
                rate=percent(row["margin"]),
            )
        )
    return {key: notes[:_LISTED] for key, notes in found.items()}


def _report_fixed(trace: Trace, rate: float) -> None:
    trace.heading(msg("Limit rates"))
    trace.verdict(_OUTSIDE if rate else _CERTIFICATE, article="RM 15.5" if rate else "RM 15.6")
    for name in RATES:
        trace.step(CATALOGUE[name].label, rate, symbol=CATALOGUE[name].symbol, shown=Shown.PERCENT)


def _short(price: float) -> Decimal:
    return Decimal(plain(round_half_up(price, 4)))


INSTRUMENTS = Section("instruments", tuple(Market), gather, calculate, write_prices, split)
