"""Indicative repo rates (RepoInd) for shares, bonds and clearing certificates. RM 25."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from core.explain import SILENT, Shown, Trace
from core.i18n import Labelled, Message, msg
from core.numbers import Floats, Ints
from marketdata.formulas.calendar import TradingCalendar
from valuation.formulas.tenors import interpolate

KEY_TENORS = (1, 2, 3, 7, 14, 30, 90)
MEDIAN_DAYS = 5
TENGE = "KZT"
AUCTION, NATIONAL_BANK_BASKET = "auction", "nbk_basket"


class RepoSample(Labelled):
    """Whose indicative rate it is. Certificates have no sample of their own: they blend the other two."""

    SHARES = "shares", msg("Shares")
    BONDS = "bonds", msg("Bonds")
    CERTIFICATES = "certificates", msg("Clearing certificates")


class RepoBasis(Labelled):
    """What decided an indicative rate."""

    DEALS = "deals", msg("Weighted average of the day's repos")
    INTERPOLATED = "interpolated", msg("Interpolated from other tenors")
    CAPPED = "capped", msg("Capped at the five-day median")
    FLOORED = "floored", msg("Floored at the base rate")
    KEPT = "kept", msg("No repos: the last rate is kept")
    SHORTER_TENOR = "shorter_tenor", msg("Closes on the same day as a shorter tenor")
    BLENDED = "blended", msg("Weighted average of the share and bond rates")


@dataclass(frozen=True)
class RepoHistory:
    """One sample's earlier days, oldest first: (days, tenors) of uncapped and of final rates."""

    uncapped: Floats
    rates: Floats


def closing_days(day: date, calendar: TradingCalendar, tenors: ArrayLike = KEY_TENORS) -> Ints:
    """Days from `day` until a repo of each tenor closes: on the first trading day that is not earlier."""
    opening = np.datetime64(day)
    return (calendar.shifted(opening + np.asarray(tenors) - 1, 1) - opening).astype(np.int64)


def weigh_by_tenor(
    terms: ArrayLike,
    rates: ArrayLike,
    amounts: ArrayLike,
    key_days: ArrayLike,
    columns: ArrayLike = 0,
    width: int = 1,
) -> tuple[Floats, Floats]:
    """sum(V_j * R_j) / sum(V_j), and sum(V_j), of the repos closing on each key day. RM 24.5, 25.4.

    A repo has a term in days, a rate, an amount and the column (a security, a sample, a day) that it counts
    in. Both results are (tenors, `width`); the rate is NaN without repos. Other terms are left out.
    """
    keys, same_day = np.unique(key_days, return_inverse=True)
    terms, rates, amounts, columns = np.broadcast_arrays(terms, rates, amounts, columns)
    on_key = np.isin(terms, keys)
    cells = np.searchsorted(keys, terms[on_key]) * width + columns[on_key].astype(np.int64)
    volume, interest = (
        np.bincount(cells, values[on_key].astype(float), len(keys) * width).reshape(-1, width)[same_day]
        for values in (amounts, amounts * rates)
    )
    return interest / np.where(volume > 0, volume, np.nan), volume.astype(float)


def indicative_rates(
    repos: pd.DataFrame,
    key_days: Ints,
    base_rate: float,
    history: Mapping[str, RepoHistory],
    trace: Trace = SILENT,
) -> pd.DataFrame:
    """RepoInd of each sample at each key tenor. RM 25.

    `repos` are the day's: number, instrument, sample, currency, mode, opens_in (days), term (days), rate,
    amount. The result has sample, tenor, days, volume, uncapped, rate and basis. A trace follows a sample.
    """
    shares, bonds = (
        _sample_rates(
            repos[repos["sample"] == sample], key_days, base_rate, history[sample], trace.among([sample])
        )
        for sample in (RepoSample.SHARES, RepoSample.BONDS)
    )
    certificates = _blend(shares, bonds, trace.among([RepoSample.CERTIFICATES]))
    frames = zip(RepoSample, (shares, bonds, certificates), strict=True)
    return pd.concat([frame.assign(sample=sample.value) for sample, frame in frames], ignore_index=True)


def _sample_rates(
    repos: pd.DataFrame, key_days: Ints, base_rate: float, history: RepoHistory, trace: Trace
) -> pd.DataFrame:
    trace.step(msg("Base rate"), base_rate, article="RM 25.3", shown=Shown.PERCENT)
    used = _choose(repos, key_days, base_rate, trace)
    averages, volumes = weigh_by_tenor(used["term"], used["rate"], used["amount"], key_days)
    average, volume = averages[:, 0], volumes[:, 0]
    uncapped, median, rate, basis = _capped(average, key_days, base_rate, history)
    trace.listing(
        msg("Indicative repo rates"),
        (
            (msg("Tenor, days"), Shown.NUMBER),
            (msg("Days to closing"), Shown.NUMBER),
            (msg("Amount, tenge"), Shown.NUMBER),
            (msg("Before the cap"), Shown.PERCENT),
            (msg("Five-day median"), Shown.PERCENT),
            (msg("Rate"), Shown.PERCENT),
            (msg("Rule"), Shown.TEXT),
        ),
        zip(
            KEY_TENORS,
            key_days,
            volume,
            uncapped,
            median,
            rate,
            (RepoBasis(each).label for each in basis),
            strict=True,
        ),
    )
    trace.verdict(
        msg("Each rate is capped at its five-day median, then floored at the base rate."), article="RM 25.4"
    )
    return pd.DataFrame(
        {
            "tenor": KEY_TENORS,
            "days": key_days,
            "volume": volume,
            "uncapped": uncapped,
            "rate": rate,
            "basis": basis,
        }
    )


def _capped(
    average: Floats, key_days: Ints, base_rate: float, history: RepoHistory
) -> tuple[Floats, Floats, Floats, np.ndarray]:
    """From each tenor's average, NaN without repos: the uncapped rate, the median, the rate and its basis."""
    traded = ~np.isnan(average)
    median = _median(history.uncapped[-MEDIAN_DAYS:])
    if traded.any():
        uncapped = interpolate(key_days, average, key_days)
        rate = np.fmin(uncapped, median)
        basis = np.select(
            [rate < uncapped, traded], [RepoBasis.CAPPED, RepoBasis.DEALS], RepoBasis.INTERPOLATED
        )
    else:
        uncapped, rate = (rows[-1] if len(rows) else average for rows in (history.uncapped, history.rates))
        basis = np.full(len(key_days), RepoBasis.KEPT)
    basis = np.where(rate >= base_rate, basis, RepoBasis.FLOORED)
    shortest = np.searchsorted(key_days, key_days)
    basis = np.where(shortest < np.arange(len(key_days)), RepoBasis.SHORTER_TENOR, basis)
    return uncapped, median, np.fmax(rate, base_rate)[shortest], basis


def _median(rates: Floats) -> Floats:
    """Of each tenor. A day has rates at every tenor or at none."""
    known = rates[~np.isnan(rates).any(axis=1)]
    return np.median(known, axis=0) if len(known) else np.full(len(KEY_TENORS), np.nan)


def filled_history(
    known: Mapping[str, RepoHistory], repos: pd.DataFrame, key_days: Ints, base_rates: Floats
) -> dict[str, RepoHistory]:
    """Each sample's rates over some days, those that are NaN in `known` being what a run would have given.

    `key_days` is (days, tenors). `repos` are tenge auction repos that open on their day: line (the day's
    place), sample, term, rate, amount. Days before the first rate, or without a base rate, stay NaN.
    """
    filled = {name: RepoHistory(each.uncapped.copy(), each.rates.copy()) for name, each in known.items()}
    shares, bonds = filled[RepoSample.SHARES], filled[RepoSample.BONDS]
    lines, terms, rates, amounts = (repos[name].to_numpy() for name in ("line", "term", "rate", "amount"))
    is_bond, counts = np.asarray(repos["sample"] == RepoSample.BONDS), rates >= base_rates[lines]
    for line in np.flatnonzero(np.isnan(shares.rates[:, 0]) & ~np.isnan(base_rates)):
        own, earlier = counts & (lines == line), np.flatnonzero(~np.isnan(shares.rates[:line, 0]))
        averages, volumes = weigh_by_tenor(
            terms[own], rates[own], amounts[own], key_days[line], is_bond[own], width=2
        )
        if not (len(earlier) or volumes.any()):
            continue
        for history, average in zip((shares, bonds), averages.T, strict=True):
            before = RepoHistory(history.uncapped[earlier], history.rates[earlier])
            history.uncapped[line], _, history.rates[line], _ = _capped(
                average, key_days[line], base_rates[line], before
            )
        gap = shares.rates[line] - bonds.rates[line]
        weight = _weight_of_shares(volumes[:, 0], volumes.sum(axis=1), key_days[line])
        filled[RepoSample.CERTIFICATES].rates[line] = bonds.rates[line] + weight * gap
    return filled


def _weight_of_shares(shares: Floats, both: Floats, key_days: Ints) -> Floats:
    """By the tenor's amounts, else by the day's, else a half."""
    once = np.unique(key_days, return_index=True)[1]
    overall = shares[once].sum() / both[once].sum() if both.any() else 0.5
    return np.divide(shares, both, out=np.full(len(both), overall), where=both > 0)


def _choose(repos: pd.DataFrame, key_days: Ints, base_rate: float, trace: Trace) -> pd.DataFrame:
    """The repos that count. RM 25.2-4."""
    tests: dict[Message, Any] = {
        msg("Used"): np.zeros(len(repos), bool),
        msg("In the National Bank's basket mode"): repos["mode"] == NATIONAL_BANK_BASKET,
        msg("Not in the continuous auction"): repos["mode"] != AUCTION,
        msg("Not in tenge"): repos["currency"] != TENGE,
        msg("Opens on a later day"): repos["opens_in"] != 0,
        msg("Below the base rate"): repos["rate"] < base_rate,
        msg("Does not close on a key day"): ~repos["term"].isin(key_days),
    }
    first_failed, reasons = np.argmax(list(tests.values()), axis=0), list(tests)
    trace.listing(
        msg("Repos"),
        (
            (msg("Deal"), Shown.TEXT),
            (msg("Instrument"), Shown.TEXT),
            (msg("Days to closing"), Shown.NUMBER),
            (msg("Rate"), Shown.PERCENT),
            (msg("Amount"), Shown.NUMBER),
            (msg("Use"), Shown.TEXT),
        ),
        (
            (repo.number, repo.instrument, repo.term, repo.rate, repo.amount, reasons[reason])
            for repo, reason in zip(repos.itertuples(), first_failed, strict=True)
        ),
    )
    return repos[first_failed == 0]


def _blend(shares: pd.DataFrame, bonds: pd.DataFrame, trace: Trace) -> pd.DataFrame:
    """The two samples' rates, weighted by the tenor's amounts, else by the day's, else equally. RM 25.5."""
    volume = shares["volume"] + bonds["volume"]
    weight = _weight_of_shares(shares["volume"].to_numpy(), volume.to_numpy(), shares["days"].to_numpy())
    rate = bonds["rate"] + weight * (shares["rate"] - bonds["rate"])
    trace.listing(
        msg("Indicative repo rates"),
        (
            (msg("Tenor, days"), Shown.NUMBER),
            (msg("Shares"), Shown.PERCENT),
            (msg("Bonds"), Shown.PERCENT),
            (msg("Weight of shares"), Shown.PERCENT),
            (msg("Rate"), Shown.PERCENT),
        ),
        zip(KEY_TENORS, shares["rate"], bonds["rate"], weight, rate, strict=True),
    )
    trace.verdict(RepoBasis.BLENDED.label, article="RM 25.5")
    return shares.assign(volume=volume, uncapped=np.nan, rate=rate, basis=RepoBasis.BLENDED.value)
