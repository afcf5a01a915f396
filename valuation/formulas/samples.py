"""A day's deals and orders: which count, and the aggregate, bid and ask that they give. VM 16-19, 21."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from enum import IntEnum
from typing import get_type_hints

import numpy as np
import pandas as pd

from core.explain import SILENT, Shown, Trace
from core.i18n import Message, msg
from core.numbers import Bools, Floats, Ints
from valuation.formulas.central import OPEN_MARKET
from valuation.formulas.tenors import DAYS_IN_YEAR

DEAL, BUY, SELL = "deal", "buy", "sell"
SIDE_LABELS = {DEAL: msg("Deal"), BUY: msg("Buy order"), SELL: msg("Sell order")}
_SAMPLE = ["security", "side", "days", "currency"]


class Use(IntEnum):
    """Whether a deal or an order counts, and if not, the first test that it failed."""

    USED = 0
    NOT_AUCTION = 1
    TOO_SMALL = 2
    TOO_BRIEF = 3
    NO_YIELD = 4
    BELOW_CURVE = 5
    NOT_LATEST = 6


USE_LABELS = {
    Use.USED: msg("Used"),
    Use.NOT_AUCTION: msg("Not in the continuous auction"),
    Use.TOO_SMALL: msg("Below the minimum amount"),
    Use.TOO_BRIEF: msg("Stood for too short a time"),
    Use.NO_YIELD: msg("Has no yield"),
    Use.BELOW_CURVE: msg("Yields less than the curve"),
    Use.NOT_LATEST: msg("Not among the latest"),
}


@dataclass(frozen=True)
class SampleRules:
    """The fundamental parameters of valuation (VM 2), with the MCI in tenge."""

    mci: float
    min_amount_mci: float
    min_order_minutes: float
    max_sample_size: int
    spread_period_days: int
    min_group_deals: float

    @classmethod
    def parameters(cls) -> list[str]:
        """The fields that the Committee sets, each by the parameter of the same name."""
        return [field.name for field in fields(cls) if field.name != "mci"]

    @classmethod
    def of(cls, values: Mapping[str, float]) -> "SampleRules":
        """From a number for each field."""
        types = get_type_hints(cls)
        return cls(**{name: types[name](value) for name, value in values.items()})

    @property
    def min_amount(self) -> float:
        """MRP * MRPVolume, in tenge."""
        return self.mci * self.min_amount_mci


@dataclass(frozen=True)
class MarketPrices:
    """For each security, what its samples give; NaN where there is none."""

    aggregate: Floats
    bid: Floats
    ask: Floats


def screen(trades: pd.DataFrame, rules: SampleRules) -> Ints:
    """The `Use` of each deal and order by its mode, tenge amount and minutes in the book. VM 16-17."""
    return np.select(
        [
            trades["mode"] != OPEN_MARKET,
            trades["tenge_amount"].round(2) < rules.min_amount,
            (trades["side"] != DEAL) & (trades["minutes"] < rules.min_order_minutes),
        ],
        [Use.NOT_AUCTION, Use.TOO_SMALL, Use.TOO_BRIEF],
        Use.USED,
    )


def keep_latest(trades: pd.DataFrame, use: Ints, size: int) -> Ints:
    """`use`, with all but the latest `size` of each sample dropped. `trades` are in time order. VM 16-17."""
    kept = np.flatnonzero(use == Use.USED)
    later = trades.iloc[kept].groupby(_SAMPLE, sort=False).cumcount(ascending=False).to_numpy()
    narrowed = use.copy()
    narrowed[kept[later >= size]] = Use.NOT_LATEST
    return narrowed


def sample_averages(used: pd.DataFrame) -> pd.DataFrame:
    """A row for each security, side, settlement day and currency, priced as of today. VM 18, 19.1, 21.1-2.

        average = sum(V_i * P_i) / sum(V_i)        today = average * to_tenge / (1 + RepoInd * days / 365)

    `to_tenge` is 1 for a price in percent of face. `today` is NaN if a rate that it needs is.
    """
    samples = (
        used.assign(weighted=used["amount"] * used["price"])
        .groupby(_SAMPLE, as_index=False)
        .agg(
            size=("price", "size"),
            weighted=("weighted", "sum"),
            amount=("amount", "sum"),
            tenge_amount=("tenge_amount", "sum"),
            to_tenge=("to_tenge", "first"),
            repo_rate=("repo_rate", "first"),
        )
    )
    average = samples["weighted"] / samples["amount"]
    growth = 1 + (samples["repo_rate"] * samples["days"] / DAYS_IN_YEAR).where(samples["days"] != 0, 0.0)
    return samples.assign(average=average, today=average * samples["to_tenge"] / growth)


def market_prices(
    samples: pd.DataFrame, external_bid: Floats, external_ask: Floats, trace: Trace = SILENT
) -> MarketPrices:
    """The deal samples' aggregate, and the best bid and ask, external ones included. VM 19.1-2, 21.2-3."""
    deals, bids, asks = (samples[samples["side"] == side] for side in (DEAL, BUY, SELL))
    weighted = (deals["today"] * deals["tenge_amount"]).groupby(deals["security"]).sum(min_count=1)
    aggregate, best_bid, best_ask = (
        values.reindex(range(len(external_bid))).to_numpy(float)
        for values in (
            weighted / deals.groupby("security")["tenge_amount"].sum(),
            bids.groupby("security")["today"].max(),
            asks.groupby("security")["today"].min(),
        )
    )
    prices = MarketPrices(aggregate, np.fmax(best_bid, external_bid), np.fmin(best_ask, external_ask))
    trace.heading(msg("Aggregate price, bid and ask"))
    for label, values, symbol, formula in (
        (msg("Aggregate price"), aggregate, "P_aggr", "sum(P_0 * amount) / sum(amount)"),
        (msg("Best bid"), best_bid, "BID_best", "max(P_0)"),
        (msg("Best ask"), best_ask, "ASK_best", "min(P_0)"),
        (msg("External bid"), external_bid, "BID_ext", ""),
        (msg("External ask"), external_ask, "ASK_ext", ""),
        (msg("Bid"), prices.bid, "BID", "max(BID_best, BID_ext)"),
        (msg("Ask"), prices.ask, "ASK", "min(ASK_best, ASK_ext)"),
    ):
        if trace and not np.isnan(trace.pick(values)):
            trace.step(label, values, symbol=symbol, formula=formula, article="VM 19, 21")
    return prices


def report_samples(trades: pd.DataFrame, samples: pd.DataFrame, rules: SampleRules, trace: Trace) -> None:
    """List the subject's deals and orders, each with its use, and the samples that they form."""
    if not trace:
        return
    trace.heading(msg("Deals and orders"))
    trades, samples = (rows[rows["security"] == trace.position] for rows in (trades, samples))
    if trades.empty:
        trace.verdict(msg("There were no deals or orders on the Exchange that day."))
        return
    trace.parameters("min_amount_mci", "min_order_minutes", "max_sample_size")
    trace.step(msg("Monthly calculation index (MCI)"), rules.mci, symbol="MRP")
    trace.step(msg("Minimum amount, tenge"), rules.min_amount, formula="MRP * MRPVolume", article="VM 16")
    common = {"side": (msg("Kind"), Shown.TEXT)}
    columns = common | {
        "number": (msg("Number"), Shown.TEXT),
        "time": (msg("Time"), Shown.TEXT),
        "days": (msg("Days to settlement"), Shown.NUMBER),
        "currency": (msg("Currency"), Shown.TEXT),
        "price": (msg("Price"), Shown.NUMBER),
        "tenge_amount": (msg("Amount, tenge"), Shown.NUMBER),
        "minutes": (msg("Minutes in the book"), Shown.NUMBER),
    }
    if trades["yield_rate"].notna().any():
        columns |= {"yield_rate": (msg("Yield"), Shown.PERCENT), "curve": (msg("Curve"), Shown.PERCENT)}
    shown = trades.assign(
        side=trades["side"].map(SIDE_LABELS),
        time=trades["time"].dt.strftime("%H:%M:%S"),
        minutes=trades["minutes"].round(2),
        use=trades["use"].map(USE_LABELS),
    )
    list_rows(trace, msg("Deals and orders"), shown, columns | {"use": (msg("Use"), Shown.TEXT)})
    if not samples.empty:
        columns = common | {
            "days": (msg("Days to settlement"), Shown.NUMBER),
            "currency": (msg("Currency"), Shown.TEXT),
            "size": (msg("Used"), Shown.NUMBER),
            "tenge_amount": (msg("Amount, tenge"), Shown.NUMBER),
            "average": (msg("Weighted average"), Shown.NUMBER),
            "to_tenge": (msg("Exchange rate"), Shown.NUMBER),
            "repo_rate": (msg("Indicative repo rate"), Shown.PERCENT),
            "today": (msg("Price as of today"), Shown.NUMBER),
        }
        trace.step(
            msg("Samples"),
            len(samples),
            formula="P_0 = average * exchange rate / (1 + RepoInd * days / 365)",
            article="VM 18, 19.1",
        )
        list_rows(trace, msg("Samples"), samples.assign(side=samples["side"].map(SIDE_LABELS)), columns)


def list_rows(
    trace: Trace, label: Message, rows: pd.DataFrame, columns: Mapping[str, tuple[Message, Shown]]
) -> None:
    """Report these columns of a frame, with None for what is missing."""
    cells = rows[list(columns)].astype(object)
    trace.listing(label, list(columns.values()), cells.where(cells.notna(), None).itertuples(index=False))


def is_used(rows: pd.DataFrame) -> Bools:
    """Which rows count."""
    return rows["use"].to_numpy() == Use.USED
