"""Reading what the derivatives market's daily run needs."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from core.i18n import Message, msg
from core.numbers import Days
from marketdata.formulas.calendar import as_days
from marketdata.formulas.series import carry_forward
from marketdata.history.queries import load_panel
from marketdata.instruments.models import TENGE, Kind
from riskparams.catalogue import Market
from riskparams.daily.declaring import Day, Failure
from riskparams.dividends.queries import dividend_rows
from riskparams.formulas.futures_day import MINIMUMS, PARAMETERS, FuturesInputs, RateHistory
from riskparams.formulas.volatility import Fundamentals
from riskparams.futures.queries import constituent_frame, contract_frame, unspecified
from riskparams.register.snapshot import Snapshot
from valuation.curves.queries import curve_book
from valuation.formulas.repo import RepoSample
from valuation.formulas.swaps import SWAP_TENORS
from valuation.formulas.tenors import DAYS_IN_YEAR
from valuation.prices.queries import price_history
from valuation.rates.queries import central_rates, conversion_rates, indicative_repo_rates
from valuation.swaps.queries import swap_curves, swap_history


def gather(day: Day) -> tuple[FuturesInputs, list[Failure]]:
    """The run's inputs, and what they lack."""
    values, contracts = day.snapshot(Market.DERIVATIVES), contract_frame(day.date, day.applies_on)
    underlyings = {kind: sorted(set(own["underlying"])) for kind, own in contracts.groupby("kind")}
    indices, held = underlyings.get(Kind.INDEX, []), constituent_frame(day.date)
    held = held[held["index"].isin(indices)].reset_index(drop=True)

    central, wanted = central_rates(day.date), {*contracts["underlying"], *held["instrument"]}
    settled = price_history(day.date, day.date, wanted).set_index("instrument")[
        "price"
    ]  # without placeholders
    panel = load_panel(day.date, day.date, codes=[*indices, *held["instrument"]])
    closes = pd.Series(panel.price[-1], list(panel.instruments)).dropna()
    fresh = {code for code, traded in zip(panel.instruments, panel.traded[-1], strict=True) if traded}
    # A share's close from an earlier day yields to the day's settlement price.
    share_prices = closes[closes.index.isin(fresh)].combine_first(settled).combine_first(closes)
    prices = {**settled, **central, **closes[closes.index.isin(indices)]}
    dividends = dividend_rows(day.date)
    dividends = dividends[dividends["instrument"].isin(wanted)]
    in_tenge = dividends["amount"] * dividends["currency"].map(conversion_rates(day.date)).astype(float)

    fundamentals = Fundamentals.read(values.number)
    days = day.calendar.last_days(day.date, fundamentals.days_needed)
    inputs = FuturesInputs(
        day=day.date,
        trading_days=day.calendar.to_json(),
        fundamentals=asdict(fundamentals),
        contracts=contracts.assign(**_parameters(values, contracts)),
        underlyings={
            code: float(prices[code]) for code in sorted(set(contracts["underlying"])) if code in prices
        },
        constituents=held.assign(close=share_prices.reindex(held["instrument"]).to_numpy(float)),
        dividends=dividends[["instrument", "record_date"]].assign(amount=in_tenge).reset_index(drop=True),
        swap_curves={currency: vars(curve) for currency, curve in swap_curves(day.date).items()},
        share_repo_curve=_share_repo_curve(day) if values.value("futures_carry_at_repo") else None,
        rate_histories=_rate_histories(days, underlyings.get(Kind.CURRENCY, [])),
    )
    lacking: list[tuple[list[str], Message]] = [
        (unspecified(day.date, day.applies_on), msg("The contract has no specification. Import it.")),
        (
            [code for code in indices if code in prices and code not in fresh],
            msg("The index has no value for this day, so its last one was used."),
        ),
    ]
    return inputs, [Failure(code, reason) for codes, reason in lacking for code in codes]


def with_own_parameters(inputs: FuturesInputs, values: Snapshot, participant: str) -> FuturesInputs:
    """A run's inputs with one participant's parameters. RM 2.11."""
    contracts = inputs["contracts"]
    return {**inputs, "contracts": contracts.assign(**_parameters(values, contracts, participant))}


def _parameters(values: Snapshot, contracts: pd.DataFrame, participant: str = "") -> dict[str, Any]:
    """The minimums are the underlying's. Other values are the contract's own, else the underlying's."""
    columns = {
        name: values.array(name, contracts["underlying"], participant=participant) for name in MINIMUMS
    }
    for name in PARAMETERS:
        own = contracts["instrument"].isin(list(values.by_instrument(name)))
        subjects = contracts["instrument"].where(own, contracts["underlying"])
        columns[name] = values.array(name, subjects)
    return columns | {"settlement_price": values.array("settlement_price", contracts["instrument"])}


def _share_repo_curve(day: Day) -> dict[str, Any]:
    rows = indicative_repo_rates(day.date)
    rows = rows[rows["sample"] == RepoSample.SHARES]
    return {"days": rows["days"].tolist(), "rates": rows["rate"].tolist()}


def _rate_histories(days: Days, currencies: list[str]) -> dict[str, RateHistory]:
    """The tenge curve, and the currencies' swap rates, at the key tenors. RM 10.6."""
    book = curve_book(days[0].item(), days[-1].item())
    yields = book.rates(TENGE, days[:, None], np.divide(SWAP_TENORS, DAYS_IN_YEAR))
    fitted = np.isin(days, as_days(book.frame["day"][book.frame["currency"] == TENGE]))
    return {
        TENGE: {"rates": yields, "known": np.repeat(fitted[:, None], len(SWAP_TENORS), axis=1)},
        **{
            currency: {"rates": carry_forward(rates), "known": ~np.isnan(rates)}
            for currency, rates in swap_history(days, currencies).items()
        },
    }
