"""Each market's day, as the end-of-day run calculates it, with supposed prices in place of stored."""

from collections.abc import Callable, Mapping
from datetime import date
from functools import partial
from typing import Any, cast

import numpy as np

from audit.runs.kinds import RunKind
from audit.runs.rehearsing import Calculated
from riskparams.catalogue import Market
from riskparams.daily.declaring import Day
from riskparams.formulas.futures_day import FuturesInputs
from riskparams.formulas.fx.inputs import FxInputs
from riskparams.formulas.stock.inputs import StockInputs
from riskparams.futures.runs import FUTURES_DAY
from riskparams.fx.runs import FX_DAY
from riskparams.stock.parameters import read_parameters
from riskparams.stock.runs import STOCK_DAY
from riskparams.trials.valuing import Valued, rehearse_step
from valuation.formulas.rounding import round_prices
from valuation.formulas.swaps import SWAP_TENORS
from valuation.rates.queries import central_rates

Results = Mapping[str, Any]
ValuedDays = Mapping[date, Valued]


def _curves(valued: Valued) -> dict[str, dict[str, Any]]:
    """The supposed swap curves by currency, as the daily runs take them."""
    rows = () if valued.swaps is None else valued.swaps.groupby("instrument")
    return {str(code): {"days": own["days"].tolist(), "rates": own["rate"].tolist()} for code, own in rows}


def _by_tenor(valued: Valued, currency: str) -> Any:
    assert valued.swaps is not None
    own = valued.swaps[valued.swaps["instrument"] == currency]
    return own.set_index("tenor")["rate"].reindex(SWAP_TENORS).to_numpy(float)


def _stock(day: Day, valued: ValuedDays, before: Results | None, inputs: StockInputs) -> None:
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


def _fx(day: Day, valued: ValuedDays, before: Results | None, inputs: FxInputs) -> None:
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


def _futures(day: Day, valued: ValuedDays, before: Results | None, inputs: FuturesInputs) -> None:
    today = valued.get(day.date, Valued())
    prices: dict[Any, float] = {**today.prices["price"].to_dict(), **today.central}
    inputs["underlyings"] = {code: prices.get(code, it) for code, it in inputs["underlyings"].items()}
    inputs["swap_curves"] = cast(Any, {**inputs["swap_curves"], **_curves(today)})
    for back, on in enumerate(sorted(valued, reverse=True), 1):
        for currency in _curves(valued[on]).keys() & inputs["rate_histories"].keys():
            inputs["rate_histories"][currency]["rates"][-back] = _by_tenor(valued[on], currency)


_STEPS: dict[Market, tuple[str, RunKind[Any, Any], Callable[..., None]]] = {
    Market.STOCK: ("stock", STOCK_DAY, _stock),
    Market.FX: ("fx_market", FX_DAY, _fx),
    Market.DERIVATIVES: ("futures", FUTURES_DAY, _futures),
}


def calculate(market: Market, day: Day, valued: ValuedDays, before: Results | None) -> Calculated | None:
    """`valued` holds the supposed prices so far, and `before` the day before's supposed results."""
    name, kind, adjust = _STEPS[market]
    return rehearse_step(name, day, kind, partial(adjust, day, valued, before))
