"""Each market's day, gathered as the end-of-day run gathers it, with supposed prices in place of stored."""

from collections.abc import Callable, Mapping
from datetime import date
from typing import Any, NamedTuple, cast

import numpy as np

from audit.runs.services import compute
from riskparams.catalogue import Market
from riskparams.daily.declaring import Day
from riskparams.futures import gathering as futures
from riskparams.futures.runs import FUTURES_DAY
from riskparams.fx import gathering as fx
from riskparams.fx.runs import FX_DAY
from riskparams.stock import gathering as stock
from riskparams.stock.parameters import read_parameters
from riskparams.stock.runs import STOCK_DAY
from riskparams.trials.valuing import Valued
from valuation.formulas.rounding import round_prices
from valuation.formulas.swaps import SWAP_TENORS
from valuation.rates.queries import central_rates

Results = Mapping[str, Any]
ValuedDays = Mapping[date, Valued]


class Calculated(NamedTuple):
    inputs: Mapping[str, Any]
    results: Results


def _curves(valued: Valued) -> dict[str, dict[str, Any]]:
    """The supposed swap curves by currency, as the daily runs take them."""
    rows = () if valued.swaps is None else valued.swaps.groupby("instrument")
    return {str(code): {"days": own["days"].tolist(), "rates": own["rate"].tolist()} for code, own in rows}


def _by_tenor(valued: Valued, currency: str) -> Any:
    assert valued.swaps is not None
    own = valued.swaps[valued.swaps["instrument"] == currency]
    return own.set_index("tenor")["rate"].reindex(SWAP_TENORS).to_numpy(float)


def _stock(day: Day, valued: ValuedDays, before: Results | None) -> Calculated | None:
    inputs, _missing = stock.gather(day)
    if inputs is None:
        return None
    if before:
        inputs["state"] = before["state"]
    today, securities = valued.get(day.date, Valued()), inputs["securities"]
    for code, row in today.prices[today.prices.index.isin(securities.index)].iterrows():
        own: Any = securities.loc[str(code)]
        for name in ("price", "tenge_price"):
            # A price that the gathering has put into the units of the day of applying moves in proportion.
            scaled = round_prices(row[name] * own[name] / row[f"{name}_was"], own["places"])
            as_valued = own[name] == row[f"{name}_was"] or np.isnan(scaled)
            securities.loc[str(code), name] = row[name] if as_valued else float(scaled)
        securities.loc[str(code), "group"] = row["group"] or ""
    if len(today.prices):
        inputs["parameters"] = read_parameters(day.snapshot(Market.STOCK), securities)
    for history in inputs["histories"]:
        history["prices"] = history["prices"].copy()
        for line, on in enumerate(history["days"].tolist()):
            if on in valued:
                moved = valued[on].prices.query("price != price_was")["price"]
                supposed = moved.reindex(history["codes"]).to_numpy(float)
                np.copyto(history["prices"][line], supposed, where=~np.isnan(supposed))
    curves = _curves(today)
    for code, currency in inputs["currencies"].items():
        central = today.central.get(code, currency["central"])
        inputs["currencies"][code] = cast(Any, {**currency, "central": central, **curves.get(code, {})})
    return Calculated(inputs, compute(STOCK_DAY, inputs).results)


def _fx(day: Day, valued: ValuedDays, before: Results | None) -> Calculated:
    inputs = fx.gather(day)
    if before:
        inputs["state"] = before["state"]
    for line, on in enumerate(inputs["days"].tolist()):
        for rates in inputs["instruments"].values() if on in valued else ():
            supposed, first, second = valued[on], rates["first"], rates["second"]
            if {first, second} & supposed.central.keys():
                known = {**central_rates(on), **supposed.central}
                rates["central"] = rates["central"].copy()
                rates["central"][line] = known.get(first, np.nan) / known.get(second, 1.0)
            if rates["swaps"].size and first in _curves(supposed):
                rates["swaps"][line] = _by_tenor(supposed, first)
    inputs["central"] = {**inputs["central"], **valued.get(day.date, Valued()).central}
    return Calculated(inputs, compute(FX_DAY, inputs).results)


def _futures(day: Day, valued: ValuedDays, before: Results | None) -> Calculated:
    inputs, _lacking = futures.gather(day)
    today = valued.get(day.date, Valued())
    prices = {**today.prices["price"].to_dict(), **today.central}
    inputs["underlyings"] = {code: prices.get(code, it) for code, it in inputs["underlyings"].items()}
    inputs["swap_curves"] = cast(Any, {**inputs["swap_curves"], **_curves(today)})
    for back, on in enumerate(sorted(valued, reverse=True), 1):
        for currency in _curves(valued[on]).keys() & inputs["rate_histories"].keys():
            inputs["rate_histories"][currency]["rates"][-back] = _by_tenor(valued[on], currency)
    return Calculated(inputs, compute(FUTURES_DAY, inputs).results)


CALCULATIONS: dict[Market, Callable[[Day, ValuedDays, Results | None], Calculated | None]] = {
    Market.STOCK: _stock,
    Market.FX: _fx,
    Market.DERIVATIVES: _futures,
}
"""Each takes the day, the supposed prices so far, and the day before's results if those are supposed too."""
