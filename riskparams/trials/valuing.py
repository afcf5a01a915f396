"""What supposed values do to a day's central rates, settlement prices and swap rates."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from audit.runs.kinds import RunKind
from audit.runs.rehearsing import Adjust, Calculated, rehearse
from riskparams.catalogue import Market
from riskparams.daily.declaring import STEPS, Day
from riskparams.prices.steps import PARAMETERS, PRICES_STEP
from valuation.bonds.models import BondTerms
from valuation.formulas.bond_terms import GovernmentClass
from valuation.formulas.swap_day import SwapInputs
from valuation.formulas.valuation_day import ValuationInputs
from valuation.prices.queries import day_prices, government_spreads
from valuation.prices.runs import SETTLEMENT_PRICES
from valuation.rates.queries import central_rates
from valuation.rates.runs import CENTRAL_RATES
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
    return not {*PARAMETERS, "swap_rate", "subtract_credit_premium"}.isdisjoint(parameters)


def rehearse_step(name: str, day: Day, kind: RunKind[Any, Any], adjust: Adjust) -> Calculated | None:
    """What a step of the end-of-day run would calculate, with its inputs adjusted."""
    step = STEPS[name]
    return rehearse(lambda: step.wanted(day) and step.perform(day), kind.name, adjust)


def revalue(day: Day) -> Valued:
    """Value the day with the values in its snapshots, in the order of the end-of-day run."""
    valued, spreads = Valued(), government_spreads(day.date)
    if made := rehearse_step("central_rates", day, CENTRAL_RATES, lambda inputs: None):
        stored, rates = central_rates(day.date), made.results["rates"]
        valued.central = {code: it["rate"] for code, it in rates.items() if it["rate"] != stored.get(code)}

    def for_prices(inputs: ValuationInputs) -> None:
        inputs["central_rates"] = {**inputs["central_rates"], **valued.central}
        securities = inputs["securities"]
        for each in day.snapshot(Market.STOCK).entries("bond_group"):
            if not each.decision:  # bonds also move with no decision, so only the supposed moves count
                securities.loc[securities["instrument"] == each.key.instrument, "group"] = str(each.value)

    if made := rehearse_step(PRICES_STEP, day, SETTLEMENT_PRICES, for_prices):
        prices = made.results["prices"].set_index("instrument")[_COMPARED].dropna(subset="price")
        both = prices.join(day_prices(day.date)[_COMPARED].add_suffix("_was"), how="inner")
        differs = pd.concat([both[name] != both[f"{name}_was"] for name in _COMPARED], axis=1).any(axis=1)
        by_group = made.results["groups"].set_index("group")["spread"].dropna().to_dict()
        valued.prices, spreads = both[differs], _government_spreads(prices["group"].to_dict(), by_group)

    def for_swaps(inputs: SwapInputs) -> None:
        inputs["central"], inputs["spreads"] = {**inputs["central"], **valued.central}, spreads

    if made := rehearse_step("swap_rates", day, SWAP_RATES, for_swaps):
        valued.swaps = made.results["rates"]
    return valued


def _government_spreads(groups: dict[Any, str], spreads: dict[Any, float]) -> dict[str, float]:
    """As `government_spreads` would give them, had these groups and spreads been stored. RM 40.5."""
    classes = (GovernmentClass.INTERNATIONAL, GovernmentClass.FOREIGN_CURRENCY)
    bonds = BondTerms.objects.filter(government_class__in=classes)
    named = bonds.values_list("instrument__code", "instrument__currency")
    counted = Counter((groups[code], currency) for code, currency in named if groups.get(code) in spreads)
    return {currency: spreads[group] for group, currency in sorted(counted, key=lambda k: (counted[k], k))}
