"""What supposed values do to a day's central rates, settlement prices and swap rates."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

import pandas as pd

from audit.runs.services import compute
from marketdata.reference.models import Reference
from marketdata.reference.queries import value_on
from riskparams.catalogue import Market
from riskparams.daily.declaring import Day
from riskparams.prices.steps import PARAMETERS, has_currencies, has_securities
from valuation.bonds.models import BondTerms
from valuation.formulas.bond_terms import GovernmentClass
from valuation.formulas.samples import SampleRules
from valuation.formulas.swaps import SWAP_TENORS
from valuation.prices.inputs import valuation_day
from valuation.prices.queries import day_prices, government_spreads
from valuation.prices.runs import SETTLEMENT_PRICES
from valuation.rates.inputs import central_inputs
from valuation.rates.queries import central_rates
from valuation.rates.runs import CENTRAL_RATES
from valuation.swaps.inputs import swap_inputs
from valuation.swaps.runs import SWAP_RATES

_COMPARED = ["price", "tenge_price", "group"]


@dataclass
class Valued:
    """Only what differs from the stored day, apart from `swaps`, which is whole or None."""

    central: dict[str, float] = field(default_factory=dict)
    prices: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=_COMPARED))
    """By code: `price`, `tenge_price` and `group`, and the first two as stored, with the suffix `_was`."""
    swaps: pd.DataFrame | None = None


def bears_on_prices(parameters: Collection[str]) -> bool:
    """Whether these parameters can move a price, and through it any market."""
    return not {*PARAMETERS, "swap_rate"}.isdisjoint(parameters)


def revalue(day: Day) -> Valued:
    """Value the day with the values in its snapshots, in the order of the end-of-day run."""
    valued, spreads, values = Valued(), government_spreads(day.date), day.snapshot(Market.FX)
    if has_currencies(day):
        stored = central_rates(day.date)
        bans = [code for code in stored if values.value("short_sale_ban", instrument=code)]
        rates = compute(CENTRAL_RATES, central_inputs(day.date, bans)).results["rates"]
        valued.central = {code: it["rate"] for code, it in rates.items() if it["rate"] != stored.get(code)}
    if has_securities(day):
        valued.prices, spreads = _prices(day, valued.central)
    if has_currencies(day):
        by_committee = {
            code: {
                tenor: values.number("swap_rate", instrument=code, tenor=tenor)
                for tenor in SWAP_TENORS
                if values.find("swap_rate", instrument=code, tenor=tenor)
            }
            for code in {each.key.instrument for each in values.entries("swap_rate")}
        }
        inputs = swap_inputs(day.date, day.calendar, by_committee)
        inputs["central"], inputs["spreads"] = {**inputs["central"], **valued.central}, spreads
        valued.swaps = compute(SWAP_RATES, inputs).results["rates"]
    return valued


def _prices(day: Day, central: dict[str, float]) -> tuple[pd.DataFrame, dict[str, float]]:
    values, mci = day.snapshot(Market.STOCK), value_on(Reference.MCI, day.date)
    numbers = {name: values.number(name) for name in SampleRules.parameters()}
    rules = SampleRules.of({"mci": float(mci.value) if mci else 0.0, **numbers})
    overrides = {code: Decimal(price) for code, price in values.by_instrument("settlement_price").items()}
    inputs = valuation_day(day.date, day.calendar, rules, overrides)
    inputs["central_rates"] = {**inputs["central_rates"], **central}
    securities = inputs["securities"]
    for each in values.entries("bond_group"):
        if not each.decision:  # bonds also move with no decision, so only the supposed moves count
            securities.loc[securities["instrument"] == each.key.instrument, "group"] = str(each.value)
    results = compute(SETTLEMENT_PRICES, inputs).results
    prices = results["prices"].set_index("instrument")[_COMPARED].dropna(subset="price")
    both = prices.join(day_prices(day.date)[_COMPARED].add_suffix("_was"), how="inner")
    differs = pd.concat([both[name] != both[f"{name}_was"] for name in _COMPARED], axis=1).any(axis=1)
    spreads = results["groups"].set_index("group")["spread"].dropna().to_dict()
    return both[differs], _government_spreads(prices["group"].to_dict(), spreads)


def _government_spreads(groups: dict[Any, str], spreads: dict[Any, float]) -> dict[str, float]:
    """As `government_spreads` would give them, had these groups and spreads been stored. RM 40.5."""
    classes = (GovernmentClass.INTERNATIONAL, GovernmentClass.FOREIGN_CURRENCY)
    bonds = BondTerms.objects.filter(government_class__in=classes)
    named = bonds.values_list("instrument__code", "instrument__currency")
    counted = Counter((groups[code], currency) for code, currency in named if groups.get(code) in spreads)
    return {currency: spreads[group] for group, currency in sorted(counted, key=lambda k: (counted[k], k))}
