"""From a day's deals, orders and external quotes to each security's aggregate, bid and ask. VM 16-19, 21."""

import numpy as np
import pandas as pd

from core.explain import SILENT, Trace
from core.i18n import msg
from core.numbers import Bools, Floats
from valuation.formulas.actions import between
from valuation.formulas.daycount import as_days, term
from valuation.formulas.repo import RepoSample
from valuation.formulas.samples import (
    BUY,
    MarketPrices,
    Use,
    is_used,
    keep_latest,
    market_prices,
    report_samples,
    sample_averages,
    screen,
)
from valuation.formulas.tenors import interpolate
from valuation.formulas.valuation_day import (
    BOND,
    Failures,
    ValuationDay,
    no_curve,
    no_exchange_rate,
    unknown_payment,
)


def read_market(day: ValuationDay, sampled: Bools, failures: Failures, trace: Trace) -> MarketPrices:
    """The market prices of the `sampled` securities. One whose sample lacks a rate or a curve fails."""
    trades = _in_tenge(day, day.trades, sampled)
    trades["days"] = (as_days(trades["settles_on"]) - np.datetime64(day.day)).astype(np.int64)
    trades["tenge_amount"] = trades["amount"] * trades["exchange_rate"]
    trades["use"] = screen(trades, day.rules)
    trades = _test_bids(day, trades, failures)
    trades["use"] = keep_latest(trades, trades["use"].to_numpy(), day.rules.max_sample_size)

    used = trades[is_used(trades)]
    used = used.assign(repo_rate=_repo_rates(day, used), price=_with_payments(day, used, failures, trace))
    failures.add_rows(
        used[used["amount"].isna()],
        lambda row: msg("The deal or order %(number)s has no amount.", number=row["number"]),
    )
    failures.add_rows(used[used["exchange_rate"].isna()], lambda row: no_exchange_rate(row["currency"]))
    failures.add_rows(
        used[used["repo_rate"].isna() & (used["days"] != 0)],
        lambda _: msg("A later settlement needs the indicative repo rates, and they need the base rate."),
    )
    samples = sample_averages(used)
    trace = trace if trace and trace.pick(sampled) else SILENT
    report_samples(trades, samples, day.rules, trace)
    return market_prices(samples, *_external_quotes(day, sampled, failures, trace), trace)


def _in_tenge(day: ValuationDay, rows: pd.DataFrame, sampled: Bools) -> pd.DataFrame:
    """The rows of the sampled securities, with the rates that bring their amounts and prices to tenge."""
    security = day.locate(rows["instrument"])
    rows = rows.assign(security=security)[np.append(sampled, False)[security]]
    rate = day.base_rate(rows["currency"])
    return rows.assign(exchange_rate=rate, to_tenge=np.where(day.clean[rows["security"]], 1.0, rate))


def _with_payments(day: ValuationDay, trades: pd.DataFrame, failures: Failures, trace: Trace) -> Floats:
    """The prices with what a bond pays by their settlement put back: its buyer does not get that."""
    settles = as_days(trades["settles_on"])
    is_bond = day.bond[trades["security"]] >= 0
    due = between(
        day.actions, trades["instrument"], day.day, np.where(is_bond, settles, np.datetime64(day.day))
    )
    failures.add_rows(trades[np.isnan(due.paid)], lambda row: unknown_payment(row["instrument"]))
    trace.verdict(
        msg(
            "Prices for settlement after a payment lack it, so it is added to them before they are averaged."
        ),
        when=trace.position in trades["security"].to_numpy()[due.changes],
    )
    paid = np.where(due.changes, due.paid / trades["to_tenge"].to_numpy(), 0.0)
    return due._replace(paid=paid).undone(trades["price"].to_numpy())


def _test_bids(day: ValuationDay, trades: pd.DataFrame, failures: Failures) -> pd.DataFrame:
    """Keep a clean-price bond's buy order only if it yields at least G(t). VM 17."""
    tested = is_used(trades) & (trades["side"] == BUY).to_numpy() & day.clean[trades["security"]]
    bids = trades[tested]
    which = day.bond[bids["security"]]
    currencies = day.book.terms["currency"].to_numpy(object)[which]
    yields, curve = np.full((2, len(trades)), np.nan)
    yields[tested] = day.book.yields(bids["settles_on"], which, bids["price"].to_numpy()).values
    curve[tested] = day.curves.rates(currencies, day.day, term(day.day, day.book.maturities(day.day, which)))
    untestable = bids.assign(currency=currencies)[np.isnan(curve[tested])]
    failures.add_rows(untestable, lambda row: no_curve(row["currency"]))
    use = np.select(
        [tested & np.isnan(yields), yields < curve], [Use.NO_YIELD, Use.BELOW_CURVE], trades["use"]
    )
    return trades.assign(yield_rate=yields, curve=curve, use=use)


def _repo_rates(day: ValuationDay, trades: pd.DataFrame) -> Floats:
    """RepoInd of each row's kind of security, for its days to settlement. RM 25.4."""
    bonds, shares = (
        interpolate(curve["days"], curve["rate"], trades["days"])
        for sample in (RepoSample.BONDS, RepoSample.SHARES)
        for curve in [day.repo_rates[day.repo_rates["sample"] == sample]]
    )
    return np.where((day.securities["kind"] == BOND).to_numpy()[trades["security"]], bonds, shares)


def _external_quotes(
    day: ValuationDay, sampled: Bools, failures: Failures, trace: Trace
) -> tuple[Floats, Floats]:
    """The external bid and ask in each security's units; a bond's is clean or dirty as it is. VM 21.3."""
    quotes = _in_tenge(day, day.quotes.dropna(subset=["bid", "ask"], how="all"), sampled)
    security = quotes["security"].to_numpy()
    unlike = (day.bond[security] >= 0) & (quotes["dirty"].to_numpy() == day.clean[security])
    trace.verdict(
        msg("The external quote is left out: a bond's must be clean or dirty as the bond trades."),
        when=trace.position in security[unlike],
        article="VM 21.3",
    )
    quotes = quotes[~unlike]
    failures.add_rows(quotes[quotes["to_tenge"].isna()], lambda row: no_exchange_rate(row["currency"]))
    bid, ask = np.full((2, len(day.codes)), np.nan)
    bid[quotes["security"]] = quotes["bid"] * quotes["to_tenge"]
    ask[quotes["security"]] = quotes["ask"] * quotes["to_tenge"]
    return bid, ask
